//! `A A' + Ψ`, by the Woodbury identity. Loadings are `A'`, with a column for each variable.

use super::factorised::Factorised;
use crate::linalg::{add_product, axpy, cross_product, outer_product, Cholesky, Columns};
use crate::random::{normal_matrix, Rng};

pub(crate) struct LowRank {
    /// `A' Ω`.
    solved: Columns,
    /// The factor `R` of the scores' precision `I + A' Ω A`.
    precision: Cholesky,
}

impl LowRank {
    pub(crate) fn new(psi: &Factorised, loadings: &Columns) -> Self {
        Self::with_solved(loadings, psi.solve(loadings.clone()))
    }

    /// Over any matrix, of whose inverse `solved` is the product with the loadings.
    pub(crate) fn with_solved(loadings: &Columns, solved: Columns) -> Self {
        let information = outer_product(loadings, &solved);
        let precision =
            Cholesky::of(loadings.rows(), |i, j| information.column(i)[j] + f64::from(i == j));
        Self { solved, precision }
    }

    /// `X (A A' + Ψ)⁻¹`, which is `X Ω` less the scores' means times `A' Ω`.
    pub(crate) fn solve(&self, psi: &Factorised, rows: &Columns) -> Columns {
        let means = self.draw_scores(rows, &Columns::zeros(rows.rows(), self.solved.rows()));
        let mut solved = psi.solve(rows.clone());
        add_product(&mut solved, -1.0, &means, &self.solved);
        solved
    }

    /// The scores of each row `x`, given standard normal `noise` of their shape. They are
    /// `R⁻ᵀ (R⁻¹ A'Ω x + noise)`.
    pub(crate) fn draw_scores(&self, rows: &Columns, noise: &Columns) -> Columns {
        let mut scores = outer_product(rows, &self.solved);
        self.precision.forward_rows(&mut scores);
        axpy(1.0, noise.values(), scores.values_mut());
        self.precision.backward_rows(&mut scores);
        scores
    }

    /// `V`, such that the inverse is `Ω - V'V`.
    pub(crate) fn into_inverse_terms(mut self) -> Columns {
        (0..self.solved.count()).for_each(|v| self.precision.forward(self.solved.column_mut(v)));
        self.solved
    }
}

/// `A A' + Ψ` as a whole matrix.
pub(crate) fn whole_covariance(psi: &Factorised, loadings: &Columns) -> Columns {
    let mut root = Columns::identity(loadings.count());
    psi.colour(&mut root);
    let root = root.above(loadings);
    cross_product(&root, &root)
}

/// `count` normal rows with covariance `A A' + Ψ`.
pub(crate) fn coloured(
    count: usize,
    psi: &Factorised,
    loadings: &Columns,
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
    fn scores_match_dense_algebra() {
        let rng = &mut streams(1).next().unwrap();
        let dense = Columns::to_matrix;
        let variances = Vec::from_iter((1..=9).map(f64::from));
        let psi = Factorised::diagonal(&variances, &Control::default()).unwrap();
        let (loadings, rows) = (normal_matrix(7, 9, rng), normal_matrix(11, 9, rng));
        let (low_rank, x) = (LowRank::new(&psi, &loadings), dense(&rows));
        let (a, diagonal) = (dense(&loadings), DMatrix::from_diagonal(&variances.into()));
        let inverse = (a.tr_mul(&a) + diagonal).try_inverse().unwrap();
        assert!((dense(&low_rank.solve(&psi, &rows)) - &x * &inverse).amax() < 1e-12);
        let weights = inverse * a.transpose();
        let means = low_rank.draw_scores(&rows, &Columns::zeros(11, 7));
        assert!((dense(&means) - x * &weights).amax() < 1e-12);
        let unit = Columns::identity(7);
        let root = dense(&low_rank.draw_scores(&Columns::zeros(7, 9), &unit));
        assert!((root.tr_mul(&root) + a * weights - dense(&unit)).amax() < 1e-12);
    }
}
