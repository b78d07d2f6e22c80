//! Where a chain's factors begin.
//!
//! A dense factor can take over from a module by degrees, but not the other way. So modules come
//! first, and all dense factors then start at zero and grow into what is left.

use super::learned::Learned;
use super::modules::{Modules, SMALLEST};
use super::FactorStep;
use crate::covariance::Factorised;
use crate::error::Result;
use crate::linalg::{dot, Columns, View};
use crate::model::block::Block;
use crate::model::sigma::Sample;
use crate::random::{inverse_gamma, normal, Rng};
use crate::runner::Control;

/// The sweeps of each stage, before there are any edges.
const SWEEPS: usize = 20;

/// The least loading with which a variable starts in a module.
const LEAST_LOADING: f64 = 0.3;

pub(super) fn settle(
    factors: &mut Learned,
    sample: Sample,
    rng: &mut Rng,
    control: &Control,
) -> Result<Factorised> {
    let loadings = jittered((factors.settings.start, factors.block), sample, rng);
    let (k, mut psi) = (loadings.rows(), diagonal(sample, rng, control)?);
    factors.dense.loadings = if factors.settings.most_modules > 0 {
        seed_modules(&mut factors.modules, &loadings);
        let most = factors.dense.most.take();
        psi = without_edges(factors, (sample, psi), rng, control)?;
        factors.dense.most = most;
        Columns::zeros(k, loadings.count())
    } else {
        loadings
    };
    factors.dense.variances = vec![0.1; k];
    without_edges(factors, (sample, psi), rng, control)
}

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

/// Each variable joins the factor on which it loads most.
fn seed_modules(modules: &mut Modules, loadings: &Columns) {
    modules.levels = vec![0.5; loadings.rows()];
    for v in 0..loadings.count() {
        let own = loadings.column(v).iter().enumerate().filter(|x| x.1.abs() > LEAST_LOADING);
        if let Some((h, &loading)) = own.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())) {
            (modules.of[v], modules.loadings[v]) = (Some(h), loading);
        }
    }
    for module in (0..loadings.rows()).rev() {
        if modules.sizes()[module] < SMALLEST || modules.count() > modules.most {
            modules.remove(module);
        }
    }
}
