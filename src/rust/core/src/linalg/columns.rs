//! Matrices stored by columns: borrowed from the caller, or padded for vector loads.

use nalgebra::DMatrix;

use super::simd::{axpy, dot, prefetch};
use crate::error::Result;
use crate::runner::Control;

/// The numbers in a cache line.
pub(super) const LINE: usize = 8;

/// A matrix of more numbers than this does not stay in a core's own cache.
const CACHED_NUMBERS: usize = 1 << 16;

/// How many columns ahead a pass should ask for them.
pub(crate) const LOOK_AHEAD: usize = 4;

/// The length of a column that holds `rows` numbers in whole cache lines.
pub(crate) fn padded(rows: usize) -> usize {
    rows.next_multiple_of(LINE)
}

/// Where the first cache line begins.
fn aligned_offset(storage: &[f64]) -> usize {
    storage.as_ptr().align_offset(LINE * 8).min(LINE)
}

/// A column-major matrix in the caller's memory.
#[derive(Clone, Copy, Default)]
pub struct View<'a> {
    pub values: &'a [f64],
    pub rows: usize,
}

impl<'a> View<'a> {
    pub(crate) fn column(&self, index: usize) -> &'a [f64] {
        &self.values[index * self.rows..][..self.rows]
    }

    pub fn columns(&self) -> usize {
        self.values.len().checked_div(self.rows).unwrap_or(0)
    }
}

/// Matrices by name, in the caller's memory.
#[derive(Default)]
pub struct Named<'a>(pub Vec<(String, View<'a>)>);

impl<'a> Named<'a> {
    /// Empty if there is none of that name.
    pub(crate) fn get(&self, name: &str) -> View<'a> {
        self.0.iter().find(|(key, _)| key == name).map(|&(_, view)| view).unwrap_or_default()
    }

    /// A flag is the number 1 or 0.
    pub(crate) fn flag(&self, name: &str) -> bool {
        self.get(name).values == [1.0]
    }
}

/// A matrix whose columns start on cache lines and end in zeros.
#[derive(Default)]
pub(crate) struct Columns {
    storage: Vec<f64>,
    offset: usize,
    rows: usize,
    stride: usize,
    count: usize,
}

impl Columns {
    pub(crate) fn zeros(rows: usize, count: usize) -> Self {
        let storage = vec![0.0; padded(rows) * count + LINE];
        Self { offset: aligned_offset(&storage), storage, rows, stride: padded(rows), count }
    }

    /// `entry` gets the row and the column.
    pub(crate) fn from_fn(
        rows: usize,
        count: usize,
        mut entry: impl FnMut(usize, usize) -> f64,
    ) -> Self {
        let mut matrix = Self::zeros(rows, count);
        for index in 0..count {
            matrix.column_mut(index).iter_mut().zip(0..).for_each(|(x, i)| *x = entry(i, index));
        }
        matrix
    }

    /// Becomes zeros of another shape, in the same memory if that is enough.
    pub(crate) fn reshape(&mut self, rows: usize, count: usize) {
        self.storage.clear();
        self.storage.resize(padded(rows) * count + LINE, 0.0);
        (self.offset, self.rows, self.stride, self.count) =
            (aligned_offset(&self.storage), rows, padded(rows), count);
    }

    pub(crate) fn identity(size: usize) -> Self {
        Self::from_fn(size, size, |i, j| f64::from(i == j))
    }

    pub(crate) fn from_matrix(matrix: &DMatrix<f64>) -> Self {
        Self::from_fn(matrix.nrows(), matrix.ncols(), |i, j| matrix[(i, j)])
    }

    pub(crate) fn to_matrix(&self) -> DMatrix<f64> {
        DMatrix::from_fn(self.rows, self.count, |i, j| self.column(j)[i])
    }

    pub(crate) fn rows(&self) -> usize {
        self.rows
    }

    pub(crate) fn count(&self) -> usize {
        self.count
    }

    #[inline(always)]
    pub(crate) fn stride(&self) -> usize {
        self.stride
    }

    #[inline(always)]
    pub(crate) fn values(&self) -> &[f64] {
        &self.storage[self.offset..][..self.stride() * self.count]
    }

    #[inline(always)]
    pub(crate) fn values_mut(&mut self) -> &mut [f64] {
        let length = self.stride() * self.count;
        &mut self.storage[self.offset..][..length]
    }

    #[inline(always)]
    pub(crate) fn column(&self, index: usize) -> &[f64] {
        &self.storage[self.offset + index * self.stride()..][..self.rows]
    }

    #[inline(always)]
    pub(crate) fn column_mut(&mut self, index: usize) -> &mut [f64] {
        let start = self.offset + index * self.stride();
        &mut self.storage[start..][..self.rows]
    }

    /// A column with the zeros that follow it.
    #[inline(always)]
    pub(crate) fn padded(&self, index: usize) -> &[f64] {
        &self.storage[self.offset + index * self.stride..][..self.stride]
    }

