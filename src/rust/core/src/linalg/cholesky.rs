//! A Cholesky factor `R` (lower triangular) that grows by rows and solves with its leading blocks.

use super::columns::Columns;
use super::kernels::subtract_terms;
use super::simd::{axpy, dot};

#[derive(Clone, Default)]
pub(crate) struct Cholesky {
    packed: Vec<f64>,
    size: usize,
}

impl Cholesky {
    /// The factor of a positive definite matrix, of which `entry(i, j)` gives those with `j <= i`.
    pub(crate) fn of(size: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let mut factor = Self { packed: Vec::with_capacity(size * (size + 1) / 2), size: 0 };
        for i in 0..size {
            factor.push(|j| entry(i, j));
        }
        factor
    }

    pub(crate) fn size(&self) -> usize {
        self.size
    }

    pub(crate) fn clear(&mut self) {
        self.truncate(0);
    }

    /// Keeps the factor of a leading block.
    pub(crate) fn truncate(&mut self, size: usize) {
        self.size = self.size.min(size);
        self.packed.truncate(self.size * (self.size + 1) / 2);
    }

    /// Row `i` of the factor, up to and including the diagonal.
    #[inline]
    pub(crate) fn row(&self, i: usize) -> &[f64] {
        &self.packed[i * (i + 1) / 2..][..=i]
    }

    /// Borders the matrix with the row `entry(0..=size)` and returns the squared pivot.
    /// The factor is of no further use unless that is positive.
    pub(crate) fn push(&mut self, entry: impl FnMut(usize) -> f64) -> f64 {
        let start = self.packed.len();
        self.packed.extend((0..=self.size).map(entry));
        let (earlier, row) = self.packed.split_at_mut(start);
        let (diagonal, row) = row.split_last_mut().expect("a row has a diagonal");
        forward(earlier, row);
        let pivot = *diagonal - dot(row, row);
        *diagonal = pivot.sqrt();
        self.size += 1;
        pivot
    }

    /// Factors `X'X` afresh. Dependent columns leave NaN, which the caller's checks then meet.
    pub(crate) fn factor_gram(&mut self, x: &Columns) {
        self.clear();
        for i in 0..x.count() {
            self.push(|j| dot(x.padded(i), x.padded(j)));
        }
    }

    /// Changes the diagonal of the factor itself.
    pub(crate) fn add_to_diagonal(&mut self, amount: impl Fn(usize) -> f64) {
        (0..self.size).for_each(|i| self.packed[i * (i + 3) / 2] += amount(i));
    }

    /// Solves `R y = x` in place, with the leading block that fits `x`.
    pub(crate) fn forward(&self, x: &mut [f64]) {
        forward(&self.packed, x);
    }

    /// Solves `R' y = x` in place, with the leading block that fits `x`.
    pub(crate) fn backward(&self, x: &mut [f64]) {
        for i in (0..x.len()).rev() {
            let row = self.row(i);
            x[i] /= row[i];
            axpy(-x[i], &row[..i], x);
        }
    }

    pub(crate) fn solve(&self, x: &mut [f64]) {
        self.forward(x);
        self.backward(x);
    }

    /// [`Self::forward`] on each row of `x`.
    pub(crate) fn forward_rows(&self, x: &mut Columns) {
        for i in 0..self.size {
            let (row, (own, other)) = (self.row(i), x.split(i));
            subtract_terms(own, i, |j| (row[j], other(j)));
            own.iter_mut().for_each(|x| *x /= row[i]);
        }
    }

    /// [`Self::backward`] on each row of `x`.
    pub(crate) fn backward_rows(&self, x: &mut Columns) {
        for i in (0..self.size).rev() {
            let (pivot, (own, other)) = (self.row(i)[i], x.split(i));
            subtract_terms(own, self.size - i - 1, |j| (self.row(i + 1 + j)[i], other(i + 1 + j)));
            own.iter_mut().for_each(|x| *x /= pivot);
        }
    }

    /// The log determinant of the leading block of the factored matrix.
    pub(crate) fn log_det(&self, size: usize) -> f64 {
        (0..size).map(|i| 2.0 * self.row(i)[i].ln()).sum()
    }
}

fn forward(mut packed: &[f64], x: &mut [f64]) {
    for i in 0..x.len() {
        x[i] = (x[i] - dot(&packed[..i], x)) / packed[i];
        packed = &packed[i + 1..];
    }
}
