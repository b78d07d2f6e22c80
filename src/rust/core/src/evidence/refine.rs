//! Repeating an unbiased estimator until the log of its mean is precise enough.

use std::ops::{Add, RangeInclusive};

use crate::error::Result;
use crate::random::{substream, Rng};
use crate::runner::{map_jobs, Control};

/// With this many independent runs, two standard errors cover about 95%.
const RUNS: usize = 32;

/// Log weights that vary more than this have tails that a few runs do not show, and then the
/// standard error is itself unreliable.
const TRUSTED_SPREAD: f64 = 1.0;

/// A logarithm with its Monte Carlo variance.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub value: f64,
    pub variance: f64,
    pub simulated: bool,
    pub trusted: bool,
}

impl Estimate {
    pub(super) fn exact(value: f64) -> Self {
        Self { value, variance: 0.0, simulated: false, trusted: true }
    }
}

impl Add for Estimate {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            value: self.value + other.value,
            variance: self.variance + other.variance,
            simulated: self.simulated || other.simulated,
            trusted: self.trusted && other.trusted,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Goal {
    pub(super) variance: f64,
    pub(super) seconds: f64,
}

impl Goal {
    pub(super) fn share(self, share: f64) -> Self {
        Self { variance: self.variance * share, seconds: self.seconds * share }
    }
}

/// An unbiased estimator whose variance falls in inverse proportion to its effort.
pub(super) trait Estimator: Sync {
    fn efforts(&self) -> RangeInclusive<usize>;
    /// Nominal seconds for one unit of effort.
    fn cost(&self) -> f64;
    /// The logarithm of one estimate.
    fn run(&self, effort: usize, rng: &mut Rng, control: &Control) -> Result<f64>;
}

pub(super) fn variance(values: &[f64]) -> f64 {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / (values.len() - 1) as f64
}

/// Replaces log weights by weights with mean one, and returns the log of their former mean.
pub(super) fn normalise(weights: &mut [f64]) -> f64 {
    let largest = weights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    weights.iter_mut().for_each(|weight| *weight = (*weight - largest).exp());
    let mean = weights.iter().sum::<f64>() / weights.len() as f64;
    weights.iter_mut().for_each(|weight| *weight /= mean);
    largest + mean.ln()
}

pub(super) fn refine(
    estimator: &impl Estimator,
    goal: Goal,
    rng: &mut Rng,
    control: &Control,
) -> Result<Estimate> {
    let mut effort = *estimator.efforts().start();
    let (mut logs, mut batch) = (Vec::new(), RUNS);
    let mut affordable = goal.seconds / estimator.cost();
    loop {
        let ticks = (effort as f64 * estimator.cost() * 1e6) as u64;
        control.expect(ticks * batch as u64);
        logs.extend(map_jobs((0..batch).map(|_| substream(rng)).collect(), |mut rng| {
            estimator.run(effort, &mut rng, control).inspect(|_| control.advance(ticks))
        })?);
        affordable -= (batch * effort) as f64;
        let (spread, mut weights) = (variance(&logs), logs.clone());
        let estimate = Estimate {
            value: normalise(&mut weights),
            variance: variance(&weights) / weights.len() as f64,
            simulated: true,
            trusted: spread <= TRUSTED_SPREAD.powi(2),
        };
        if estimate.trusted && estimate.variance <= goal.variance {
            return Ok(estimate);
        }
        // Aim somewhat below the goal, so that one more round is usually the last.
        let aim = (0.75 * goal.variance * RUNS as f64).min(0.36);
        let limit = (affordable / RUNS as f64).min(*estimator.efforts().end() as f64);
        let mut next = (effort as f64 * spread / aim).min(limit);
        // A short run's spread is a poor guide to that of a far longer one.
        if next > 50.0 * effort as f64 {
            next /= 10.0;
        }
        if next >= effort as f64 * if estimate.trusted { 3.0 } else { 1.5 } {
            (effort, batch) = (next as usize, RUNS);
            logs.clear();
            continue;
        }
        let lacking = logs.len() as f64 * (1.1 * estimate.variance / goal.variance - 1.0);
        batch = lacking.clamp(8.0, 1e5).min(affordable / effort as f64) as usize;
        if batch == 0 {
            return Ok(estimate);
        }
    }
}
