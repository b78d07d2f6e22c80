//! Normal or Student rows with gaps: their density, and the missing values given the rest.
//!
//! `Ψ` is handled by sparse solves and the factors by the Woodbury identity, so no `p × p` matrix is
//! formed. Vectors are in the positions of the filled pattern.

use std::f64::consts::{PI, TAU};

use super::draws::Draw;
use crate::error::{positive, Result};
use crate::graph::Filled;
use crate::linalg::{axpy, dot, Cholesky};
use crate::random::{gamma, normal, Rng};

/// The log density of `count` values, apart from `-½ log |Σ|`, at a squared Mahalanobis distance.
pub(super) fn log_kernel(distance: f64, count: f64, nu: Option<f64>) -> f64 {
    let Some(nu) = nu else {
        return -0.5 * (distance + count * TAU.ln());
    };
    libm::lgamma(0.5 * (nu + count))
        - libm::lgamma(0.5 * nu)
        - 0.5 * count * (PI * (nu - 2.0)).ln()
        - 0.5 * (nu + count) * (distance / (nu - 2.0)).ln_1p()
}

/// What multiplies a row's conditional standard deviations, given such values.
pub(super) fn draw_spread(distance: f64, count: f64, nu: Option<f64>, rng: &mut Rng) -> f64 {
    nu.map_or(1.0, |nu| (0.5 * (nu - 2.0 + distance) / gamma(0.5 * (nu + count), rng)).sqrt())
}

pub(super) struct Normal<'a> {
    filled: &'a Filled,
    nu: Option<f64>,
    covariance: Vec<f64>,
    factor: Vec<f64>,
    /// By factor.
    loadings: Vec<Vec<f64>>,
    gaps: Vec<usize>,
    /// The factor of `Ψ` with the identity in place of the gaps' rows and columns, `A` solved by
    /// that, and the factor of the scores' precision given the observed values.
    masked: Vec<f64>,
    weights: Vec<Vec<f64>>,
    core: Cholesky,
    /// The last row's deviation from its mean, and its whitened scores.
    residual: Vec<f64>,
    scores: Vec<f64>,
    work: Vec<f64>,
}

impl<'a> Normal<'a> {
    pub(super) fn new(filled: &'a Filled, draw: &Draw) -> Result<Self> {
        let (mut covariance, mut factor) = (vec![0.0; filled.pattern.slot_count()], Vec::new());
        filled.load(draw.values, &mut covariance);
        filled.factorise(draw.values, &mut factor)?;
        let column = |h| filled.order.iter().map(|&v| draw.loadings_of(v)[h]).collect();
        Ok(Self {
            filled,
            nu: draw.nu,
            covariance,
            factor,
            loadings: (0..draw.factors()).map(column).collect(),
            gaps: Vec::new(),
            masked: Vec::new(),
            weights: Vec::new(),
            core: Cholesky::default(),
            residual: vec![0.0; draw.size],
            scores: Vec::new(),
            work: vec![0.0; draw.size],
        })
    }

    /// A normal row with covariance `Σ`, by variable.
    pub(super) fn draw(&mut self, rng: &mut Rng) -> Vec<f64> {
        self.filled.pattern.colour(&self.factor, &mut self.work, || normal(rng));
        self.loadings.iter().for_each(|loadings| axpy(normal(rng), loadings, &mut self.work));
        self.filled.position.iter().map(|&at| self.work[at]).collect()
    }

    /// Prepares for rows that lack these variables, and returns `log |Σ|` on the others.
    pub(super) fn mask(&mut self, gaps: &[usize]) -> Result<f64> {
        let Filled { pattern, position, order, .. } = self.filled;
        self.gaps = gaps.iter().map(|&v| position[v]).collect();
        self.masked.clone_from(&self.covariance);
        self.weights.clone_from(&self.loadings);
        for &v in &self.gaps {
            self.masked[pattern.below(v)].fill(0.0);
            pattern.earlier(v).iter().for_each(|&(_, slot)| self.masked[slot] = 0.0);
            self.masked[pattern.diagonal(v)] = 1.0;
            self.weights.iter_mut().for_each(|weights| weights[v] = 0.0);
        }
        self.work.fill(0.0);
        pattern
            .decompose(&mut self.masked, &mut self.work)
            .map_err(|error| error.relabel(order))?;
        self.core.clear();
        for (h, weights) in self.weights.iter_mut().enumerate() {
            pattern.solve(&self.masked, weights);
            positive(self.core.push(|j| dot(weights, &self.loadings[j]) + f64::from(h == j)), 0)?;
        }
        let pivots = (0..pattern.size()).map(|v| self.masked[pattern.diagonal(v)].ln());
        Ok(pivots.sum::<f64>() + self.core.log_det(self.core.size()))
    }

    /// Takes a row's deviation from its mean, by variable, and returns the squared Mahalanobis
    /// distance of its observed values.
    pub(super) fn observe(&mut self, deviation: &[f64]) -> f64 {
        let pattern = &self.filled.pattern;
        self.residual.iter_mut().zip(&self.filled.order).for_each(|(x, &v)| *x = deviation[v]);
        self.gaps.iter().for_each(|&v| self.residual[v] = 0.0);
        self.scores.clear();
        self.scores.extend(self.weights.iter().map(|weights| dot(weights, &self.residual)));
        self.core.forward(&mut self.scores);
        self.work.copy_from_slice(&self.residual);
        pattern.whiten(&self.masked, &mut self.work);
        let terms =
            self.work.iter().enumerate().map(|(v, e)| e * e / self.masked[pattern.diagonal(v)]);
        // With nearly collinear variables, rounding can take the difference below zero.
        (terms.sum::<f64>() - dot(&self.scores, &self.scores)).max(0.0)
    }

    /// Fills the gaps of a deviation with a conditional draw, or without `rng` with the conditional
    /// mean. A draw is an unconditional one, corrected by kriging its error on the observed values.
    pub(super) fn complete(&mut self, deviation: &mut [f64], rng: Option<&mut Rng>) {
        let (distance, pattern) = (self.observe(deviation), &self.filled.pattern);
        self.work.fill(0.0);
        if let Some(rng) = rng {
            let spread =
                draw_spread(distance, (pattern.size() - self.gaps.len()) as f64, self.nu, rng);
            pattern.colour(&self.factor, &mut self.work, || spread * normal(rng));
            self.scores.iter_mut().for_each(|score| *score += spread * normal(rng));
        }
        self.core.backward(&mut self.scores);
        self.loadings
            .iter()
            .zip(&self.scores)
            .for_each(|(a, &score)| axpy(score, a, &mut self.work));
        axpy(-1.0, &self.work, &mut self.residual);
        self.gaps.iter().for_each(|&v| self.residual[v] = 0.0);
        pattern.solve(&self.masked, &mut self.residual);
        for &v in &self.gaps {
            deviation[self.filled.order[v]] =
                self.work[v] + pattern.row_times(&self.covariance, v, &self.residual);
        }
    }
}
