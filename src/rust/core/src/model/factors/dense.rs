//! Dense factors, with loadings `A[, h] ~ N(0, T_h Φ)`.
//!
//! `√T_h` is half-Cauchy. A learned number of factors is uniform. Given the scores `F` the loadings
//! integrate out, and the rows `X` are matrix normal: `I + F T F'` between rows, and `Φ` between
//! columns. So an edge never has to wait for loadings to make room for it.

use std::f64::consts::FRAC_PI_2;

use nalgebra::DMatrix;

use super::noise::ScoreNoise;
use super::phi::Phi;
use crate::covariance::LowRank;
use crate::linalg::{add_product, cross_product, dot, outer_product, product, Cholesky, Columns};
use crate::random::{accept, gamma, pick, slice, uniform, Rng};

/// The scale of the prior of `√T_h`.
const SCALE: f64 = 0.32;

/// The width of the slice for `log T_h`, about that of its prior.
const SLICE_WIDTH: f64 = 3.0;

/// The log prior density of `log T_h`.
fn log_prior(variance: f64) -> f64 {
    0.5 * variance.ln() - (variance / (SCALE * SCALE)).ln_1p()
}

pub(super) struct Dense {
    pub(super) loadings: Columns,
    /// `T`.
    pub(super) variances: Vec<f64>,
    /// The most factors, if their number is learned.
    pub(super) most: Option<usize>,
}

/// All that the loadings need of the rows: `F'F` and `F'X`. With a learned number of factors, the
/// last column of `F` is one that may be born.
#[must_use]
pub(super) struct Integrated {
    gram: Columns,
    cross: Columns,
    df: f64,
}

impl Dense {
    pub(super) fn new(size: usize, most: Option<usize>) -> Self {
        Self { loadings: Columns::zeros(0, size), variances: Vec::new(), most }
    }

    pub(super) fn start(&mut self, loadings: Columns) {
        self.variances = vec![SCALE * SCALE; loadings.rows()];
        self.loadings = loadings;
    }

    /// Draws the scores, and makes the rows independent with covariance `Φ`.
    pub(super) fn integrate_out(
        &mut self,
        rows: &mut Columns,
        df: f64,
        phi: Phi,
        noise: &mut ScoreNoise,
        rng: &mut Rng,
    ) -> Integrated {
        let k = self.variances.len();
        let low_rank = LowRank::with_solved(&self.loadings, phi.solve(&self.loadings));
        let mut scores = low_rank.draw_scores(rows, &noise.columns(k, rng));
        (0..k).for_each(|h| self.rescale(h, scores.column_mut(h), df, rng));
        let unborn = if self.most.is_some() { 1 } else { 0 };
        let all = scores.beside(&noise.columns(unborn, rng));
        let integrated =
            Integrated { gram: cross_product(&all, &all), cross: cross_product(&all, rows), df };
        self.whiten(rows, &scores, &integrated);
        integrated
    }

    /// Trades the size of a factor's scores against `T_h`, which leaves the likelihood as it is.
    /// The scores get a new squared length from their prior, `χ²` on `df`, so the prior of `T_h`
    /// decides.
    fn rescale(&mut self, h: usize, scores: &mut [f64], df: f64, rng: &mut Rng) {
        let (growth, variance) =
            (2.0 * gamma(0.5 * df, rng) / dot(scores, scores), self.variances[h]);
        if accept(log_prior(variance / growth) - log_prior(variance), rng) {
            let root = growth.sqrt();
            scores.iter_mut().for_each(|f| *f *= root);
            self.loadings.scale_row(h, 1.0 / root);
            self.variances[h] /= growth;
        }
    }

    /// Multiplies by a square root of `(I + F T F')⁻¹`, which is `I - F (R + T^-½)⁻ᵀ R⁻¹ F'` where
    /// `R R' = F'F + T⁻¹` (Andrews 1968).
    fn whiten(&self, rows: &mut Columns, scores: &Columns, integrated: &Integrated) {
        let kept = Vec::from_iter(0..self.variances.len());
        let factor = self.precision(&integrated.gram, &kept);
        let (mut shifted, mut weights) = (factor.clone(), scores.clone());
        shifted.add_to_diagonal(|h| self.variances[h].sqrt().recip());
        shifted.forward_rows(&mut weights);
        factor.backward_rows(&mut weights);
        let unborn = Columns::zeros(weights.rows(), integrated.cross.rows() - kept.len());
        add_product(rows, -1.0, &weights.beside(&unborn), &integrated.cross);
    }

