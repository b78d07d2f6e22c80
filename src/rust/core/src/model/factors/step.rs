//! The seam between a chain and its factors.

use crate::covariance::{Factorised, Saved};
use crate::error::Result;
use crate::linalg::Columns;
use crate::model::sample::Sample;
use crate::model::step::Units;
use crate::random::Rng;
use crate::runner::Control;

/// Draws `Ψ` from residuals. It gives none while the warm-up has yet to bring the data in.
pub(in crate::model) type DrawPsi<'a> =
    &'a mut dyn FnMut(Sample, &mut Rng) -> Result<Option<Factorised>>;

pub(in crate::model) trait FactorStep: Send {
    /// Finds a place to begin, and returns a diagonal `Ψ` to go with it.
    fn start(&mut self, sample: Sample, rng: &mut Rng, control: &Control) -> Result<Factorised>;

    /// `A'`.
    fn loadings(&self) -> Columns;

    /// Draws the factors round one call of `draw_psi`, so that nothing else can see what they
    /// integrate out meanwhile. Returns the new `Ψ`, or the old one if there is none.
    fn draw(
        &mut self,
        sample: Sample,
        psi: Factorised,
        draw_psi: DrawPsi,
        rng: &mut Rng,
    ) -> Result<Factorised>;

    /// Appends the values of its quantities.
    fn record(&self, units: &Units, draw: &mut Vec<f64>);

    fn save(&self, saved: &mut Saved);

    fn restore(&mut self, saved: &Saved) -> Result<()>;
}
