//! The normal distribution of the factors' scores, as variables are taken out and put back.
//!
//! A variable observes `c'f` with the noise `γ`, where the rest of its row leaves `e = x_v - Z ψ`.
//! Putting it back is a step of the Kalman filter, with the gain `k = V c` and the innovation
//! `ε = e - M c`:
//!
//! ```text
//! V ← V - k k' / g,    M ← M + ε k' / g,    g = γ + c'k.
//! ```
//!
//! Taking it out is the same step with `-γ` in place of `γ`.

use crate::linalg::{cross_product, dot, padded, subtract_terms, Cholesky, Columns};

pub(super) struct Scores {
    /// `M`, `V` and `M'M`.
    pub(super) means: Columns,
    covariance: Columns,
    pub(super) gram: Columns,
    /// The number of each factor, as the kernels take them.
    factors: Vec<u32>,
    /// `k`, and two more vectors with a value for each factor.
    gain: Vec<f64>,
    products: Vec<f64>,
    weights: Vec<f64>,
}

impl Scores {
    /// From `V⁻¹` and `Z W`.
    pub(super) fn new(precision: &Columns, mut means: Columns) -> Self {
        let count = precision.count();
        let root = Cholesky::of(count, |i, j| precision.column(i)[j]);
        let mut covariance = Columns::identity(count);
        for matrix in [&mut covariance, &mut means] {
            root.forward_rows(matrix);
            root.backward_rows(matrix);
        }
        let [gain, products, weights] = [(); 3].map(|()| vec![0.0; padded(count)]);
        let (gram, factors) = (cross_product(&means, &means), (0..count as u32).collect());
        Self { means, covariance, gram, factors, gain, products, weights }
    }

    /// `c'V c`, for padded partial loadings. It leaves the gain for [`Self::observe`].
    pub(super) fn variance_of(&mut self, partial: &[f64]) -> f64 {
        self.covariance.dots(&self.factors, partial, &mut self.gain);
        dot(partial, &self.gain)
    }

    /// Turns `e` into `ε = e - M c`.
    pub(super) fn take_from(&self, partial: &[f64], residuals: &mut [f64]) {
        subtract_terms(residuals, self.factors.len(), |h| (partial[h], self.means.padded(h)));
    }

    /// The step for the partial loadings last given to [`Self::variance_of`], with `ε` and `g`.
    pub(super) fn observe(&mut self, innovation: &[f64], variance: f64) {
        let Self { means, covariance, gram, factors, gain, products, weights } = self;
        weights.iter_mut().zip(&*gain).for_each(|(weight, gain)| *weight = gain / variance);
        // `M'M` gains `t w' + w t'`, where `w = k / g` and `t = M'ε + ½ |ε|² w`.
        means.dots(factors, innovation, products);
        let half_squares = 0.5 * dot(innovation, innovation);
        products.iter_mut().zip(&*weights).for_each(|(t, weight)| *t += half_squares * weight);
        gram.add_outer(factors, weights, products);
        gram.add_outer(factors, products, weights);
        means.add_outer(factors, weights, innovation);
        gain.iter_mut().for_each(|gain| *gain = -*gain);
        covariance.add_outer(factors, weights, gain);
    }
}