    /// The factor of `F'F + T⁻¹`, on the `kept` columns of `F`.
    fn precision(&self, gram: &Columns, kept: &[usize]) -> Cholesky {
        let prior = |i: usize, j: usize| if i == j { 1.0 / self.variances[i] } else { 0.0 };
        Cholesky::of(kept.len(), |i, j| gram.column(kept[i])[kept[j]] + prior(i, j))
    }

    /// Draws the number of factors and `T`, and then the loadings.
    pub(super) fn draw(
        &mut self,
        Integrated { gram, cross, df }: Integrated,
        phi: Phi,
        rng: &mut Rng,
    ) {
        let squares = outer_product(&cross, &phi.solve(&cross));
        let kept = self.draw_variances(&gram, &squares, df, cross.count() as f64, rng);
        // `A' = K F'X + R⁻ᵀ noise`, where `K = R⁻ᵀ R⁻¹`. The small matrices are found first.
        let (factor, k) = (self.precision(&gram, &kept), kept.len());
        let mut root = Columns::identity(k);
        factor.forward_rows(&mut root);
        let (covariance, mut weights) =
            (outer_product(&root, &root), Columns::zeros(k, cross.rows()));
        for (i, &h) in kept.iter().enumerate() {
            weights.column_mut(h).copy_from_slice(covariance.column(i));
        }
        self.loadings = product(&weights, &cross);
        add_product(&mut self.loadings, 1.0, &root, &phi.coloured(k, rng));
    }

    /// Returns the columns of `F` that are factors now. `squares` is `F'X Φ⁻¹ X'F`, and `size` is
    /// `p`.
    fn draw_variances(
        &mut self,
        gram: &Columns,
        squares: &Columns,
        df: f64,
        size: f64,
        rng: &mut Rng,
    ) -> Vec<usize> {
        let mut likelihood = Likelihood::new(gram, squares, size);
        self.variances.iter().enumerate().for_each(|(h, &variance)| likelihood.set(h, variance));
        if let Some(most) = self.most {
            self.birth_or_death(&mut likelihood, &Births::new(df, size), most, rng);
        }
        let kept = Vec::from_iter((0..gram.count()).filter(|&h| likelihood.variances[h] > 0.0));
        for &h in &kept {
            let of_variance = likelihood.of_variance(h);
            let log_density = |x: f64| of_variance(x.exp()) + log_prior(x.exp());
            let drawn = slice(likelihood.variances[h].ln(), SLICE_WIDTH, log_density, rng).exp();
            likelihood.set(h, drawn);
        }
        self.variances = kept.iter().map(|&h| likelihood.variances[h]).collect();
        kept
    }

    /// A reversible jump that gives the last column of `F` a variance, or sets another's to zero.
    fn birth_or_death(
        &self,
        likelihood: &mut Likelihood,
        births: &Births,
        most: usize,
        rng: &mut Rng,
    ) {
        let (present, k) = (&self.variances, self.variances.len());
        if uniform(rng) < 0.5 {
            let (variance, of_new) = (births.draw(rng), likelihood.of_variance(k));
            let log_weight = births.mean_weight(present.iter().chain([&variance])).ln();
            if k < most && accept(of_new(variance) - of_new(0.0) - log_weight, rng) {
                likelihood.set(k, variance);
            }
        } else if k > 0 {
            let h = pick(&Vec::from_iter(present.iter().map(|&t| births.weight(t))), rng);
            let (of_old, log_weight) =
                (likelihood.of_variance(h), births.mean_weight(present.iter()).ln());
            if accept(of_old(0.0) - of_old(present[h]) + log_weight, rng) {
                likelihood.set(h, 0.0);
            }
        }
    }
}

/// Proposes the `T` of a new factor, and which factor is to die.
///
/// A new factor's scores are noise, so the likelihood lets it in only if `T` is below about
/// `1 / (df √p)`. So `√T` is proposed half-Cauchy on that scale. A factor is chosen to die in
/// proportion to its *weight*, which is that density over the prior's. The ratio of the priors and
/// the proposals is then the mean weight of the larger set of factors.
struct Births {
    scale: f64,
}

impl Births {
    fn new(df: f64, size: f64) -> Self {
        Self { scale: ((df + 1.0) * size.sqrt()).sqrt().recip().min(SCALE) }
    }

