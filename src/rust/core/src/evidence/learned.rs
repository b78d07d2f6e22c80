//! The evidence under the learned prior.
//!
//! A pilot chain finds typical scales `θ*` and strength `u*`, where the conjugate evidence applies.
//! Annealed importance sampling then widens their priors from those points to the true ones: first
//! the scales, which integrate out of the weights, and then the strength.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::conjugate::{log_evidence, Settings};
use super::refine::{refine, variance, Estimate, Estimator, Goal};
use crate::covariance::{Conjugate, CovarianceStep, Given, OnGraph, Parameters, Sampled, Stage};
use crate::error::Result;
use crate::graph::Kind;
use crate::model::{Block, Context, Hyperprior, Model, Rows, Sample, Scales, Strength, Tilt};
use crate::random::{normal, streams, Rng};
use crate::runner::Control;

/// The sweeps of the pilot, of which the first third are left out, and of any chain's warm-up.
const PILOT_SWEEPS: usize = 1000;
const WARM_UP: usize = 100;

/// The pilot starts at this `u`.
const FIRST_U: f64 = 2.0;

/// The share of the variance and the time that goes to the widening, where the conjugate evidence
/// must be simulated too.
const WIDENING_SHARE: f64 = 0.4;

/// The first prior of `u` is cut off at so many standard deviations, which stay within its range.
const DEVIATIONS: f64 = 5.0;

/// The prior of `u` starts this many times as precise as its conditional posterior. Taking it for
/// a point then errs by about 0.001.
const SHARPNESS: f64 = 500.0;

pub fn log_learned_evidence(
    model: &Model,
    settings: &Settings,
    control: &Control,
) -> Result<Estimate> {
    let sampled = model.components().iter().map(|component| Sampled::new(component, true, control));
    let sampled = sampled.collect::<Result<Vec<_>>>()?;
    let variables = Vec::from_iter(model.components().iter().flat_map(|one| one.vertices.clone()));
    let unit = Vec::from_iter(variables.iter().map(|&v| model.unit[v]));
    let rows = Rows::new(model, &variables, &unit, |_| false, control)?;
    let (block, strength) =
        (Block { variables, unit, rows }, Arc::new(Strength::new(model, control)?));
    let mut widening = Widening {
        model,
        sampled,
        block,
        strength,
        thetas: Vec::new(),
        u: FIRST_U,
        first_precision: 0.0,
        posterior_precision: 0.0,
    };
    // The conjugate evidence takes its streams from the same seed, one for each component.
    let mut rng = streams(settings.seed).nth(model.components().len()).expect("endless streams");
    widening.pilot(&mut rng, control)?;

    let prior = widening.start().scales.prior;
    let (mut diagonal, mut shape) = (vec![0.0; model.size()], vec![0.0; model.size()]);
    for (local, &v) in widening.block.variables.iter().enumerate() {
        (diagonal[v], shape[v]) =
            (prior.diagonal[local] * model.unit[v].powi(2), prior.shape[local]);
    }
    let is_closed = model.components().iter().all(|component| component.kind == Kind::Hasse);
    let share = if is_closed { 1.0 } else { WIDENING_SHARE };
    let rest = Settings {
        tolerance: settings.tolerance * f64::sqrt(1.0 - share),
        budget: settings.budget * (1.0 - share),
        ..*settings
    };
    let point = Conjugate { diagonal: &diagonal, shape: &shape, ..model.conjugate };
    let goal = Goal { variance: settings.tolerance.powi(2), seconds: settings.budget }.share(share);
    Ok(log_evidence(model.components(), &point, &rest, control)?
        + refine(&widening, goal, &mut rng, control)?)
}

struct Widening<'a> {
    model: &'a Model<'a>,
    sampled: Vec<Sampled<'a>>,
    block: Block,
    strength: Arc<Strength>,
    /// `θ*` and `u*`.
    thetas: Vec<f64>,
    u: f64,
    /// Of `u`: under its first prior, and under its posterior.
    first_precision: f64,
    posterior_precision: f64,
}

