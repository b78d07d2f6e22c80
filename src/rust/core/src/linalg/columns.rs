//! Matrices stored by columns: borrowed from the caller, or padded for vector loads.

use super::{axpy, dot};
use crate::error::Result;
use crate::runner::Control;

/// The numbers in a cache line.
const LINE: usize = 8;

/// The length of a column that holds `rows` numbers in whole cache lines.
pub(crate) fn padded(rows: usize) -> usize {
    rows.next_multiple_of(LINE)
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

    pub(crate) fn columns(&self) -> usize {
        self.values.len().checked_div(self.rows).unwrap_or(0)
    }
}

/// A matrix whose columns start on cache lines and end in zeros.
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
        let offset = storage.as_ptr().align_offset(LINE * 8).min(LINE);
        Self { storage, offset, rows, stride: padded(rows), count }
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

    /// A copy with rows dropped from the bottom, or zero rows added there.
    pub(crate) fn with_rows(&self, rows: usize) -> Self {
        let mut copy = Self::zeros(rows, self.count);
        let kept = rows.min(self.rows);
        for index in 0..self.count {
            copy.column_mut(index)[..kept].copy_from_slice(&self.column(index)[..kept]);
        }
        copy
    }

    /// The upper trapezoidal factor of a QR decomposition, which has the same inner products.
    pub(crate) fn triangularise(mut self, control: &Control) -> Result<Self> {
        let steps = self.rows.min(self.count);
        let mut reflector = Vec::new();
        for step in 0..steps {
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
        Ok(self.with_rows(steps))
    }
}
