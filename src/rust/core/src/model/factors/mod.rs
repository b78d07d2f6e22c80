//! The factors `A` of `Σ = A A' + Ψ`: learned ones, or a measurement model that the user states.

mod dense;
mod jumps;
mod learned;
mod modules;
mod scores;
mod start;
mod stated;
#[cfg(test)]
mod tests;

use super::block::Block;
use super::settings::FactorSettings;
use super::sigma::Sample;
use super::step::{Extent, Quantity, Units};
use crate::covariance::{Factorised, Saved};
use crate::error::Result;
use crate::linalg::Columns;
use crate::random::Rng;
use crate::runner::Control;

/// Draws `Ψ` from residuals. It gives none while the warm-up has yet to bring the data in.
type DrawPsi<'a> = &'a mut dyn FnMut(Sample, &mut Rng) -> Result<Option<Factorised>>;

pub(super) trait FactorStep: Send {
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

    /// Appends the values of [`FactorSettings::quantities`].
    fn record(&self, units: &Units, draw: &mut Vec<f64>);

    fn save(&self, saved: &mut Saved);

    fn restore(&mut self, saved: &Saved) -> Result<()>;
}

impl<'a> FactorSettings<'a> {
    /// `rows` are those of a sample, and those that hold the scores of the rows that it left out.
    pub(super) fn step(self, block: &'a Block, rows: usize) -> Box<dyn FactorStep + 'a> {
        match self {
            Self::Learned(settings) => Box::new(learned::Learned::new(settings, block, rows)),
            Self::Stated(settings) => Box::new(stated::Stated::new(settings, block, rows)),
        }
    }

    pub(super) fn quantities(self) -> Vec<Quantity> {
        let each = |name, count| Quantity { name, extent: Extent::EachVariable(count) };
        match self {
            Self::Learned(learned) if learned.most_modules == 0 => {
                vec![each("loadings", learned.start.rows)]
            }
            Self::Learned(learned) => {
                vec![
                    each("loadings", learned.start.rows),
                    each("modules", 1),
                    each("module_loadings", 1),
                ]
            }
            Self::Stated(stated) => {
                let k = stated.start.rows;
                let correlations =
                    Quantity { name: "factor_correlations", extent: Extent::Whole(k * k) };
                vec![each("loadings", k), each("pattern", k), correlations]
            }
        }
    }

    /// The columns of scores that one draw may need. One may be for a factor that is not yet born.
    pub(super) fn most_scores(self) -> usize {
        match self {
            Self::Learned(learned) => learned.start.rows + 1 + learned.most_modules,
            Self::Stated(stated) => stated.start.rows,
        }
    }
}