/// One chain.
struct Walk<'a> {
    covariance: OnGraph<'a>,
    scales: Scales<'a>,
    sample: Sample<'a>,
}

impl Walk<'_> {
    /// Draws `Ψ`, and then the hyperparameters by `update`, which returns how it rescaled `Ψ`.
    fn sweep(
        &mut self,
        sweep: usize,
        rng: &mut Rng,
        control: &Control,
        update: impl FnOnce(&mut Scales, Sample, &mut Context) -> Vec<f64>,
    ) -> Result<()> {
        let stage = Stage { sweep, warmup: WARM_UP };
        control.check()?;
        let Parameters { diagonal, shape } = &self.scales.prior;
        let given = Given { residuals: self.sample.rows, df: self.sample.df, diagonal, shape };
        if self.covariance.draw(given, stage, rng, control)? {
            let mut context = Context { psi: &self.covariance.factorise(control)?, rng, control };
            self.covariance.rescale(&update(&mut self.scales, self.sample, &mut context))?;
        }
        Ok(())
    }
}

/// From `from` to `to`, in steps that are even in `log(x + offset)`.
fn geometric(from: f64, to: f64, offset: f64, t: f64) -> f64 {
    (from + offset).powf(1.0 - t) * (to + offset).powf(t) - offset
}

