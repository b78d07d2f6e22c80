//! Rows with ordered categories, whose density is the probability of a box.
//!
//! That is estimated by the method of Geweke, Hajivassiliou and Keane: each latent value is drawn in
//! its interval given those before it, and a particle's weight is the product of those intervals'
//! probabilities.

use super::draws::Draw;
use super::normal::{draw_spread, log_kernel};
use crate::error::{positive, Result};
use crate::linalg::{dot, Cholesky, Columns};
use crate::random::{normal, uniform, Interval, Rng};

pub(super) struct Boxes<'a> {
    draw: &'a Draw<'a>,
    /// By variable, the number of categories, or zero if it is continuous.
    categories: &'a [usize],
    sigma: Columns,
    /// The observed continuous variables, the observed ordered ones and the missing ones, with
    /// where the first two groups end, and the factor of `Σ` in that order.
    order: Vec<usize>,
    ends: [usize; 2],
    factor: Cholesky,
}

impl<'a> Boxes<'a> {
    pub(super) fn new(draw: &'a Draw, categories: &'a [usize]) -> Self {
        let mut sigma = Columns::from_fn(draw.size, draw.size, |u, v| {
            dot(draw.loadings_of(u), draw.loadings_of(v))
        });
        for (&(u, v), value) in draw.entries.iter().zip(draw.values) {
            sigma.column_mut(u)[v] += value;
            sigma.column_mut(v)[u] = sigma.column(u)[v];
        }
        Self {
            draw,
            categories,
            sigma,
            order: Vec::new(),
            ends: [0; 2],
            factor: Cholesky::default(),
        }
    }

    /// Prepares for rows that lack these variables, which are in ascending order.
    pub(super) fn mask(&mut self, gaps: &[usize]) -> Result<()> {
        let seen = (0..self.draw.size).filter(|v| gaps.binary_search(v).is_err());
        let (exact, ordered): (Vec<_>, Vec<_>) = seen.partition(|&v| self.categories[v] == 0);
        self.ends = [exact.len(), exact.len() + ordered.len()];
        self.order = [&exact[..], &ordered, gaps].concat();
        self.factor.clear();
        for &v in &self.order {
            positive(self.factor.push(|j| self.sigma.column(v)[self.order[j]]), v)?;
        }
        Ok(())
    }

    fn thresholds(&self, v: usize) -> &[f64] {
        let width = self.draw.thresholds.len() / self.draw.size;
        &self.draw.thresholds[v * width..][..self.categories[v] - 1]
    }

    /// Returns the log density of a row, in which categories count from 1, and fills its gaps with
    /// a draw given the rest.
    pub(super) fn weigh(
        &self,
        row: &mut [f64],
        mean: &[f64],
        particles: usize,
        rng: &mut Rng,
    ) -> f64 {
        let ([exact, seen], nu) = (self.ends, self.draw.nu);
        let mut noise: Vec<_> = self.order[..exact].iter().map(|&v| row[v] - mean[v]).collect();
        self.factor.forward(&mut noise);
        let distance = dot(&noise, &noise);
        let (mut log_total, mut chosen) = (f64::NEG_INFINITY, (noise.clone(), 1.0));
        let particles = if seen > exact { particles } else { 1 };
        for _ in 0..particles {
            let (spread, mut log_weight) = (draw_spread(distance, exact as f64, nu, rng), 0.0);
            noise.truncate(exact);
            for (i, &v) in self.order.iter().enumerate().take(seen).skip(exact) {
                let (centre, sd) =
                    (mean[v] + dot(&noise, self.factor.row(i)), spread * self.factor.row(i)[i]);
                let interval =
                    Interval::of_category(self.thresholds(v), row[v] as usize - 1, centre, sd);
                log_weight += interval.log_probability();
                noise.push(spread * interval.sample(rng));
            }
            log_total = log_total.max(log_weight) + (-(log_total - log_weight).abs()).exp().ln_1p();
            if uniform(rng) < (log_weight - log_total).exp() {
                chosen.0.clone_from(&noise);
                chosen.1 = spread;
            }
        }
        let (mut noise, spread) = chosen;
        noise.resize(seen, 0.0);
        for (i, &v) in self.order.iter().enumerate().skip(seen) {
            noise.push(spread * normal(rng));
            let latent = mean[v] + dot(&noise, self.factor.row(i));
            let is_ordered = self.categories[v] > 0;
            row[v] = if is_ordered {
                1.0 + self.thresholds(v).partition_point(|&t| t < latent) as f64
            } else {
                latent
            };
        }
        log_kernel(distance, exact as f64, nu) - 0.5 * self.factor.log_det(exact) + log_total
            - (particles as f64).ln()
    }
}
