//! A Cholesky factor `R` (lower triangular) that grows by rows and solves with its leading blocks.

use super::{axpy, dot};

#[derive(Clone, Default)]
pub(crate) struct Cholesky {
    packed: Vec<f64>,
    size: usize,
}

impl Cholesky {
    pub(crate) fn size(&self) -> usize {
        self.size
    }

    pub(crate) fn clear(&mut self) {
        self.packed.clear();
        self.size = 0;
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

    /// Undoes the last `push`.
    pub(crate) fn pop(&mut self) {
        self.packed.truncate(self.packed.len() - self.size);
        self.size -= 1;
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
