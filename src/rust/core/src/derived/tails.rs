//! The tails of a latent row: normal, or Student's t with the same covariance.
//!
//! A t row is a normal one times a *spread* `s`, where `s² = (ν - 2) / χ²_ν`. Below, `d` is the
//! squared Mahalanobis distance of `m` observed values, under their covariance.

use std::f64::consts::{PI, TAU};

use super::draws::Draw;
use crate::random::{gamma, Rng};

#[derive(Clone, Copy)]
pub(super) enum Tails {
    Normal,
    Student { nu: f64 },
}

impl Tails {
    pub(super) fn of(draw: &Draw) -> Self {
        match draw.parameter("nu") {
            [] => Self::Normal,
            values => Self::Student { nu: values[0] },
        }
    }

    /// The log density of the `m` values, apart from `-½ log |Σ|`.
    pub(super) fn log_kernel(self, d: f64, m: f64) -> f64 {
        match self {
            Self::Normal => -0.5 * (d + m * TAU.ln()),
            Self::Student { nu } => {
                libm::lgamma(0.5 * (nu + m))
                    - libm::lgamma(0.5 * nu)
                    - 0.5 * m * (PI * (nu - 2.0)).ln()
                    - 0.5 * (nu + m) * (d / (nu - 2.0)).ln_1p()
            }
        }
    }

    /// Draws the spread given those values: `s² = (ν - 2 + d) / χ²_(ν + m)`.
    pub(super) fn draw_spread(self, d: f64, m: f64, rng: &mut Rng) -> f64 {
        match self {
            Self::Normal => 1.0,
            Self::Student { nu } => (0.5 * (nu - 2.0 + d) / gamma(0.5 * (nu + m), rng)).sqrt(),
        }
    }
}
