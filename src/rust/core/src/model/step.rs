//! The seam between a chain and one latent part.

use std::collections::BTreeMap;

use super::rows::Block;
use super::state::State;
use crate::covariance::{Conjugate, Factorised, Saved, Stage};
use crate::error::Result;
use crate::graph::Component;
use crate::linalg::View;
use crate::random::Rng;
use crate::runner::Control;

/// The data, the prior, and what else each latent part needs.
#[derive(Default)]
pub struct Model<'a> {
    /// Its rows have NaN where a value is missing. Its `df` counts the rows that they stand for.
    pub conjugate: Conjugate<'a>,
    /// The intercept and the covariates, unless they have been taken out of the rows.
    pub design: View<'a>,
    /// Chains work on each variable divided by this. Learned priors are stated in these units.
    pub unit: &'a [f64],
    /// The settings of the latent parts, by name.
    pub parts: BTreeMap<String, View<'a>>,
    /// Those of the graph, unless it is to be searched for.
    pub components: &'a [Component],
}

impl Model<'_> {
    pub(crate) fn size(&self) -> usize {
        self.conjugate.shape.len()
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Extent {
    /// This many values for each variable.
    EachVariable(usize),
    /// One value for the whole model. Only a part that couples the components can have it.
    Single,
}

/// Something that the trace stores of every draw.
#[derive(Clone, Copy)]
pub(crate) struct Quantity {
    pub(crate) name: &'static str,
    pub(crate) extent: Extent,
}

/// What turns each of a chain's variables into the units that the caller sees.
#[derive(Clone)]
pub(crate) struct Units {
    pub(crate) location: Vec<f64>,
    pub(crate) spread: Vec<f64>,
}

type Started<'a> = Result<Option<Box<dyn ModelStep + 'a>>>;
type Start<'a> = Box<
    dyn for<'b> Fn(&'b Block, &mut State, &mut Rng, &Control) -> Started<'b> + Send + Sync + 'a,
>;

/// What the runner must know of a latent part before any chain starts.
pub(crate) struct Latent<'a> {
    /// Whether it ties the graph's components together, so that they need one chain.
    pub(crate) couples: bool,
    /// Whether it looks at single rows, also complete ones, and not only at their scatter.
    pub(crate) needs_every_row: bool,
    pub(crate) quantities: Vec<Quantity>,
    /// The numbers that a chain works in for each variable, beyond copies of the residuals.
    pub(crate) working_numbers: usize,
    /// Makes its step for one chain, unless it has nothing to do on that block.
    pub(crate) start: Start<'a>,
}

/// What a step may use while it draws.
pub(crate) struct Context<'a> {
    pub(crate) psi: &'a Factorised,
    pub(crate) stage: Stage,
    pub(crate) rng: &'a mut Rng,
    pub(crate) control: &'a Control,
}

pub(crate) trait ModelStep: Send {
    /// Runs just before the covariance step, for a part that `Ψ` is drawn without.
    fn integrate_out(&mut self, _: &mut State) {}

    /// Draws the part given `Ψ` and the other parts, and brings the residuals up to date.
    fn draw(&mut self, state: &mut State, context: &mut Context) -> Result<()>;

    /// Changes the units of a draw, for a part that alters what `Ψ` means.
    fn adjust(&self, _: &State, _variances: &[f64], _: &mut Units) {}

    /// Appends the values of its quantities, variable by variable.
    fn record(&self, _: &State, _: &Units, _draw: &mut Vec<f64>) {}

    fn save(&self, state: &State, saved: &mut Saved);

    /// Returns to a saved state. Earlier steps in the list have done so already.
    fn restore(&mut self, state: &mut State, saved: &Saved, context: &mut Context) -> Result<()>;
}
