//! What a draw says about a cluster of rows: their joint density, and the effect `u` that they
//! share.
//!
//! A Kalman filter takes the rows one by one. Before a row, `u ~ N(m, P)`, which starts at
//! `N(0, Σ_b)`. With its observed variables `o`, and its spread `s` under heavy tails, let
//!
//! ```text
//! L L' = s² Σ_w[o, o] + P[o, o],    K = P[, o] L⁻ᵀ,    z = L⁻¹ (latent row - mean - m)_o.
//! ```
//!
//! Then `z` is standard normal, and after the row `u ~ N(m + K z, P - K K')`. With normal rows that
//! are observed as they are, this is exact. Otherwise each of some particles draws the spread, and
//! any `z` that is known only to lie in an interval (the mixture Kalman filter of Chen and Liu
//! 2000).

use std::rc::Rc;

use super::draws::Draw;
use super::observation::{Estimate, Observation};
use super::tails::Tails;
use crate::error::{positive, Result};
use crate::linalg::{axpy, cross_product, dot, Cholesky, Columns};
use crate::random::{normal, pick, uniform, Rng};

/// The log density of a cluster then has a variance of about 0.004 for each ordered value.
const PARTICLES: usize = 32;

/// The steps of so many complete rows are kept, since all clusters share them.
const MOST_SHARED_STEPS: usize = 256;

/// A row, with NaN at its gaps, and its mean apart from the effect.
pub(super) struct ClusterRow<'a> {
    pub(super) values: &'a [f64],
    pub(super) mean: Vec<f64>,
}

/// What a row does to `P`, which does not depend on its values: `L`, `K'` and the new `P`.
struct Step {
    factor: Cholesky,
    gain: Columns,
    covariance: Rc<Columns>,
}

#[derive(Clone)]
struct Particle {
    mean: Vec<f64>,
    covariance: Rc<Columns>,
    log_weight: f64,
}

/// The distribution of a cluster's effect given its rows, and the log density of those.
pub(super) struct Filtered {
    particles: Vec<Particle>,
    pub(super) log_density: f64,
}

pub(super) struct Filter<'a> {
    observation: &'a dyn Observation,
    tails: Tails,
    within: Columns,
    between: Rc<Columns>,
    shared_steps: Vec<Rc<Step>>,
}

impl<'a> Filter<'a> {
    /// The draw's parameter `between` is `Σ_b`.
    pub(super) fn new(draw: &Draw, observation: &'a dyn Observation) -> Self {
        let (p, between) = (draw.size, draw.parameter("between"));
        Self {
            observation,
            tails: Tails::of(draw),
            within: draw.whole_covariance(),
            between: Rc::new(Columns::from_fn(p, p, |u, v| between[v * p + u])),
            shared_steps: Vec::new(),
        }
    }

    /// The complete rows must come first.
    pub(super) fn run(&mut self, rows: &[ClusterRow], rng: &mut Rng) -> Result<Filtered> {
        let p = self.within.count();
        let is_normal = matches!(self.tails, Tails::Normal);
        let is_exact = is_normal && (0..p).all(|v| self.observation.is_exact(v));
        let first =
            Particle { mean: vec![0.0; p], covariance: Rc::clone(&self.between), log_weight: 0.0 };
        let particles = vec![first; if is_exact || rows.is_empty() { 1 } else { PARTICLES }];
        let mut filtered = Filtered { particles, log_density: 0.0 };
        for (index, row) in rows.iter().enumerate() {
            // The variables that are observed as they are come first.
            let mut order = Vec::from_iter((0..p).filter(|&v| !row.values[v].is_nan()));
            order.sort_by_key(|&v| !self.observation.is_exact(v));
            if is_normal {
                let step = self.normal_step(index, &order, &filtered.particles[0].covariance)?;
                filtered
                    .particles
                    .iter_mut()
                    .for_each(|one| self.take(one, &step, row, &order, rng));
            } else {
                for one in &mut filtered.particles {
                    let spread = self.draw_spread(one, row, &order, rng)?;
                    self.take(one, &self.step(&order, &one.covariance, spread)?, row, &order, rng);
                }
            }
            filtered.reweigh(rng);
        }
        Ok(filtered)
    }

    /// `L` alone.
    fn factor(&self, order: &[usize], covariance: &Columns, spread: f64) -> Result<Cholesky> {
        let mut factor = Cholesky::default();
        for &v in order {
            let (within, of_effect) = (self.within.column(v), covariance.column(v));
            positive(factor.push(|j| spread * spread * within[order[j]] + of_effect[order[j]]), v)?;
        }
        Ok(factor)
    }

    fn step(&self, order: &[usize], covariance: &Columns, spread: f64) -> Result<Step> {
        let (factor, p) = (self.factor(order, covariance, spread)?, covariance.count());
        let mut gain = Columns::from_fn(order.len(), p, |i, v| covariance.column(v)[order[i]]);
        (0..p).for_each(|v| factor.forward(gain.column_mut(v)));
        let mut next = covariance.clone();
        axpy(-1.0, cross_product(&gain, &gain).values(), next.values_mut());
        Ok(Step { factor, gain, covariance: Rc::new(next) })
    }

