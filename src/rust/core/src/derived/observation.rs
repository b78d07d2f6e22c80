//! How a row is observed.
//!
//! Behind every row is a latent one, `mean + A f + e`, with the covariance `Σ = A A' + Ψ`. A family
//! of observations says what the data show of that. Each is one file, which implements
//! [`Observation`] and has a line in [`of_draw`].

use super::continuous::Continuous;
use super::draws::Draw;
use super::ordinal::Ordinal;
use crate::error::Result;
use crate::linalg::Named;
use crate::random::{Interval, Rng};

/// What to give of a conditional distribution.
#[derive(Clone, Copy, PartialEq)]
pub enum Estimate {
    /// Its mean. A family that has no formula for that gives a draw, to be averaged over many.
    Mean,
    Draw,
}

/// The factors' scores `f` in one row.
pub(super) struct Scores<'a> {
    pub(super) values: &'a [f64],
    /// The standard deviation of a factor on which no variable loads. It is zero for a mean.
    pub(super) spread: f64,
}

/// The distribution of a row under one draw. A `row` and its `mean` have a value for each variable,
/// and what the row holds at its gaps is ignored.
pub(super) trait Observation {
    /// Whether a variable's latent value is observed as it is.
    fn is_exact(&self, _v: usize) -> bool {
        true
    }

    /// For one that is not: where a `value` says that its latent one lies, in the units of a normal
    /// distribution with this `centre` and `sd`.
    fn interval(&self, _v: usize, _value: f64, centre: f64, sd: f64) -> Interval {
        Interval::of_category(&[], 0, centre, sd)
    }

    /// Prepares for rows that lack these variables, which are in ascending order.
    fn set_gaps(&mut self, gaps: &[usize]) -> Result<()>;

    /// The log density of the observed values.
    fn log_density(&mut self, row: &[f64], mean: &[f64], rng: &mut Rng) -> f64;

    /// Fills the gaps, given the observed values.
    fn fill_gaps(&mut self, row: &mut [f64], mean: &[f64], estimate: Estimate, rng: &mut Rng);

    /// The scores, given the observed values.
    fn scores(
        &mut self,
        row: &[f64],
        mean: &[f64],
        estimate: Estimate,
        rng: &mut Rng,
    ) -> Scores<'_>;
}

/// The family that the `settings` ask for, over the distribution of the `latent` row.
pub(super) fn of_draw<'a>(
    latent: Continuous<'a>,
    draw: &'a Draw,
    settings: &'a Named,
) -> Result<Box<dyn Observation + 'a>> {
    Ok(match settings.get("categories").values {
        [] => Box::new(latent),
        categories => Box::new(Ordinal::new(latent, draw, categories)?),
    })
}
