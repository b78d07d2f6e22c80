//! The seam between a chain and a part that belongs to single rows.

use super::block::Block;
use super::state::State;
use crate::covariance::{Factorised, Saved};
use crate::error::Result;
use crate::random::Rng;
use crate::runner::Control;

#[derive(Clone, Copy)]
pub(crate) enum Extent {
    /// This many values for each variable.
    EachVariable(usize),
    /// This many for the whole model. Only a part that couples the components can have them.
    Whole(usize),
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
    /// For means and thresholds, and for standard deviations and loadings. Heavy tails part them.
    pub(crate) location: Vec<f64>,
    pub(crate) spread: Vec<f64>,
}

impl Units {
    pub(crate) fn of(unit: &[f64]) -> Self {
        Self { location: unit.to_vec(), spread: unit.to_vec() }
    }
}

/// The complete rows that a part looks at one by one. Of the others, only the scatter matters.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum HeldRows<'a> {
    None,
    /// Those of the caller's that have a value above zero here.
    Marked(&'a [f64]),
    All,
}

type Start<'a> =
    Box<dyn for<'b> Fn(&'b Block, &mut Rng) -> Option<Box<dyn RowStep + 'b>> + Send + Sync + 'a>;

/// What the runner must know of such a part before any chain starts.
pub(super) struct RowPart<'a> {
    /// Whether it ties the graph's components together, so that they need one chain.
    pub(super) couples: bool,
    pub(super) held_rows: HeldRows<'a>,
    pub(super) quantities: Vec<Quantity>,
    /// The numbers that a chain works in beyond copies of the residuals, and those that it saves.
    pub(super) working_numbers: usize,
    pub(super) saved_numbers: usize,
    /// Makes its step for one chain, unless it has nothing to do on that block.
    pub(super) start: Start<'a>,
}

/// What a step may use while it draws.
pub(crate) struct Context<'a> {
    pub(crate) psi: &'a Factorised,
    pub(crate) rng: &'a mut Rng,
    pub(crate) control: &'a Control,
}

pub(super) trait RowStep: Send {
    /// Draws the part given `Ψ` and all other parts, and brings the residuals up to date.
    fn draw(&mut self, state: &mut State, context: &mut Context) -> Result<()>;

    /// What a draw costs for each cell of the rows, in multiply-adds or what takes as long. Most
    /// steps make a few passes over them.
    fn cell_work(&self) -> usize {
        30
    }

    /// Changes the units of a draw, for a part that alters what the variables' `variances` mean.
    fn adjust(&self, _variances: &[f64], _: &mut Units) {}

    /// Appends the values of its quantities, variable by variable.
    fn record(&self, _: &State, _: &Units, _draw: &mut Vec<f64>) {}

    /// Saves all that `restore` needs. The `units` are those of the last draw.
    fn save(&self, state: &State, units: &Units, saved: &mut Saved);

    /// Returns to a saved state. The mean has done so already, and there are no scores yet.
    fn restore(&mut self, state: &mut State, saved: &Saved, context: &mut Context) -> Result<()>;
}