    /// With normal rows all particles have one `P`. After `index` complete rows, so have all
    /// clusters.
    fn normal_step(
        &mut self,
        index: usize,
        order: &[usize],
        covariance: &Columns,
    ) -> Result<Rc<Step>> {
        if order.len() < self.within.count() || index >= MOST_SHARED_STEPS {
            return self.step(order, covariance, 1.0).map(Rc::new);
        }
        if index == self.shared_steps.len() {
            self.shared_steps.push(Rc::new(self.step(order, covariance, 1.0)?));
        }
        Ok(Rc::clone(&self.shared_steps[index]))
    }

    /// Draws a particle's spread, and weighs it by the prior over the proposal. Half of the
    /// proposals are from the prior. The others are from the posterior that the spread would have
    /// if it also multiplied the effect, which reaches the large values that an extreme row needs.
    fn draw_spread(
        &self,
        particle: &mut Particle,
        row: &ClusterRow,
        order: &[usize],
        rng: &mut Rng,
    ) -> Result<f64> {
        let exact = &order[..order.partition_point(|&v| self.observation.is_exact(v))];
        let mut z =
            Vec::from_iter(exact.iter().map(|&v| row.values[v] - row.mean[v] - particle.mean[v]));
        self.factor(exact, &particle.covariance, 1.0)?.forward(&mut z);
        let (d, m) = (dot(&z, &z), z.len() as f64);
        let spread = if uniform(rng) < 0.5 {
            self.tails.draw_spread(0.0, 0.0, rng)
        } else {
            self.tails.draw_spread(d, m, rng)
        };
        // By Bayes's rule, that posterior over the prior is the likelihood over its mean.
        let log_likelihood = Tails::Normal.log_kernel(d / (spread * spread), m) - m * spread.ln();
        let ratio = (log_likelihood - self.tails.log_kernel(d, m)).exp();
        particle.log_weight -= (0.5 + 0.5 * ratio).ln();
        Ok(spread)
    }

    /// Takes a particle through a row.
    fn take(
        &self,
        particle: &mut Particle,
        step: &Step,
        row: &ClusterRow,
        order: &[usize],
        rng: &mut Rng,
    ) {
        let mut z = Vec::with_capacity(order.len());
        for (i, &v) in order.iter().enumerate() {
            let l = step.factor.row(i);
            let (centre, sd) = (row.mean[v] + particle.mean[v] + dot(&z, l), l[i]);
            if self.observation.is_exact(v) {
                z.push((row.values[v] - centre) / sd);
                particle.log_weight += Tails::Normal.log_kernel(z[i] * z[i], 1.0) - sd.ln();
            } else {
                let interval = self.observation.interval(v, row.values[v], centre, sd);
                particle.log_weight += interval.log_probability();
                z.push(interval.sample(rng));
            }
        }
        particle.mean.iter_mut().enumerate().for_each(|(v, m)| *m += dot(step.gain.column(v), &z));
        particle.covariance = Rc::clone(&step.covariance);
    }
}

impl Filtered {
    fn weights(&self) -> Vec<f64> {
        self.particles.iter().map(|one| one.log_weight.exp()).collect()
    }

    /// Moves the mean weight into the density. Resamples once the effective number of particles has
    /// halved.
    fn reweigh(&mut self, rng: &mut Rng) {
        let (count, logs) =
            (self.particles.len() as f64, self.particles.iter().map(|one| one.log_weight));
        let largest = logs.clone().fold(f64::NEG_INFINITY, f64::max);
        let log_mean = largest + (logs.map(|log| (log - largest).exp()).sum::<f64>() / count).ln();
        self.log_density += log_mean;
        self.particles.iter_mut().for_each(|one| one.log_weight -= log_mean);
        let weights = self.weights();
        if dot(&weights, &weights) > 2.0 * count {
            let copy =
                |_| Particle { log_weight: 0.0, ..self.particles[pick(&weights, rng)].clone() };
            self.particles = (0..weights.len()).map(copy).collect();
        }
    }

    /// Writes an estimate of the effect.
    pub(super) fn effect(
        &self,
        estimate: Estimate,
        effect: &mut [f64],
        rng: &mut Rng,
    ) -> Result<()> {
        let weights = self.weights();
        effect.fill(0.0);
        if estimate == Estimate::Mean {
            for (particle, weight) in self.particles.iter().zip(&weights) {
                axpy(weight / weights.len() as f64, &particle.mean, effect);
            }
            return Ok(());
        }
        let Particle { mean, covariance, .. } = &self.particles[pick(&weights, rng)];
        let (mut root, mut noise) = (Cholesky::default(), Vec::new());
        for (v, effect) in effect.iter_mut().enumerate() {
            positive(root.push(|u| covariance.column(v)[u]), v)?;
            noise.push(normal(rng));
            *effect = mean[v] + dot(&noise, root.row(v));
        }
        Ok(())
    }
}
