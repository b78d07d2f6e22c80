//! Rows whose latent values are observed as they are, apart from gaps.
//!
//! Let `x` be a row less its mean, `o` its observed variables, and `Ω = Ψ[o, o]⁻¹`. Given `x_o`,
//! the scores are normal with the precision `R R' = I + A_o'Ω A_o` and the mean `R⁻ᵀ u`, where
//! `u = R⁻¹ A_o'Ω x_o`. By the Woodbury identity,
//!
//! ```text
//! x_o' Σ[o, o]⁻¹ x_o = x_o'Ω x_o - u'u,    |Σ[o, o]| = |Ψ[o, o]| |R R'|.
//! ```
//!
//! So sparse solves with `Ψ` do all the work, and no `p × p` matrix is formed. The vectors in here
//! are in the order of the filled pattern.

use super::draws::Draw;
use super::observation::{Estimate, Observation, Scores};
use super::tails::Tails;
use crate::error::{positive, Result};
use crate::graph::Filled;
use crate::linalg::{axpy, dot, Cholesky};
use crate::random::{normal, Rng};

pub(super) struct Continuous<'a> {
    filled: &'a Filled,
    tails: Tails,
    /// `Ψ` and its factor, by slot, and the columns of `A`.
    covariance: Vec<f64>,
    factor: Vec<f64>,
    loadings: Vec<Vec<f64>>,
    gaps: Vec<usize>,
    /// The factor of `Ψ` with the identity in the gaps' rows and columns. It stands for `Ψ[o, o]`.
    observed_factor: Vec<f64>,
    /// The columns of `Ω A_o`, `R`, and `log |Σ[o, o]|`.
    solved_loadings: Vec<Vec<f64>>,
    score_precision: Cholesky,
    log_det: f64,
    /// Of the last row: `x` with zeros at its gaps, and `u` or the scores that were made from it.
    deviation: Vec<f64>,
    scores: Vec<f64>,
    work: Vec<f64>,
}

impl<'a> Continuous<'a> {
    pub(super) fn new(filled: &'a Filled, draw: &Draw) -> Result<Self> {
        let (mut covariance, mut factor) = (vec![0.0; filled.pattern.slot_count()], Vec::new());
        filled.load(draw.values, &mut covariance);
        filled.factorise(draw.values, &mut factor)?;
        let column = |h| filled.order.iter().map(|&v| draw.loadings_of(v)[h]).collect();
        Ok(Self {
            filled,
            tails: Tails::of(draw),
            covariance,
            factor,
            loadings: (0..draw.factors()).map(column).collect(),
            gaps: Vec::new(),
            observed_factor: Vec::new(),
            solved_loadings: Vec::new(),
            score_precision: Cholesky::default(),
            log_det: 0.0,
            deviation: vec![0.0; draw.size],
            scores: Vec::new(),
            work: vec![0.0; draw.size],
        })
    }

    /// A normal row with mean zero and covariance `Σ`, by variable.
    pub(super) fn draw_normal(&mut self, rng: &mut Rng) -> Vec<f64> {
        self.filled.pattern.colour(&self.factor, &mut self.work, || normal(rng));
        self.loadings.iter().for_each(|loadings| axpy(normal(rng), loadings, &mut self.work));
        self.filled.position.iter().map(|&at| self.work[at]).collect()
    }

    fn observed_count(&self) -> f64 {
        (self.deviation.len() - self.gaps.len()) as f64
    }

    /// Sets `x` and `u`, and returns the squared Mahalanobis distance of the observed values.
    fn observe(&mut self, row: &[f64], mean: &[f64]) -> f64 {
        let Filled { pattern, order, .. } = self.filled;
        self.deviation.iter_mut().zip(order).for_each(|(x, &v)| *x = row[v] - mean[v]);
        self.gaps.iter().for_each(|&v| self.deviation[v] = 0.0);

        self.scores.clear();
        self.scores.extend(self.solved_loadings.iter().map(|solved| dot(solved, &self.deviation)));
        self.score_precision.forward(&mut self.scores);

        // With `Ψ[o, o] = L D L'` and `e = L⁻¹ x_o`, `x_o'Ω x_o = e'D⁻¹e`.
        self.work.copy_from_slice(&self.deviation);
        pattern.whiten(&self.observed_factor, &mut self.work);
        let term = |(v, e): (usize, &f64)| e * e / self.observed_factor[pattern.diagonal(v)];
        let squares: f64 = self.work.iter().enumerate().map(term).sum();
        // With nearly collinear variables, rounding can take the difference below zero.
        (squares - dot(&self.scores, &self.scores)).max(0.0)
    }

