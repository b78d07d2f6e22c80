//! Annealed importance sampling along a path through the family, with Gibbs sweeps as its moves.

use std::ops::RangeInclusive;

use super::refine::{variance, Estimator, Goal};
use crate::error::Result;
use crate::family::Family;
use crate::graph::{Component, Kind};
use crate::random::{substream, Rng};
use crate::runner::{map_jobs, Control};
use crate::samplers::Blueprint;
use crate::tempering::Path;

const PILOT_RUNS: usize = 16;
/// Sweeps under the diffuse start of the path, where the chain forgets within a few.
const SETTLING_SWEEPS: usize = 40;

pub(super) struct Annealer<'a> {
    blueprint: Blueprint<'a>,
    target: &'a Family,
    path: Path,
    /// Stages of the path. They crowd towards both ends, where the density can change fastest.
    knots: Vec<f64>,
    /// The share of the steps that each stage gets.
    shares: Vec<f64>,
    sweep_seconds: f64,
}

impl<'a> Annealer<'a> {
    /// Runs a pilot, to give each stage steps in proportion to the noise that it adds.
    pub(super) fn new(
        component: &'a Component,
        target: &'a Family,
        path: Path,
        goal: Goal,
        rng: &mut Rng,
        control: &Control,
    ) -> Result<Self> {
        let least_kept =
            path.end.diagonal.iter().zip(&path.start.diagonal).map(|(end, start)| end / start);
        let last = 2 - least_kept.fold(1.0, f64::min).max(1e-12).ln() as i32;
        let logits = -(path.span().ln() as i32) - 4..=last;
        let inner = logits.map(|logit| 1.0 / (1.0 + f64::from(-logit).exp()));
        let knots: Vec<_> = [0.0].into_iter().chain(inner).chain([1.0]).collect();
        let stages = knots.len() - 1;
        let mut annealer = Self {
            blueprint: Blueprint::new(component),
            target,
            path,
            knots,
            shares: vec![1.0 / stages as f64; stages],
            sweep_seconds: sweep_seconds(component, target.root.columns.rows()),
        };
        let affordable = 0.05 * goal.seconds / (annealer.sweep_seconds * PILOT_RUNS as f64);
        let steps = (affordable as usize).clamp(stages, 16 * stages);
        let pilots = map_jobs((0..PILOT_RUNS).map(|_| substream(rng)).collect(), |mut rng| {
            annealer.stage_weights(steps, &mut rng, control)
        })?;
        let noise = |stage: usize| {
            variance(&pilots.iter().map(|run| run[stage]).collect::<Vec<_>>()).sqrt()
        };
        let total: f64 = (0..stages).map(noise).sum();
        if total > 0.0 {
            for (stage, share) in annealer.shares.iter_mut().enumerate() {
                *share = 0.1 * *share + 0.9 * noise(stage) / total;
            }
        }
        Ok(annealer)
    }

    /// One run: what each stage adds to the log weight.
    fn stage_weights(&self, steps: usize, rng: &mut Rng, control: &Control) -> Result<Vec<f64>> {
        let (root, mut path) = (&self.target.root, self.path.clone());
        let mut gibbs = self.blueprint.chain(root);
        for sweep in 0..SETTLING_SWEEPS + steps / 100 {
            gibbs.sweep(&path.at(0.0, root), sweep == 0, rng, control)?;
        }
        let mut weights = Vec::with_capacity(self.shares.len());
        for (stage, share) in self.knots.windows(2).zip(&self.shares) {
            let count = (share * steps as f64).ceil();
            let (width, mut slopes) = ((stage[1] - stage[0]) / count, 0.0);
            for step in 1..=count as usize {
                let density = path.at((stage[0] + width * step as f64).min(1.0), root);
                slopes += gibbs.tempered_sweep(&density, &self.path, rng, control)?;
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

/// A rough model of the time of a tempered sweep.
fn sweep_seconds(component: &Component, rows: usize) -> f64 {
    let (p, r) = (component.size() as f64, rows as f64);
    let nanoseconds = |v: usize| {
        let n = component.graph.later(v).len() as f64;
        match component.kind {
            Kind::General => 600.0 + 30.0 * p + 0.25 * p * (p + 0.5 * r) + 4.0 * n * (p + n * n),
            _ => 60.0 + (n + 1.0) * (15.0 + 3.0 * n + 0.25 * r),
        }
    };
    1e-9 * (0..component.size()).map(nanoseconds).sum::<f64>()
}
