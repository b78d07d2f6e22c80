//! The constant and the evidence under a conjugate prior, component by component.

use std::f64::consts::TAU;

use super::anneal::Annealer;
use super::particles::{log_bound, Particles};
use super::refine::{refine, Estimate, Goal};

use crate::covariance::{log_unit_factor, Conjugate, Parameters, Regressions, Tempering, Wishart};
use crate::error::Result;
use crate::graph::{Component, Kind};
use crate::random::{streams, Rng};
use crate::runner::{map_jobs, Control};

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
    model: &Conjugate,
    settings: &Settings,
    control: &Control,
) -> Result<Estimate> {
    sum_over(components, settings, |component, goal, rng| {
        constant(component, &Wishart::new(model, component, control)?, goal, rng, control)
    })
}

/// The log marginal likelihood.
pub fn log_evidence(
    components: &[Component],
    model: &Conjugate,
    settings: &Settings,
    control: &Control,
) -> Result<Estimate> {
    sum_over(components, settings, |component, goal, rng| {
        let prior = Wishart::new(&model.without_data(), component, control)?;
        let posterior = Wishart::new(model, component, control)?;
        let normal_constant = Estimate::exact(-0.5 * model.df * component.size() as f64 * TAU.ln());
        // The line can start at a diagonal prior, whose constant then cancels, unless its tails are
        // too heavy to mix in or its scale is far below that of one observation.
        let shares: Vec<_> =
            prior.unit.iter().zip(&posterior.unit).map(|(a, b)| (a / b).powi(2)).collect();
        let is_tame = |v: usize| {
            prior.shape[v] >= component.shape_bound(v) + 2.0 && shares[v] * model.df > 0.1
        };
        if component.kind != Kind::Hasse
            && is_diagonal(&prior)
            && (0..component.size()).all(is_tame)
        {
            let units = log_unit_factor(component, &posterior.shape, |v| posterior.unit[v])
                - log_unit_factor(component, &prior.shape, |v| posterior.unit[v]);
            let start = Parameters { diagonal: shares, shape: prior.shape };
            let ratio = ratio(
                component,
                &posterior,
                Tempering::new(start, &posterior.density()),
                goal,
                rng,
                control,
            )?;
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

fn is_diagonal(wishart: &Wishart) -> bool {
    wishart.scatter.squared_norms.iter().all(|&norm| norm == 0.0)
}

fn constant(
    component: &Component,
    wishart: &Wishart,
    goal: Goal,
    rng: &mut Rng,
    control: &Control,
) -> Result<Estimate> {
    let units = Estimate::exact(log_unit_factor(component, &wishart.shape, |v| wishart.unit[v]));
    if component.kind == Kind::Hasse {
        return Ok(units
            + Estimate::exact(
                Regressions::new(component, wishart.density(), control)?.log_normconst(),
            ));
    }
    let with_identity = |shape: &[f64], goal: Goal, rng: &mut Rng| -> Result<Estimate> {
        let shortfall = refine(&Particles::new(component, shape), goal, rng, control)?;
        Ok(Estimate::exact(log_bound(component, shape)) + shortfall)
    };
    if is_diagonal(wishart) {
        return Ok(units + with_identity(&wishart.shape, goal, rng)?);
    }
    let tempering = Tempering::from_diffuse(component, &wishart.density());
    let Parameters { diagonal, shape } = &tempering.start;
    let start = with_identity(shape, goal.share(0.15), rng)?
        + Estimate::exact(log_unit_factor(component, shape, |v| diagonal[v].sqrt()));
    Ok(units + start + ratio(component, wishart, tempering, goal.share(0.85), rng, control)?)
}

/// The log ratio of the constants at the end and at the start of a line.
fn ratio(
    component: &Component,
    target: &Wishart,
    tempering: Tempering,
    goal: Goal,
    rng: &mut Rng,
    control: &Control,
) -> Result<Estimate> {
    let annealer = Annealer::new(component, target, tempering, goal, rng, control)?;
    refine(&annealer, goal, rng, control)
}
