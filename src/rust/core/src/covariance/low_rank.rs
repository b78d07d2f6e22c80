//! `A A' + Ψ`, by the Woodbury identity. Loadings are `A'`, with a column for each variable.

use super::factorised::Factorised;
use crate::linalg::{add_product, axpy, dot, Cholesky, Columns};
use crate::random::{normal_matrix, Rng};

pub(crate) struct LowRank {
    /// `A' Ω`, and its transpose.
    solved: Columns,
    across: Columns,
    /// The factor `R` of the scores' precision `I + A' Ω A`.
    precision: Cholesky,
}

impl LowRank {
    pub(crate) fn new(psi: &Factorised, loadings: &Columns) -> Self {
        Self::with_solved(loadings, psi.solve(loadings))
    }

    /// Over any matrix, of whose inverse `solved` is the product with the loadings.
    pub(crate) fn with_solved(loadings: &Columns, solved: Columns) -> Self {
        let (k, across) = (loadings.rows(), solved.transposed());
        let (mut information, mut precision) = (Columns::zeros(k, k), Cholesky::default());
        add_product(&mut information, 1.0, loadings, &across);
        for h in 0..k {
            precision.push(|j| information.column(h)[j] + f64::from(j == h));
        }
        Self { solved, across, precision }
    }

    /// `X Ω A R⁻ᵀ`.
    fn whitened_scores(&self, rows: &Columns) -> Columns {
        let mut scores = Columns::zeros(rows.rows(), self.precision.size());
        add_product(&mut scores, 1.0, rows, &self.across);
        self.precision.forward_rows(&mut scores);
        scores
    }

    /// The scores of each row, given standard normal `noise` of their shape.
    pub(crate) fn draw_scores(&self, rows: &Columns, noise: &Columns) -> Columns {
        let mut scores = self.whitened_scores(rows);
        axpy(1.0, noise.values(), scores.values_mut());
        self.precision.backward_rows(&mut scores);
        scores
    }

    /// `X (A A' + Ψ)⁻¹`.
    pub(crate) fn solve(&self, psi: &Factorised, rows: &Columns) -> Columns {
        let (mut solved, mut scores) = (psi.solve(rows), self.whitened_scores(rows));
        self.precision.backward_rows(&mut scores);
        add_product(&mut solved, -1.0, &scores, &self.solved);
        solved
    }

    /// What the factors add to the log likelihood of rows that stand for `df`.
    pub(crate) fn log_likelihood_gain(&self, rows: &Columns, df: f64) -> f64 {
        let scores = self.whitened_scores(rows);
        let log_det = self.precision.log_det(self.precision.size());
        0.5 * (dot(scores.values(), scores.values()) - df * log_det)
    }

    /// `V`, such that the inverse is `Ω - V'V`.
    pub(crate) fn into_inverse_terms(mut self) -> Columns {
        (0..self.solved.count()).for_each(|v| self.precision.forward(self.solved.column_mut(v)));
        self.solved
    }
}

/// `count` normal rows with covariance `A A' + Ψ`.
pub(crate) fn coloured(
    count: usize,
    (psi, loadings): (&Factorised, &Columns),
    rng: &mut Rng,
) -> Columns {
    let mut rows = normal_matrix(count, loadings.count(), rng);
    psi.colour(&mut rows);
    add_product(&mut rows, 1.0, &normal_matrix(count, loadings.rows(), rng), loadings);
    rows
}

#[cfg(test)]
mod tests {
    use nalgebra::DMatrix;

    use super::*;
    use crate::random::streams;
    use crate::runner::Control;

    #[test]
    fn solves_and_likelihoods_match_dense_algebra() {
        let rng = &mut streams(1).next().unwrap();
        let dense = |x: &Columns| DMatrix::from_fn(x.rows(), x.count(), |i, v| x.column(v)[i]);
        let variances = Vec::from_iter((1..=9).map(f64::from));
        let psi = Factorised::diagonal(&variances, &Control::default()).unwrap();
        let (loadings, rows) = (normal_matrix(7, 9, rng), normal_matrix(11, 9, rng));
        let (low_rank, x) = (LowRank::new(&psi, &loadings), dense(&rows));
        let without = DMatrix::from_diagonal(&variances.into());
        let with = dense(&loadings).tr_mul(&dense(&loadings)) + &without;
        let solved = &x * with.clone().try_inverse().unwrap();
        assert!((dense(&low_rank.solve(&psi, &rows)) - solved).amax() < 1e-12);
        let log_likelihood = |sigma: DMatrix<f64>| {
            -0.5 * (20.0 * sigma.determinant().ln()
                + (&x * sigma.try_inverse().unwrap() * x.transpose()).trace())
        };
        let gain = log_likelihood(with) - log_likelihood(without);
        assert!((low_rank.log_likelihood_gain(&rows, 20.0) - gain).abs() < 1e-10);
    }
}
