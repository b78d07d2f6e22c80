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

/// A round aims at this share of the goal's variance, so that it is usually the last, and at log
/// weights whose variance is well within what is trusted.
const AIMED_SHARE: f64 = 0.75;
const AIMED_SPREAD: f64 = 0.36;

/// A short run's spread is a poor guide to that of a far longer one. So an effort that would grow
/// by more than the first factor grows less, by the second.
const LARGEST_GROWTH: f64 = 50.0;
const GROWTH_DIVISOR: f64 = 10.0;

/// A new round throws the runs so far away, so its effort must be larger by this factor.
const GROWTH_IF_TRUSTED: f64 = 3.0;
const GROWTH_IF_UNTRUSTED: f64 = 1.5;

/// Otherwise runs are added: this much more than would just reach the goal, within these limits.
const RUNS_MARGIN: f64 = 1.1;
const FEWEST_ADDED: f64 = 8.0;
const MOST_ADDED: f64 = 1e5;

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

/// Runs the estimator in rounds, until it reaches the goal's variance or has spent its seconds.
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
        // The variance of the log weights falls as one over the effort.
        let aim = (AIMED_SHARE * goal.variance * RUNS as f64).min(AIMED_SPREAD);
        let limit = (affordable / RUNS as f64).min(*estimator.efforts().end() as f64);
        let mut next = (effort as f64 * spread / aim).min(limit);
        if next > LARGEST_GROWTH * effort as f64 {
            next /= GROWTH_DIVISOR;
        }
        let least_growth = if estimate.trusted { GROWTH_IF_TRUSTED } else { GROWTH_IF_UNTRUSTED };
        if next >= effort as f64 * least_growth {
            (effort, batch) = (next as usize, RUNS);
            logs.clear();
            continue;
        }
        let lacking = logs.len() as f64 * (RUNS_MARGIN * estimate.variance / goal.variance - 1.0);
        batch = lacking.clamp(FEWEST_ADDED, MOST_ADDED).min(affordable / effort as f64) as usize;
        if batch == 0 {
            return Ok(estimate);
        }
    }
}