    #[inline(always)]
    pub(crate) fn padded_mut(&mut self, index: usize) -> &mut [f64] {
        &mut self.storage[self.offset + index * self.stride..][..self.stride]
    }

    /// Asks for a column that will be needed soon.
    #[inline(always)]
    pub(crate) fn prefetch(&self, index: usize) {
        if self.storage.len() > CACHED_NUMBERS {
            prefetch(self.padded(index));
        }
    }

    /// One padded column to write, and a way to read the others meanwhile.
    #[inline(always)]
    pub(crate) fn split<'a>(
        &'a mut self,
        index: usize,
    ) -> (&'a mut [f64], impl Fn(usize) -> &'a [f64] + Copy) {
        let stride = self.stride;
        let (before, rest) = self.storage[self.offset..].split_at_mut(index * stride);
        let (own, after) = rest.split_at_mut(stride);
        let (before, after) = (&*before, &*after);
        (own, move |other: usize| match other.checked_sub(index + 1) {
            None => &before[other * stride..][..stride],
            Some(later) => &after[later * stride..][..stride],
        })
    }

    /// A copy of some columns.
    pub(crate) fn select(&self, columns: &[usize]) -> Self {
        let mut copy = Self::zeros(self.rows, columns.len());
        for (index, &column) in columns.iter().enumerate() {
            copy.padded_mut(index).copy_from_slice(self.padded(column));
        }
        copy
    }

    /// A copy with the columns of `other` after its own.
    pub(crate) fn beside(&self, other: &Self) -> Self {
        let mut both = Self::zeros(self.rows, self.count + other.count);
        let (left, right) = both.values_mut().split_at_mut(self.values().len());
        left.copy_from_slice(self.values());
        right.copy_from_slice(other.values());
        both
    }

    /// A copy with the rows of `other` below its own.
    pub(crate) fn above(&self, other: &Self) -> Self {
        let mut both = self.with_rows(0..self.rows + other.rows);
        (0..self.count)
            .for_each(|v| both.column_mut(v)[self.rows..].copy_from_slice(other.column(v)));
        both
    }

    pub(crate) fn scale_row(&mut self, row: usize, factor: f64) {
        (0..self.count).for_each(|index| self.column_mut(index)[row] *= factor);
    }

    pub(crate) fn divide_columns(&mut self, divisors: &[f64]) {
        for (index, divisor) in divisors.iter().enumerate() {
            let factor = 1.0 / divisor;
            self.column_mut(index).iter_mut().for_each(|x| *x *= factor);
        }
    }

    /// Appends each column times its factor.
    pub(crate) fn append_scaled(&self, factors: &[f64], target: &mut Vec<f64>) {
        for (index, factor) in factors.iter().enumerate() {
            target.extend(self.column(index).iter().map(|x| x * factor));
        }
    }

    /// A copy of some rows. Those past the end are zero.
    pub(crate) fn with_rows(&self, rows: std::ops::Range<usize>) -> Self {
        let mut copy = Self::zeros(rows.len(), self.count);
        let held = rows.start.min(self.rows)..rows.end.min(self.rows);
        for index in 0..self.count {
            copy.column_mut(index)[..held.len()].copy_from_slice(&self.column(index)[held.clone()]);
        }
        copy
    }

    /// Applies the first `steps` reflections of a QR decomposition, which keep inner products.
    ///
    /// Unlike nalgebra's, this one can be interrupted and uses the processor's widest vectors.
    pub(crate) fn reflect(&mut self, steps: usize, control: &Control) -> Result<()> {
        let mut reflector = Vec::new();
        for step in 0..steps.min(self.rows) {
            control.check()?;
            let column = &mut self.column_mut(step)[step..];
            let norm = dot(column, column).sqrt().copysign(column[0]);
            // What lies below this size is rounding noise, whose square would underflow.
            if norm.abs() < 1e-140 {
                column.fill(0.0);
                continue;
            }
            column.clone_into(&mut reflector);
            reflector[0] += norm;
            column.fill(0.0);
            column[0] = -norm;
            for later in step + 1..self.count {
                let column = &mut self.column_mut(later)[step..];
                let factor = -dot(&reflector, column) / (norm * reflector[0]);
                axpy(factor, &reflector, column);
            }
        }
        Ok(())
    }

    /// The upper trapezoidal factor of a QR decomposition, which has the same inner products.
    pub(crate) fn triangularise(mut self, control: &Control) -> Result<Self> {
        self.reflect(self.count, control)?;
        Ok(self.with_rows(0..self.rows.min(self.count)))
    }
}

/// A derived clone would lose the alignment.
impl Clone for Columns {
    fn clone(&self) -> Self {
        let mut storage = Vec::with_capacity(self.values().len() + LINE);
        let offset = aligned_offset(&storage);
        storage.resize(offset, 0.0);
        storage.extend_from_slice(self.values());
        storage.resize(self.values().len() + LINE, 0.0);
        Self { storage, offset, ..*self }
    }
}
