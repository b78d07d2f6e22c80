//! Normalising constants and marginal likelihoods: exact in a Hasse order, else estimated.

mod anneal;
mod particles;
mod refine;

use std::f64::consts::TAU;

use anneal::Annealer;
use particles::{log_bound, Particles};
pub use refine::Estimate;
use refine::{refine, Goal};

use crate::error::Result;
use crate::family::{log_unit_factor, Data, Family, Model};
use crate::graph::{Component, Kind};
use crate::random::{streams, Rng};
use crate::runner::{map_jobs, Control};
use crate::samplers::exact::Regressions;
use crate::tempering::{Parameters, Path};

#[derive(Clone, Copy)]
pub struct Settings {
    pub seed: u64,
    /// The standard error to reach, on the log scale.
    pub tolerance: f64,
    /// The most work to do, in nominal seconds of one core. No clock is read, so a seed fixes
    /// the result.
    pub budget: f64,
}

/// The log normalising constant of the posterior, or of the prior if there are no data.
pub fn log_normconst(
    components: &[Component],
    model: &Model,
    settings: &Settings,
    control: &Control,
) -> Result<Estimate> {
    sum_over(components, settings, |component, goal, rng| {
        constant(component, &Family::new(model, component, control)?, goal, rng, control)
    })
}

/// The log marginal likelihood.
pub fn log_evidence(
    components: &[Component],
    model: &Model,
    settings: &Settings,
    control: &Control,
) -> Result<Estimate> {
    sum_over(components, settings, |component, goal, rng| {
        let prior = Family::new(&Model { data: Data::NONE, ..*model }, component, control)?;
        let posterior = Family::new(model, component, control)?;
        let normal_constant =
            Estimate::exact(-0.5 * posterior.df * component.size() as f64 * TAU.ln());
        // The path can start at a diagonal prior, whose constant then cancels, unless its tails are
        // too heavy to mix in or its scale is far below that of one observation.
        let shares: Vec<_> =
            prior.unit.iter().zip(&posterior.unit).map(|(a, b)| (a / b).powi(2)).collect();
        let is_tame = |v: usize| {
            prior.shape[v] >= component.shape_bound(v) + 2.0 && shares[v] * posterior.df > 0.1
        };
        if component.kind != Kind::Hasse
            && is_diagonal(&prior)
            && (0..component.size()).all(is_tame)
        {
            let units = log_unit_factor(component, &posterior.shape, |v| posterior.unit[v])
                - log_unit_factor(component, &prior.shape, |v| posterior.unit[v]);
            let start = Parameters { diagonal: shares, shape: prior.shape };
            let ratio =
                ratio(component, &posterior, Path::new(start, &posterior), goal, rng, control)?;
            return Ok(ratio + Estimate::exact(units) + normal_constant);
        }
        let above = constant(component, &posterior, goal.share(0.7), rng, control)?;
        let below = constant(component, &prior, goal.share(0.3), rng, control)?;
        Ok(above + Estimate { value: -below.value, ..below } + normal_constant)
    })
}

/// Adds up the components' terms. Those that need simulation share the goal by size.
fn sum_over(
    components: &[Component],
    settings: &Settings,
    term: impl Fn(&Component, Goal, &mut Rng) -> Result<Estimate> + Sync,
) -> Result<Estimate> {
    let size = |component: &Component| {
        if component.kind == Kind::Hasse {
            0.0
        } else {
            component.entries.len() as f64
        }
    };
    let total: f64 = components.iter().map(size).sum();
    let goal = Goal { variance: settings.tolerance.powi(2), seconds: settings.budget };
    let terms = map_jobs(
        components.iter().zip(streams(settings.seed)).collect(),
        |(component, mut rng)| {
            term(component, goal.share(size(component) / total), &mut rng)
                .map_err(|error| error.relabel(&component.vertices))
        },
    )?;
    Ok(terms.into_iter().fold(Estimate::exact(0.0), std::ops::Add::add))
}

fn is_diagonal(family: &Family) -> bool {
    family.root.squared_norms.iter().all(|&norm| norm == 0.0)
}

fn constant(
    component: &Component,
    family: &Family,
    goal: Goal,
    rng: &mut Rng,
    control: &Control,
) -> Result<Estimate> {
    let units = Estimate::exact(log_unit_factor(component, &family.shape, |v| family.unit[v]));
    if component.kind == Kind::Hasse {
        return Ok(
            units + Estimate::exact(Regressions::new(component, family, control)?.log_normconst())
        );
    }
    let with_identity = |shape: &[f64], goal: Goal, rng: &mut Rng| -> Result<Estimate> {
        let shortfall = refine(&Particles::new(component, shape), goal, rng, control)?;
        Ok(Estimate::exact(log_bound(component, shape)) + shortfall)
    };
    if is_diagonal(family) {
        return Ok(units + with_identity(&family.shape, goal, rng)?);
    }
    let path = Path::from_diffuse(component, family);
    let Parameters { diagonal, shape } = &path.start;
    let start = with_identity(shape, goal.share(0.15), rng)?
        + Estimate::exact(log_unit_factor(component, shape, |v| diagonal[v].sqrt()));
    Ok(units + start + ratio(component, family, path, goal.share(0.85), rng, control)?)
}

/// The log ratio of the constants at the end and at the start of a path.
fn ratio(
    component: &Component,
    target: &Family,
    path: Path,
    goal: Goal,
    rng: &mut Rng,
    control: &Control,
) -> Result<Estimate> {
    let annealer = Annealer::new(component, target, path, goal, rng, control)?;
    refine(&annealer, goal, rng, control)
}
