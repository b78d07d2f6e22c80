//! Annealed importance sampling along a line in scale and shape, with Gibbs sweeps as its moves.

use std::ops::RangeInclusive;

use super::refine::{variance, Estimator, Goal};
use crate::covariance::{Gibbs, Symbolic, Tempering, Wishart};
use crate::error::Result;
use crate::graph::Component;
use crate::random::{substream, Rng};
use crate::runner::{map_jobs, Control};

/// The pilot has so many runs, of up to so many steps in each stage, within this share of the time.
const PILOT_RUNS: usize = 16;
const MOST_PILOT_STEPS: usize = 16;
const PILOT_SHARE: f64 = 0.05;

/// This share of the steps is spread evenly over the stages, in case the pilot misjudged one.
const EVEN_SHARE: f64 = 0.1;

/// Sweeps under the diffuse start of the line, where the chain forgets within a few.
const SETTLING_SWEEPS: usize = 40;

pub(super) struct Annealer<'a> {
    component: &'a Component,
    symbolic: Symbolic,
    target: &'a Wishart,
    tempering: Tempering,
    /// Stages of the line. They crowd towards both ends, where the density can change fastest.
    knots: Vec<f64>,
    /// The share of the steps that each stage gets.
    shares: Vec<f64>,
    sweep_seconds: f64,
}

impl<'a> Annealer<'a> {
    /// Runs a pilot, to give each stage steps in proportion to the noise that it adds.
    pub(super) fn new(
        component: &'a Component,
        target: &'a Wishart,
        tempering: Tempering,
        goal: Goal,
        rng: &mut Rng,
        control: &Control,
    ) -> Result<Self> {
        // The knots are one apart on the logit scale. They begin where a small part of one
        // observation is in, and end where little is left of any entry of the starting scale.
        let least_kept = tempering
            .end
            .diagonal
            .iter()
            .zip(&tempering.start.diagonal)
            .map(|(end, start)| end / start);
        let last = 2 - least_kept.fold(1.0, f64::min).max(1e-12).ln() as i32;
        let logits = -(tempering.span().ln() as i32) - 4..=last;
        let inner = logits.map(|logit| 1.0 / (1.0 + f64::from(-logit).exp()));
        let knots: Vec<_> = [0.0].into_iter().chain(inner).chain([1.0]).collect();
        let stages = knots.len() - 1;
        let symbolic = Symbolic::new(component, control)?;
        let mut annealer = Self {
            sweep_seconds: symbolic.sweep_seconds(component, target.scatter.columns.rows()),
            component,
            symbolic,
            target,
            tempering,
            knots,
            shares: vec![1.0 / stages as f64; stages],
        };
        let affordable = PILOT_SHARE * goal.seconds / (annealer.sweep_seconds * PILOT_RUNS as f64);
        let steps = (affordable as usize).clamp(stages, MOST_PILOT_STEPS * stages);
        let pilots = map_jobs((0..PILOT_RUNS).map(|_| substream(rng)).collect(), |mut rng| {
            annealer.stage_weights(steps, &mut rng, control)
        })?;
        let noise = |stage: usize| {
            variance(&pilots.iter().map(|run| run[stage]).collect::<Vec<_>>()).sqrt()
        };
        let total: f64 = (0..stages).map(noise).sum();
        if total > 0.0 {
            for (stage, share) in annealer.shares.iter_mut().enumerate() {
                *share = EVEN_SHARE * *share + (1.0 - EVEN_SHARE) * noise(stage) / total;
            }
        }
        Ok(annealer)
    }

    /// One run: what each stage adds to the log weight. The log density is linear along the line,
    /// so each step adds its width times the slope.
    fn stage_weights(&self, steps: usize, rng: &mut Rng, control: &Control) -> Result<Vec<f64>> {
        let (scatter, mut tempering) = (&self.target.scatter, self.tempering.clone());
        let mut gibbs = Gibbs::new(self.component, &self.symbolic, scatter.columns.rows());
        for _ in 0..SETTLING_SWEEPS + steps / 100 {
            gibbs.sweep(&tempering.at(0.0, scatter), rng, control)?;
        }
        let mut weights = Vec::with_capacity(self.shares.len());
        for (stage, share) in self.knots.windows(2).zip(&self.shares) {
            let count = (share * steps as f64).ceil();
            let (width, mut slopes) = ((stage[1] - stage[0]) / count, 0.0);
            for step in 1..=count as usize {
                let density = tempering.at((stage[0] + width * step as f64).min(1.0), scatter);
                slopes += gibbs.tempered_sweep(&density, &self.tempering, rng, control)?;
            }
            weights.push(width * slopes);
        }
        Ok(weights)
    }
}

impl Estimator for Annealer<'_> {
    fn efforts(&self) -> RangeInclusive<usize> {
        100..=usize::MAX
    }

    fn cost(&self) -> f64 {
        self.sweep_seconds
    }

    fn run(&self, effort: usize, rng: &mut Rng, control: &Control) -> Result<f64> {
        Ok(self.stage_weights(effort, rng, control)?.iter().sum())
    }
}
