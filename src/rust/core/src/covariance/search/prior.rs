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

/// The scale of the inverse gamma prior of `τ²`, the value that `τ` starts at, and the prior
/// precision of `μ`.
const WIDTH_SCALE: f64 = 0.1;
const FIRST_WIDTH: f64 = 0.4;
const CENTRE_PRECISION: f64 = 0.25;

/// The random walk on `log λ_v` takes steps of this size at a vertex without edges. Each edge adds
/// the second number to their precision, in relative terms.
const SCALE_STEP: f64 = 1.6;
const EDGE_INFORMATION: f64 = 0.2;

/// A slice is about this many standard deviations wide.
const SLICE_DEVIATIONS: f64 = 5.0;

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
            // The chain must start well below the ceiling.
            EdgePrior::Learned { probability, ceiling: Some(most) } => probability.min(0.5 * most),
            EdgePrior::Flat { probability, .. } | EdgePrior::Learned { probability, .. } => {
                probability
            }
        };
        Self {
            probability,
            width: FIRST_WIDTH,
            centre: 0.0,
            scales: vec![1.0; settings.required.size()],
        }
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
        psi: &mut Sparse,
        precision: impl Fn(usize) -> f64,
        rng: &mut Rng,
    ) {
        let EdgePrior::Learned { probability, ceiling } = settings.prior else {
            return;
        };
        (0..self.scales.len()).for_each(|v| self.draw_scale(v, psi, precision(v), rng));
        self.draw_centre(rng);
        let edges = psi.pairs().count() as f64;
        self.draw_width(edges, psi.pairs().map(|(.., x)| x * x).sum(), rng);
        if let Some(ceiling) = ceiling {
            self.draw_probability(settings, edges, probability, ceiling, rng);
        }
    }

    /// A Metropolis step that multiplies `λ_v` by `exp(t)`. In the present units `λ_v` is 1.
    fn draw_scale(&mut self, v: usize, psi: &mut Sparse, precision: f64, rng: &mut Rng) {
        let squares: f64 = psi.edges[v].iter().map(|(_, x)| (x / self.width).powi(2)).sum();
        let (degree, gap) = (psi.edges[v].len() as f64, 2.0 * self.scales[v].ln() - self.centre);
        let t = SCALE_STEP * normal(rng) / (1.0 + EDGE_INFORMATION * degree).sqrt();
        let growth = t.exp();
        // Twice what each factor loses: `exp(-½ λ_v Ω_vv)`, the slabs of the edges, and the normal
        // density of `log λ_v`. The factor `λ_v^(3/2)` gains `1.5 t`.
        let of_scale = precision * (growth - 1.0);
        let of_slabs = degree * t + squares * (1.0 / growth - 1.0);
        let of_hyperprior = t * (t + 2.0 * gap);
        if accept(1.5 * t - 0.5 * (of_scale + of_slabs + of_hyperprior), rng) {
            self.scales[v] *= growth.sqrt();
            psi.rescale(v, 1.0 / growth.sqrt());
        }
    }

    /// `μ` is the normal mean of the `log λ_v`.
    fn draw_centre(&mut self, rng: &mut Rng) {
        let total: f64 = self.scales.iter().map(|scale| 2.0 * scale.ln()).sum();
        let precision = self.scales.len() as f64 + CENTRE_PRECISION;
        self.centre = total / precision + normal(rng) / precision.sqrt();
    }

    /// `τ² ~ InvGamma(1 + edges/2, scale + squares/2)` above its floor, by a slice step on `log τ`.
    fn draw_width(&mut self, edges: f64, squares: f64, rng: &mut Rng) {
        let log_density = |log_width: f64| {
            if log_width < NARROWEST_SLAB.ln() {
                return f64::NEG_INFINITY;
            }
            -(2.0 + edges) * log_width - (WIDTH_SCALE + 0.5 * squares) * (-2.0 * log_width).exp()
        };
        let slice_width = SLICE_DEVIATIONS / (2.0 + edges).sqrt();
        self.width = slice(self.width.ln(), slice_width, log_density, rng).exp();
    }

    /// `ρ ~ Beta(1 + present, 1/ρ₀ - 1 + absent)` below its ceiling, by a slice step on `log ρ`.
    /// Only the pairs that are free to change count.
    fn draw_probability(
        &mut self,
        settings: &SearchSettings,
        edges: f64,
        nominal: f64,
        ceiling: f64,
        rng: &mut Rng,
    ) {
        let p = self.scales.len() as f64;
        let present = edges - (settings.required.entry_count() as f64 - p);
        let absent = 0.5 * p * (p - 1.0) - edges - (settings.forbidden.entry_count() as f64 - p);
        let log_density = |x: f64| {
            if x >= ceiling.ln() {
                return f64::NEG_INFINITY;
            }
            (1.0 + present) * x + (1.0 / nominal - 2.0 + absent) * (-x.exp()).ln_1p()
        };
        let slice_width = SLICE_DEVIATIONS / (1.0 + present).sqrt();
        self.probability = slice(self.probability.ln(), slice_width, log_density, rng).exp();
    }
}
