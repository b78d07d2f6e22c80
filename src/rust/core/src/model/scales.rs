//! The learned prior on a graph: a scale for each variable, and one strength for all.
//!
//! The prior's scale is `λ_v = 2 s_v θ_v`, so that `Ω_vv` has the prior mean `1/θ_v` at any strength.
//! `θ_v` is Gamma(½, rate ½) in units of the sample variance.

use std::ops::Range;
use std::sync::Arc;

use super::block::Block;
use super::sample::Sample;
use super::step::Context;
use super::strength::Strength;
use crate::covariance::{Conditional, Parameters, Saved};
use crate::error::Result;
use crate::linalg::dot;
use crate::random::{accept, gamma, normal, slice, uniform, Rng};

/// The gamma prior of one `θ_v`. Only the evidence departs from the default.
#[derive(Clone, Copy)]
pub(crate) struct Hyperprior {
    pub(crate) shape: f64,
    pub(crate) rate: f64,
}

impl Hyperprior {
    pub(crate) const DEFAULT: Self = Self { shape: 0.5, rate: 0.5 };
}

/// A normal factor `exp(-½ precision (u - centre)²)` on the prior of `u`. Only the evidence has
/// one.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tilt {
    pub(crate) centre: f64,
    pub(crate) precision: f64,
}

/// A chain starts with this `θ_v`, and with `u` spread over this range.
const FIRST_THETA: f64 = 0.7;
const FIRST_U: Range<f64> = 1.0..3.0;

/// The slice for `u` is about this many standard deviations wide.
const SLICE_DEVIATIONS: f64 = 10.0;

/// The best step of a random walk in one dimension, in standard deviations (Gelman, Roberts and
/// Gilks 1996).
const WALK_DEVIATIONS: f64 = 2.4;

pub(crate) struct Scales<'a> {
    block: &'a Block,
    strength: Arc<Strength>,
    /// `log(m + 2)`.
    pub(crate) u: f64,
    pub(crate) thetas: Vec<f64>,
    /// What they give the covariance step.
    pub(crate) prior: Parameters,
}

impl<'a> Scales<'a> {
    pub(crate) fn new(block: &'a Block, strength: Arc<Strength>, u: f64) -> Self {
        let thetas = vec![FIRST_THETA; block.variables.len()];
        let prior = Parameters { diagonal: thetas.clone(), shape: thetas.clone() };
        let mut scales = Self { block, strength, u, prior, thetas };
        scales.apply();
        scales
    }

    pub(super) fn random(block: &'a Block, strength: Arc<Strength>, rng: &mut Rng) -> Self {
        Self::new(block, strength, FIRST_U.start + (FIRST_U.end - FIRST_U.start) * uniform(rng))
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
            self.prior.diagonal[v] = 2.0 * self.exponent(v, m) * theta;
            self.prior.shape[v] = self.strength.shapes[self.block.variables[v]] + m;
        }
    }

    /// Draws `u` with the scales integrated out, given `log |Ψ|` and the diagonal of `Ω`.
    ///
    /// Integrating `θ_v` out leaves `(Ω_vv + 1/(2 s_v))^-(s_v + ½)`, and the shape gives
    /// `|Ψ|^(-m/2)`.
    pub(crate) fn draw_strength(
        &mut self,
        log_det: f64,
        precisions: &[f64],
        tilt: Tilt,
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
            self.strength.log_weight(u) - misfit - 0.5 * tilt.precision * (u - tilt.centre).powi(2)
        };
        // Each edge adds about a half to the precision of `u`.
        let width = SLICE_DEVIATIONS / (2.0 + 0.5 * self.strength.edges + tilt.precision).sqrt();
        self.u = slice(self.u, width, log_density, rng);
    }

    /// Draws each `θ_v`, and then rescales it together with its row of `Ψ`: under a strong prior
    /// neither can move far alone. Returns the multipliers that the caller must apply to `Ψ`.
    ///
    /// `θ_v ~ Gamma(s_v + shape, rate + s_v Ω_vv)`. Multiplying the row by `t` and `θ_v` by `t²`
    /// then leaves the prior of `Ψ` as it is, so only the likelihood and the prior of `θ_v` decide.
    pub(crate) fn draw_scales(
        &mut self,
        residuals: Sample,
        precisions: &[f64],
        prior_of: impl Fn(usize) -> Hyperprior,
        context: &mut Context,
    ) -> Vec<f64> {
        let (m, df, rng) = (Strength::of(self.u), residuals.df, &mut *context.rng);
        let mut multipliers = vec![1.0; precisions.len()];
        context.psi.scan(&mut residuals.rows.clone(), |given, column| {
            let Conditional { variable: v, precision, gradient } = given;
            let (s, Hyperprior { shape, rate }) = (self.exponent(v, m), prior_of(v));
            let theta = gamma(s + shape, rng) / (rate + s * precisions[v]);
            // To the likelihood, the move divides the column `x` by `t`. That changes
            // `½ tr(Ω X'X)`, whose part in `x` is `½ own + (x'gradient - own)`.
            let log_t = WALK_DEVIATIONS * normal(rng) / (2.0 * df + 4.0 * shape).sqrt();
            let (t, own) = (log_t.exp(), precision * dot(column, column));
            let misfit =
                0.5 * own * (1.0 / (t * t) - 1.0) + (dot(column, gradient) - own) * (1.0 / t - 1.0);
            if accept((2.0 * shape - df) * log_t - misfit - rate * theta * (t * t - 1.0), rng) {
                column.iter_mut().for_each(|x| *x /= t);
                multipliers[v] = t;
            }
            self.thetas[v] = theta * multipliers[v] * multipliers[v];
        });
        self.apply();
        multipliers
    }

    /// Draws the strength, and then as [`Self::draw_scales`].
    pub(crate) fn draw(&mut self, residuals: Sample, context: &mut Context) -> Vec<f64> {
        let precisions = context.psi.precisions();
        self.draw_strength(context.psi.log_det(), &precisions, Tilt::default(), context.rng);
        self.draw_scales(residuals, &precisions, |_| Hyperprior::DEFAULT, context)
    }

    /// The log prior density of `log t`, if `θ_v` were multiplied by `t²`.
    pub(super) fn log_scale_prior(&self, v: usize, log_t: f64) -> f64 {
        let Hyperprior { shape, rate } = Hyperprior::DEFAULT;
        2.0 * shape * log_t - rate * self.thetas[v] * (2.0 * log_t).exp()
    }

    pub(super) fn stretch(&mut self, multipliers: &[f64]) {
        self.thetas.iter_mut().zip(multipliers).for_each(|(theta, t)| *theta *= t * t);
        self.apply();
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
