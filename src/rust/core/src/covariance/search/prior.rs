//! The prior of a search, and the draws of its hyperparameters.
//!
//! The learned prior is proportional to
//!
//! ```text
//! ρ^edges (1 - ρ)^(pairs - edges) ∏_edges N(Ψ_uv; 0, τ² λ_u λ_v) ∏ λ_v^(3/2) |Ψ|^(-5/2) exp(-½ Σ λ_v Ω_vv)
//! ```
//!
//! with `ρ ~ Beta(1, 1/ρ₀ - 1)` below a ceiling, `τ² ~ InvGamma(1, 0.1)` above a floor,
//! `log λ_v ~ N(μ, 1)` and `μ ~ N(0, 4)`. The flat prior fixes `λ = 1` and `ρ`, and has `½` in place
//! of the slab.

use std::f64::consts::LN_2;

use super::settings::{EdgePrior, SearchSettings};
use crate::covariance::by_rows::{Slab, Sparse};
use crate::random::{accept, normal, slice, Rng};

/// The least `τ`. Variances are about 0.4 in these units, so it is wide for a correlation. With many
/// rows a narrower slab would fill the graph with tiny edges, and overstate their probabilities.
const NARROWEST_SLAB: f64 = 0.3;

/// The prior has the factor `|Ψ|^(-PRIOR_EXPONENT / 2)`.
pub(super) const PRIOR_EXPONENT: f64 = 5.0;

pub(super) struct Prior {
    /// `ρ`, `τ` and `μ`.
    pub(super) probability: f64,
    pub(super) width: f64,
    pub(super) centre: f64,
    /// `√λ`: the chain's units over the search's.
    pub(super) scales: Vec<f64>,
}

impl Prior {
    pub(super) fn new(settings: &SearchSettings) -> Self {
        let probability = match settings.prior {
            EdgePrior::Learned { probability, ceiling: Some(most) } => probability.min(0.5 * most),
            EdgePrior::Flat { probability, .. } | EdgePrior::Learned { probability, .. } => {
                probability
            }
        };
        Self { probability, width: 0.4, centre: 0.0, scales: vec![1.0; settings.required.size()] }
    }

    pub(super) fn slab(&self, settings: &SearchSettings) -> Slab {
        let log_odds = (self.probability / (1.0 - self.probability)).ln();
        match settings.prior {
            EdgePrior::Flat { .. } => Slab { log_weight: log_odds - LN_2, precision: 0.0 },
            EdgePrior::Learned { .. } => Slab::normal(self.width.powi(2), log_odds),
        }
    }

    /// Draws the hyperparameters, and puts `psi` into the new units. `precision` gives `Ω_vv`.
    pub(super) fn draw(
        &mut self,
        settings: &SearchSettings,
        (psi, precision): (&mut Sparse, impl Fn(usize) -> f64),
        rng: &mut Rng,
    ) {
        let EdgePrior::Learned { probability, ceiling } = settings.prior else {
            return;
        };
        for v in 0..self.scales.len() {
            let squares: f64 = psi.edges[v].iter().map(|(_, x)| (x / self.width).powi(2)).sum();
            let (degree, gap) =
                (psi.edges[v].len() as f64, 2.0 * self.scales[v].ln() - self.centre);
            // A step `t` multiplies `λ_v` by `exp(t)`.
            let t = 1.6 * normal(rng) / (1.0 + 0.2 * degree).sqrt();
            let growth = t.exp();
            let slab = degree * t + squares * (1.0 / growth - 1.0);
            if accept(
                1.5 * t - 0.5 * (precision(v) * (growth - 1.0) + slab + t * (t + 2.0 * gap)),
                rng,
            ) {
                self.scales[v] *= growth.sqrt();
                psi.rescale(v, 1.0 / growth.sqrt());
            }
        }
        let p = self.scales.len() as f64;
        let total: f64 = self.scales.iter().map(|scale| 2.0 * scale.ln()).sum();
        self.centre = total / (p + 0.25) + normal(rng) / (p + 0.25).sqrt();
        let (edges, squares) =
            psi.pairs().fold((0.0, 0.0), |(n, sum), (.., x)| (n + 1.0, sum + x * x));
        let log_density = |log_width: f64| match log_width >= NARROWEST_SLAB.ln() {
            true => -(2.0 + edges) * log_width - (0.1 + 0.5 * squares) * (-2.0 * log_width).exp(),
            false => f64::NEG_INFINITY,
        };
        self.width = slice(self.width.ln(), 5.0 / (2.0 + edges).sqrt(), log_density, rng).exp();
        if let Some(ceiling) = ceiling {
            let [required, forbidden] = [&settings.required, &settings.forbidden]
                .map(|graph| graph.entry_count() as f64 - p);
            let absent = 0.5 * p * (p - 1.0) - edges - forbidden;
            let (ones, zeros) = (1.0 + edges - required, 1.0 / probability - 2.0 + absent);
            let log_density = |x: f64| match x < ceiling.ln() {
                true => ones * x + zeros * (-x.exp()).ln_1p(),
                false => f64::NEG_INFINITY,
            };
            self.probability =
                slice(self.probability.ln(), 5.0 / ones.sqrt(), log_density, rng).exp();
        }
    }
}
