//! Where a chain's factors begin.

use super::step::FactorStep;
use crate::covariance::Factorised;
use crate::error::Result;
use crate::linalg::{dot, Columns, View};
use crate::model::block::Block;
use crate::model::sample::Sample;
use crate::random::{inverse_gamma, normal, Rng};
use crate::runner::Control;

/// The sweeps of each stage, before there are any edges.
const SWEEPS: usize = 20;

/// The caller's loadings with their sampling error, which sets the chains apart.
pub(super) fn jittered((start, block): (View, &Block), sample: Sample, rng: &mut Rng) -> Columns {
    Columns::from_fn(start.rows, block.variables.len(), |h, v| {
        start.column(block.variables[v])[h] + normal(rng) / (sample.df + 1.0).sqrt()
    })
}

pub(super) fn without_edges(
    factors: &mut dyn FactorStep,
    (sample, psi): (Sample, Factorised),
    rng: &mut Rng,
    control: &Control,
) -> Result<Factorised> {
    let mut draw_psi = |rows: Sample, rng: &mut Rng| diagonal(rows, rng, control).map(Some);
    (0..SWEEPS).try_fold(psi, |psi, _| factors.draw(sample, psi, &mut draw_psi, rng))
}

pub(super) fn diagonal(
    Sample { rows, df }: Sample,
    rng: &mut Rng,
    control: &Control,
) -> Result<Factorised> {
    control.check()?;
    let draw =
        |v| inverse_gamma(1.5 + 0.5 * df, 0.25 + 0.5 * dot(rows.padded(v), rows.padded(v)), rng);
    Factorised::diagonal(&Vec::from_iter((0..rows.count()).map(draw)), control)
}