impl Widening<'_> {
    fn start(&self) -> Walk<'_> {
        let (prior, block) = (&self.model.conjugate, &self.block);
        let mut scales = Scales::new(block, Arc::clone(&self.strength), self.u);
        scales.thetas.iter_mut().zip(&self.thetas).for_each(|(own, theta)| *own = *theta);
        scales.apply();
        let rows = block.rows.values.rows();
        Walk {
            covariance: OnGraph::new(&self.sampled, prior, &block.unit, None, rows, false),
            scales,
            sample: Sample { rows: &block.rows.values, df: block.rows.count },
        }
    }

    /// Sets `θ*` and `u*` to their posterior means on the log scale.
    fn pilot(&mut self, rng: &mut Rng, control: &Control) -> Result<()> {
        let (mut walk, mut path) = (self.start(), Vec::new());
        let mut logs = vec![0.0; self.model.size()];
        for sweep in 0..PILOT_SWEEPS {
            walk.sweep(sweep, rng, control, |scales, sample, context| {
                scales.draw(sample, context)
            })?;
            if sweep >= PILOT_SWEEPS / 3 {
                path.push(walk.scales.u);
                logs.iter_mut()
                    .zip(&walk.scales.thetas)
                    .for_each(|(sum, theta)| *sum += theta.ln());
            }
        }
        let (count, posterior) = (path.len() as f64, 1.0 / variance(&path));
        self.thetas = logs.iter().map(|sum| (sum / count).exp()).collect();
        self.posterior_precision = posterior;
        self.first_precision = SHARPNESS * (1.0 + 0.5 * self.strength.edges).max(posterior);
        let margin = DEVIATIONS / self.first_precision.sqrt();
        self.u = (path.iter().sum::<f64>() / count).clamp(margin, Strength::LARGEST - margin);
        Ok(())
    }

    /// The prior of `θ_v` at the stage `t > 0`, which lets `log Ω_vv` spread at an even pace.
    fn hyperprior(&self, v: usize, s: f64, t: f64) -> Hyperprior {
        let Hyperprior { shape, rate } = Hyperprior::DEFAULT;
        let precision = geometric(s, 1.0 / (1.0 / s + 1.0 / shape), 0.5 * self.block.rows.count, t);
        let added = (1.0 / (1.0 / precision - 1.0 / s) - shape).max(0.0);
        Hyperprior { shape: shape + added, rate: rate + added / self.thetas[v] }
    }

    /// The log weight of widening the scales' priors. With `θ_v` integrated out, `Ω_vv` has the
    /// factor `(1 + s Ω_vv / rate)^-(s + shape)`, and constants that cancel from step to step.
    fn widen_scales(
        &self,
        walk: &mut Walk,
        steps: usize,
        rng: &mut Rng,
        control: &Control,
    ) -> Result<f64> {
        let m = Strength::of(self.u);
        let exponents = Vec::from_iter((0..self.thetas.len()).map(|v| walk.scales.exponent(v, m)));
        let Hyperprior { shape, rate } = Hyperprior::DEFAULT;
        let constant = |(s, theta): (&f64, &f64)| {
            libm::lgamma(s + shape) - libm::lgamma(shape) - s * (rate * theta).ln()
        };
        let mut weight: f64 = exponents.iter().zip(&self.thetas).map(constant).sum();
        let mut before = Vec::new();
        for step in 1..=steps {
            let at = |(v, &s): (usize, &f64)| self.hyperprior(v, s, step as f64 / steps as f64);
            let priors = Vec::from_iter(exponents.iter().enumerate().map(at));
            walk.sweep(WARM_UP, rng, control, |scales, sample, context| {
                let precisions = context.psi.precisions();
                for (v, (s, omega)) in exponents.iter().zip(&precisions).enumerate() {
                    let cost =
                        |prior: &Hyperprior| (s + prior.shape) * (s * omega / prior.rate).ln_1p();
                    weight +=
                        before.get(v).map_or(s * omega * self.thetas[v], cost) - cost(&priors[v]);
                }
                scales.draw_scales(sample, &precisions, |v| priors[v], context)
            })?;
            before = priors;
        }
        Ok(weight)
    }

    /// The log weight of widening the prior of `u`: the true one, times a normal tilt about `u*`
    /// whose precision falls to zero.
    fn widen_strength(
        &self,
        walk: &mut Walk,
        steps: usize,
        rng: &mut Rng,
        control: &Control,
    ) -> Result<f64> {
        let (first, posterior) = (self.first_precision, self.posterior_precision);
        let tilt_at =
            |step: usize| geometric(first, 0.0, posterior, step as f64 / steps as f64).max(0.0);
        let mut weight = Strength::log_prior(self.u) + 0.5 * (TAU / first).ln();
        walk.scales.u = self.u + normal(rng).clamp(-DEVIATIONS, DEVIATIONS) / first.sqrt();
        for step in 0..steps {
            walk.sweep(WARM_UP, rng, control, |scales, sample, context| {
                let precisions = context.psi.precisions();
                let tilt = Tilt { centre: self.u, precision: tilt_at(step) };
                scales.draw_strength(context.psi.log_det(), &precisions, tilt, context.rng);
                scales.draw_scales(sample, &precisions, |_| Hyperprior::DEFAULT, context)
            })?;
            weight += 0.5 * (tilt_at(step) - tilt_at(step + 1)) * (walk.scales.u - self.u).powi(2);
        }
        Ok(weight)
    }
}

impl Estimator for Widening<'_> {
    fn efforts(&self) -> RangeInclusive<usize> {
        200..=usize::MAX
    }

    fn cost(&self) -> f64 {
        let rows = self.block.rows.values.rows() as f64;
        let entries: usize = self.model.components().iter().map(|one| one.entries.len()).sum();
        1e-9 * (1200.0 * self.model.size() as f64 + entries as f64 * (100.0 + 2.0 * rows))
    }

    fn run(&self, effort: usize, rng: &mut Rng, control: &Control) -> Result<f64> {
        let mut walk = self.start();
        for sweep in 0..WARM_UP + effort / 20 {
            walk.sweep(sweep, rng, control, |_, _, _| vec![1.0; self.thetas.len()])?;
        }
        let scales = self.widen_scales(&mut walk, effort / 2, rng, control)?;
        Ok(scales + self.widen_strength(&mut walk, effort / 2, rng, control)?)
    }
}
