//! The learned prior on a graph: a scale for each variable, and one strength for all.
//!
//! The prior's scale is `λ_v = 2 s_v θ_v`, so that `Ω_vv` has the prior mean `1/θ_v` at any strength.
//! `θ_v` is Gamma(½, rate ½) in units of the sample variance.

use std::sync::Arc;

use super::block::Block;
use super::sample::Sample;
use super::step::Context;
use super::strength::Strength;
use crate::covariance::{Conditional, Saved};
use crate::error::Result;
use crate::linalg::dot;
use crate::random::{accept, gamma, normal, slice, Rng};

/// The gamma prior of one `θ_v`. Only the evidence departs from the default.
#[derive(Clone, Copy)]
pub(crate) struct Hyperprior {
    pub(crate) shape: f64,
    pub(crate) rate: f64,
}

impl Hyperprior {
    pub(crate) const DEFAULT: Self = Self { shape: 0.5, rate: 0.5 };
}

pub(crate) struct Scales<'a> {
    block: &'a Block,
    strength: Arc<Strength>,
    /// `log(m + 2)`.
    pub(crate) u: f64,
    pub(crate) thetas: Vec<f64>,
    /// What they give the covariance step: the diagonal of the scale, and the shape.
    pub(crate) prior: [Vec<f64>; 2],
}

impl<'a> Scales<'a> {
    pub(crate) fn new(block: &'a Block, strength: Arc<Strength>, u: f64) -> Self {
        let thetas = vec![0.7; block.variables.len()];
        let mut scales =
            Self { block, strength, u, prior: [thetas.clone(), thetas.clone()], thetas };
        scales.apply();
        scales
    }

    /// `m`.
    pub(super) fn strength(&self) -> f64 {
        Strength::of(self.u)
    }

    /// `s_v` at the strength `m`.
    pub(crate) fn exponent(&self, v: usize, m: f64) -> f64 {
        self.strength.exponents[self.block.variables[v]] + 0.5 * m
    }

    /// Brings the prior up to date.
    pub(crate) fn apply(&mut self) {
        let m = Strength::of(self.u);
        for (v, theta) in self.thetas.iter().enumerate() {
            self.prior[0][v] = 2.0 * self.exponent(v, m) * theta;
            self.prior[1][v] = self.strength.shapes[self.block.variables[v]] + m;
        }
    }

    /// Draws `u` with the scales integrated out, under a prior tilted by `exp(-½ pull (u - centre)²)`.
    pub(crate) fn draw_strength(
        &mut self,
        (log_det, precisions): (f64, &[f64]),
        (centre, pull): (f64, f64),
        rng: &mut Rng,
    ) {
        let log_density = |u: f64| {
            if Strength::log_prior(u).is_infinite() {
                return f64::NEG_INFINITY;
            }
            let m = Strength::of(u);
            let term = |(v, precision): (usize, &f64)| {
                let s = self.exponent(v, m);
                (s + 0.5) * (precision + 0.5 / s).ln()
            };
            let misfit = precisions.iter().enumerate().map(term).sum::<f64>() + 0.5 * m * log_det;
            self.strength.log_weight(u) - misfit - 0.5 * pull * (u - centre).powi(2)
        };
        let width = 10.0 / (2.0 + 0.5 * self.strength.edges + pull).sqrt();
        self.u = slice(self.u, width, log_density, rng);
    }

    /// Draws each `θ_v`, and then rescales it together with its row of `Ψ`: under a strong prior
    /// neither can move far alone. Returns the factors that the caller must apply to `Ψ`.
    pub(crate) fn draw_scales(
        &mut self,
        residuals: Sample,
        (precisions, prior_of): (&[f64], impl Fn(usize) -> Hyperprior),
        context: &mut Context,
    ) -> Vec<f64> {
        let (m, df, rng) = (Strength::of(self.u), residuals.df, &mut *context.rng);
        let mut factors = vec![1.0; precisions.len()];
        context.psi.scan(&mut residuals.rows.clone(), |given, column| {
            let Conditional { variable: v, precision, gradient } = given;
            let (s, Hyperprior { shape, rate }) = (self.exponent(v, m), prior_of(v));
            let theta = gamma(s + shape, rng) / (rate + s * precisions[v]);
            // To the likelihood, multiplying the row of `Ψ` by `t` is dividing the residuals by it.
            let log_t = 2.4 * normal(rng) / (2.0 * df + 4.0 * shape).sqrt();
            let (t, own) = (log_t.exp(), precision * dot(column, column));
            let misfit =
                0.5 * own * (1.0 / (t * t) - 1.0) + (dot(column, gradient) - own) * (1.0 / t - 1.0);
            if accept((2.0 * shape - df) * log_t - misfit - rate * theta * (t * t - 1.0), rng) {
                column.iter_mut().for_each(|x| *x /= t);
                factors[v] = t;
            }
            self.thetas[v] = theta * factors[v] * factors[v];
        });
        self.apply();
        factors
    }

    /// Draws the strength, and then as [`Self::draw_scales`].
    pub(crate) fn draw(&mut self, residuals: Sample, context: &mut Context) -> Vec<f64> {
        let precisions = context.psi.precisions();
        self.draw_strength((context.psi.log_det(), &precisions), (0.0, 0.0), context.rng);
        self.draw_scales(residuals, (&precisions, |_| Hyperprior::DEFAULT), context)
    }

    pub(super) fn save(&self, saved: &mut Saved) {
        saved.put_all("strength", [self.u]);
        saved.put("thetas", self.block.variables.iter().copied().zip(self.thetas.iter().copied()));
    }

    pub(super) fn restore(&mut self, saved: &Saved) -> Result<()> {
        self.u = saved.get("strength", 0)?;
        let thetas = self.block.variables.iter().map(|&v| saved.get("thetas", v));
        self.thetas = thetas.collect::<Result<_>>()?;
        self.apply();
        Ok(())
    }
}
