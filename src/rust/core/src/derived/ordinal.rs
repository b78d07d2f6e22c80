//! Rows in which some variables are ordered categories, counted from 1. A category says only that
//! the latent value lies between two thresholds.
//!
//! The probability of the categories is estimated by the simulator of Geweke, Hajivassiliou and
//! Keane. Put the continuous variables first, then the ordered ones and then the gaps, and write
//! the latent row as `mean + L z`, where `L L' = Σ`. The continuous values fix their part of `z`.
//! A *particle* draws each further `z_i` in the interval that its category leaves, given those
//! before it. Its weight is the product of those intervals' probabilities.

use super::continuous::Continuous;
use super::draws::Draw;
use super::observation::{Estimate, Observation, Scores};
use super::tails::Tails;
use crate::error::{positive, Result};
use crate::linalg::{dot, Cholesky, Columns};
use crate::random::{normal, uniform, Interval, Rng};

/// Results are averaged over many draws, so each draw needs only a few.
const PARTICLES: usize = 16;

pub(super) struct Ordinal<'a> {
    /// By variable: the number of categories or zero, and room for the most thresholds of any.
    categories: &'a [f64],
    thresholds: &'a [f64],
    tails: Tails,
    sigma: Columns,
    /// The variables in the order of `L`, and where its continuous and its observed ones end.
    order: Vec<usize>,
    continuous_end: usize,
    observed_end: usize,
    factor: Cholesky,
    /// The latent values of the last row, and their distribution.
    latent_row: Vec<f64>,
    latent: Continuous<'a>,
}

impl<'a> Ordinal<'a> {
    pub(super) fn new(
        mut latent: Continuous<'a>,
        draw: &'a Draw,
        categories: &'a [f64],
    ) -> Result<Self> {
        latent.set_gaps(&[])?;
        Ok(Self {
            categories,
            thresholds: draw.parameter("thresholds"),
            tails: Tails::of(draw),
            sigma: draw.whole_covariance(),
            order: Vec::new(),
            continuous_end: 0,
            observed_end: 0,
            factor: Cholesky::default(),
            latent_row: vec![0.0; draw.size],
            latent,
        })
    }

    fn thresholds_of(&self, v: usize) -> &[f64] {
        let room = self.thresholds.len() / self.categories.len();
        &self.thresholds[v * room..][..self.categories[v] as usize - 1]
    }

    /// Extends `z` from the continuous variables to the ordered ones, and returns its log weight.
    fn draw_particle(
        &self,
        row: &[f64],
        mean: &[f64],
        spread: f64,
        z: &mut Vec<f64>,
        rng: &mut Rng,
    ) -> f64 {
        let mut log_weight = 0.0;
        z.truncate(self.continuous_end);
        for i in self.continuous_end..self.observed_end {
            let (v, l) = (self.order[i], self.factor.row(i));
            let (centre, sd) = (mean[v] + dot(z, l), spread * l[i]);
            let interval = self.interval(v, row[v], centre, sd);
            log_weight += interval.log_probability();
            z.push(spread * interval.sample(rng));
        }
        log_weight
    }

    /// Estimates the whole latent row given the observed values, and returns their log density.
    fn find_latent(&mut self, row: &[f64], mean: &[f64], estimate: Estimate, rng: &mut Rng) -> f64 {
        let continuous = &self.order[..self.continuous_end];
        let mut z = Vec::from_iter(continuous.iter().map(|&v| row[v] - mean[v]));
        self.factor.forward(&mut z);
        let (distance, count) = (dot(&z, &z), continuous.len() as f64);

        // Reservoir sampling keeps one particle, with a chance in proportion to its weight. A mean
        // keeps their weighted average instead.
        let particles = if self.observed_end > self.continuous_end { PARTICLES } else { 1 };
        let (mut kept, mut kept_spread, mut log_total) = (z.clone(), 0.0, f64::NEG_INFINITY);
        kept.resize(self.observed_end, 0.0);
        for _ in 0..particles {
            let spread = self.tails.draw_spread(distance, count, rng);
            let log_weight = self.draw_particle(row, mean, spread, &mut z, rng);
            log_total = log_sum(log_total, log_weight);
            let share = (log_weight - log_total).exp();
            if estimate == Estimate::Mean && share > 0.0 {
                kept.iter_mut().zip(&z).for_each(|(kept, z)| *kept += share * (z - *kept));
            } else if uniform(rng) < share {
                kept.clone_from(&z);
                kept_spread = spread;
            }
        }

        kept.resize_with(self.order.len(), || kept_spread * normal(rng));
        for (i, &v) in self.order.iter().enumerate() {
            self.latent_row[v] = mean[v] + dot(&kept[..=i], self.factor.row(i));
        }
        let of_continuous =
            self.tails.log_kernel(distance, count) - 0.5 * self.factor.log_det(self.continuous_end);
        of_continuous + log_total - (particles as f64).ln()
    }
}

/// `log(exp(a) + exp(b))`.
fn log_sum(a: f64, b: f64) -> f64 {
    a.max(b) + (-(a - b).abs()).exp().ln_1p()
}

impl Observation for Ordinal<'_> {
    fn is_exact(&self, v: usize) -> bool {
        self.categories[v] == 0.0
    }

    fn interval(&self, v: usize, value: f64, centre: f64, sd: f64) -> Interval {
        Interval::of_category(self.thresholds_of(v), value as usize - 1, centre, sd)
    }

    fn set_gaps(&mut self, gaps: &[usize]) -> Result<()> {
        let observed = (0..self.categories.len()).filter(|v| gaps.binary_search(v).is_err());
        let (continuous, ordered): (Vec<_>, Vec<_>) = observed.partition(|&v| self.is_exact(v));
        self.continuous_end = continuous.len();
        self.observed_end = continuous.len() + ordered.len();
        self.order = [&continuous[..], &ordered, gaps].concat();
        self.factor.clear();
        for &v in &self.order {
            positive(self.factor.push(|j| self.sigma.column(v)[self.order[j]]), v)?;
        }
        Ok(())
    }

    fn log_density(&mut self, row: &[f64], mean: &[f64], rng: &mut Rng) -> f64 {
        self.find_latent(row, mean, Estimate::Draw, rng)
    }

    fn fill_gaps(&mut self, row: &mut [f64], mean: &[f64], _: Estimate, rng: &mut Rng) {
        self.find_latent(row, mean, Estimate::Draw, rng);
        for &v in &self.order[self.observed_end..] {
            let latent = self.latent_row[v];
            row[v] = if self.is_exact(v) {
                latent
            } else {
                1.0 + self.thresholds_of(v).partition_point(|&cut| cut < latent) as f64
            };
        }
    }

    fn scores(
        &mut self,
        row: &[f64],
        mean: &[f64],
        estimate: Estimate,
        rng: &mut Rng,
    ) -> Scores<'_> {
        self.find_latent(row, mean, estimate, rng);
        self.latent.scores(&self.latent_row, mean, estimate, rng)
    }
}