    fn draw(&self, rng: &mut Rng) -> f64 {
        (self.scale * (FRAC_PI_2 * uniform(rng)).tan()).powi(2)
    }

    fn weight(&self, variance: f64) -> f64 {
        let density = |scale: f64| scale / (scale * scale + variance);
        density(self.scale) / density(SCALE)
    }

    fn mean_weight<'a>(&self, variances: impl Iterator<Item = &'a f64>) -> f64 {
        let weights = Vec::from_iter(variances.map(|&variance| self.weight(variance)));
        weights.iter().sum::<f64>() / weights.len() as f64
    }
}

/// The likelihood of `T`: `-(p/2) log |I + T F'F| + ½ tr(K F'X Φ⁻¹ X'F)`, where `K = (F'F + T⁻¹)⁻¹`.
/// With `W = (I + F T F')⁻¹`, it follows `F'W F = F'F J` and `F'W = J'F'` as each `T_h` changes.
struct Likelihood {
    gram: DMatrix<f64>,
    squares: DMatrix<f64>,
    /// `J = (I + T F'F)⁻¹`.
    inverse: DMatrix<f64>,
    variances: Vec<f64>,
    size: f64,
}

impl Likelihood {
    /// Starts at `T = 0`.
    fn new(gram: &Columns, squares: &Columns, size: f64) -> Self {
        let k = gram.count();
        let (gram, squares) = (gram.to_matrix(), squares.to_matrix());
        Self { gram, squares, inverse: DMatrix::identity(k, k), variances: vec![0.0; k], size }
    }

    /// The log likelihood as a function of one `T_h`, up to a constant. By the Sherman-Morrison
    /// formula, a change `δ` adds `½ (fit · δ / ratio - p log ratio)`, where `ratio = 1 + δ f'W f`
    /// and `fit = f'W X Φ⁻¹ X'W f`.
    fn of_variance(&self, h: usize) -> impl Fn(f64) -> f64 {
        let (own, present, size) = (self.inverse.column(h), self.variances[h], self.size);
        let (information, fit) = (self.gram.column(h).dot(&own), (&self.squares * own).dot(&own));
        // `J_hh = 1 - T_h f'W f`, without the cancellation.
        let left = own[h];
        move |variance| {
            let ratio = left + variance * information;
            0.5 * (fit * (variance - present) / ratio - size * ratio.ln())
        }
    }

    /// Changes one `T_h`, and `J` by rank one.
    fn set(&mut self, h: usize, variance: f64) {
        let own = self.inverse.column(h).clone_owned();
        let across = self.inverse.tr_mul(&self.gram.column(h));
        let change = variance - std::mem::replace(&mut self.variances[h], variance);
        self.inverse.ger(-change / (own[h] + variance * across[h]), &own, &across, 1.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{normal_matrix, streams};

    #[test]
    fn integrating_the_loadings_out_matches_the_matrix_normal_density() {
        let rng = &mut streams(1).next().unwrap();
        let (scores, rows) = (normal_matrix(12, 3, rng), normal_matrix(12, 7, rng));
        let (f, x) = (scores.to_matrix(), rows.to_matrix());
        let between_rows = |t: [f64; 3]| {
            &f * DMatrix::from_diagonal(&t.to_vec().into()) * f.transpose()
                + DMatrix::identity(12, 12)
        };
        let scatter = |t| x.transpose() * between_rows(t).try_inverse().unwrap() * &x;
        let exact = |t| -0.5 * (7.0 * between_rows(t).determinant().ln() + scatter(t).trace());
        let (gram, cross) = (cross_product(&scores, &scores), cross_product(&scores, &rows));
        let squares = outer_product(&cross, &cross);
        let (mut likelihood, t) = (Likelihood::new(&gram, &squares, 7.0), [0.3, 2.0, 0.01]);
        (0..3).for_each(|h| likelihood.set(h, t[h]));
        let of = likelihood.of_variance(1);
        assert!((of(0.0) - of(2.0) - exact([0.3, 0.0, 0.01]) + exact(t)).abs() < 1e-10);

        let (mut factors, mut white) = (Dense::new(7, None), rows.clone());
        factors.variances = t.to_vec();
        factors.whiten(&mut white, &scores, &Integrated { gram, cross, df: 12.0 });
        assert!((white.to_matrix().tr_mul(&white.to_matrix()) - scatter(t)).amax() < 1e-10);
    }
}