    /// Turns `u` into the scores `R⁻ᵀ (u + spread · noise)`.
    fn finish_scores(&mut self, spread: f64, rng: &mut Rng) {
        if spread > 0.0 {
            self.scores.iter_mut().for_each(|score| *score += spread * normal(rng));
        }
        self.score_precision.backward(&mut self.scores);
    }

    /// What multiplies the noise of an estimate, at this distance. A mean has none.
    fn spread(&self, distance: f64, estimate: Estimate, rng: &mut Rng) -> f64 {
        match estimate {
            Estimate::Mean => 0.0,
            Estimate::Draw => self.tails.draw_spread(distance, self.observed_count(), rng),
        }
    }
}

impl Observation for Continuous<'_> {
    fn set_gaps(&mut self, gaps: &[usize]) -> Result<()> {
        let Filled { pattern, position, order, .. } = self.filled;
        let (factor, solved) = (&mut self.observed_factor, &mut self.solved_loadings);
        self.gaps = gaps.iter().map(|&v| position[v]).collect();
        factor.clone_from(&self.covariance);
        solved.clone_from(&self.loadings);
        for &v in &self.gaps {
            factor[pattern.below(v)].fill(0.0);
            pattern.earlier(v).iter().for_each(|&(_, slot)| factor[slot] = 0.0);
            factor[pattern.diagonal(v)] = 1.0;
            solved.iter_mut().for_each(|column| column[v] = 0.0);
        }
        self.work.fill(0.0);
        pattern.decompose(factor, &mut self.work).map_err(|error| error.relabel(order))?;

        self.score_precision.clear();
        for (h, column) in solved.iter_mut().enumerate() {
            pattern.solve(factor, column);
            let entry = |j: usize| dot(column, &self.loadings[j]) + f64::from(h == j);
            positive(self.score_precision.push(entry), 0)?;
        }
        let log_pivots = (0..pattern.size()).map(|v| factor[pattern.diagonal(v)].ln());
        self.log_det = log_pivots.sum::<f64>() + self.score_precision.log_det(solved.len());
        Ok(())
    }

    fn log_density(&mut self, row: &[f64], mean: &[f64], _: &mut Rng) -> f64 {
        let distance = self.observe(row, mean);
        self.tails.log_kernel(distance, self.observed_count()) - 0.5 * self.log_det
    }

    /// By kriging: with the scores `f` and an unconditional residual `e`, let `y = A f + e`. The
    /// gaps are then `y + Ψ[, o] Ω (x_o - y_o)`.
    fn fill_gaps(&mut self, row: &mut [f64], mean: &[f64], estimate: Estimate, rng: &mut Rng) {
        let Filled { pattern, order, .. } = self.filled;
        let distance = self.observe(row, mean);
        let spread = self.spread(distance, estimate, rng);
        self.work.fill(0.0);
        if spread > 0.0 {
            pattern.colour(&self.factor, &mut self.work, || spread * normal(rng));
        }
        self.finish_scores(spread, rng);
        let (y, error) = (&mut self.work, &mut self.deviation);
        self.loadings.iter().zip(&self.scores).for_each(|(column, &f)| axpy(f, column, y));

        axpy(-1.0, y, error);
        self.gaps.iter().for_each(|&v| error[v] = 0.0);
        pattern.solve(&self.observed_factor, error);
        for &v in &self.gaps {
            row[order[v]] = y[v] + pattern.row_times(&self.covariance, v, error) + mean[order[v]];
        }
    }

    fn scores(
        &mut self,
        row: &[f64],
        mean: &[f64],
        estimate: Estimate,
        rng: &mut Rng,
    ) -> Scores<'_> {
        let distance = self.observe(row, mean);
        let spread = self.spread(distance, estimate, rng);
        self.finish_scores(spread, rng);
        Scores { values: &self.scores, spread }
    }
}
