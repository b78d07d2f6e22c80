//! Sparse symmetric matrices on an ordered graph, and their factors `Σ = L D L'`.
//!
//! A matrix is a slice with one number a slot. Column `v` holds the later neighbours of `v`,
//! latest first, and then the diagonal. A factor keeps `D` where `L` has its ones. Whatever
//! involves a factor needs a perfect order.

use std::ops::Range;

use super::simd::dot;
use crate::error::{positive, Result};

pub(crate) struct Pattern {
    column_start: Vec<usize>,
    row_of_slot: Vec<usize>,
    row_start: Vec<usize>,
    row_entries: Vec<(usize, usize)>,
}

impl Pattern {
    /// `later(v)` gives the later neighbours of `v` in ascending order.
    pub(crate) fn new<'a>(size: usize, later: impl Fn(usize) -> &'a [usize]) -> Self {
        let (mut column_start, mut row_start) = (vec![0], vec![0; size + 1]);
        let mut row_of_slot = Vec::new();
        for v in 0..size {
            row_of_slot.extend(later(v).iter().rev());
            row_of_slot.push(v);
            column_start.push(row_of_slot.len());
            later(v).iter().for_each(|&u| row_start[u + 1] += 1);
            row_start[v + 1] += row_start[v];
        }
        let mut row_entries = vec![(0, 0); row_start[size]];
        let mut next = row_start.clone();
        for (v, start) in column_start[..size].iter().enumerate() {
            for (offset, &u) in later(v).iter().rev().enumerate() {
                row_entries[next[u]] = (v, start + offset);
                next[u] += 1;
            }
        }
        Self { column_start, row_of_slot, row_start, row_entries }
    }

    #[inline(always)]
    pub(crate) fn size(&self) -> usize {
        self.column_start.len() - 1
    }

    pub(crate) fn slot_count(&self) -> usize {
        self.row_of_slot.len()
    }

    /// The slots of column `v` below the diagonal.
    #[inline(always)]
    pub(crate) fn below(&self, v: usize) -> Range<usize> {
        self.column_start[v]..self.diagonal(v)
    }

    #[inline(always)]
    pub(crate) fn diagonal(&self, v: usize) -> usize {
        self.column_start[v + 1] - 1
    }

    /// The later neighbours of `v`, latest first.
    #[inline(always)]
    pub(crate) fn later(&self, v: usize) -> &[usize] {
        &self.row_of_slot[self.below(v)]
    }

    /// The earlier neighbours of `v`, each with the slot of its edge to `v`.
    #[inline(always)]
    pub(crate) fn earlier(&self, v: usize) -> &[(usize, usize)] {
        &self.row_entries[self.row_start[v]..self.row_start[v + 1]]
    }

    /// The row and slot of each entry of column `v`, the diagonal last.
    #[inline(always)]
    pub(crate) fn column(&self, v: usize) -> impl Iterator<Item = (usize, usize)> + '_ {
        let slots = self.column_start[v]..self.column_start[v + 1];
        self.row_of_slot[slots.clone()].iter().copied().zip(slots)
    }

    /// The row and column of every slot, in order.
    pub(crate) fn positions(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        (0..self.size()).flat_map(move |v| self.column(v).map(move |(u, _)| (u, v)))
    }

    /// The slot of the entry in `row` and `column`, for `row >= column`.
    pub(crate) fn slot(&self, row: usize, column: usize) -> usize {
        self.column_start[column] + self.later(column).partition_point(|&u| u > row)
    }

    /// Multiplies a factor out.
    pub(crate) fn compose(&self, factor: &[f64], matrix: &mut [f64]) {
        matrix.fill(0.0);
        for v in 0..self.size() {
            // Constant sizes let the compiler unroll the commonest cases.
            match self.below(v).len() {
                1 => self.add_column(v, 1, factor, matrix),
                2 => self.add_column(v, 2, factor, matrix),
                3 => self.add_column(v, 3, factor, matrix),
                n => self.add_column(v, n, factor, matrix),
            }
        }
    }

    /// Adds what column `v` of a factor, with `n` free entries, gives to `Σ`.
    #[inline(always)]
    fn add_column(&self, v: usize, n: usize, factor: &[f64], matrix: &mut [f64]) {
        let start = self.column_start[v];
        let l = &factor[start..][..n + 1];
        matrix[start + n] += l[n];
        (0..n).for_each(|i| matrix[start + i] += l[i] * l[n]);
        self.for_each_later_pair(v, n, |i, j, slot| matrix[slot] += l[i] * l[n] * l[j]);
    }

    /// Factors a matrix in place. `work` has a zero for each vertex, before and after.
    pub(crate) fn decompose(&self, matrix: &mut [f64], work: &mut [f64]) -> Result<()> {
        for v in 0..self.size() {
            for &(w, slot) in self.earlier(v) {
                let weight = matrix[slot] * matrix[self.diagonal(w)];
                let slots = self.column_start[w]..slot + 1;
                for (&u, l) in self.row_of_slot[slots.clone()].iter().zip(&matrix[slots]) {
                    work[u] += weight * l;
                }
            }
            let d = positive(matrix[self.diagonal(v)] - std::mem::take(&mut work[v]), v)?;
            matrix[self.diagonal(v)] = d;
            for slot in self.below(v) {
                matrix[slot] =
                    (matrix[slot] - std::mem::take(&mut work[self.row_of_slot[slot]])) / d;
            }
        }
        Ok(())
    }

    /// Replaces `x` by `L⁻¹ x`.
    pub(crate) fn whiten(&self, factor: &[f64], x: &mut [f64]) {
        for v in 0..self.size() {
            let value = x[v];
            for (&u, l) in self.later(v).iter().zip(&factor[self.below(v)]) {
                x[u] -= l * value;
            }
        }
    }

    /// Replaces `x` by `Σ⁻¹ x`.
    pub(crate) fn solve(&self, factor: &[f64], x: &mut [f64]) {
        self.whiten(factor, x);
        for v in (0..self.size()).rev() {
            let column = self.later(v).iter().zip(&factor[self.below(v)]);
            let later: f64 = column.map(|(&u, l)| l * x[u]).sum();
            x[v] = x[v] / factor[self.diagonal(v)] - later;
        }
    }

    /// Fills `x` with `L √D z`, where `noise` gives each entry of `z`.
    pub(crate) fn colour(&self, factor: &[f64], x: &mut [f64], mut noise: impl FnMut() -> f64) {
        for v in (0..self.size()).rev() {
            let value = noise() * factor[self.diagonal(v)].sqrt();
            x[v] = value;
            for (&u, l) in self.later(v).iter().zip(&factor[self.below(v)]) {
                x[u] += l * value;
            }
        }
    }

    /// Entry `v` of the product of a symmetric matrix and `x`.
    pub(crate) fn row_times(&self, matrix: &[f64], v: usize, x: &[f64]) -> f64 {
        let row = self.column(v).chain(self.earlier(v).iter().copied());
        row.map(|(u, slot)| matrix[slot] * x[u]).sum()
    }

    /// Calls `visit(i, j, slot)` for the entries `j <= i` among the `n` later neighbours of `v`.
    #[inline(always)]
    pub(crate) fn for_each_later_pair(
        &self,
        v: usize,
        n: usize,
        mut visit: impl FnMut(usize, usize, usize),
    ) {
        let later = &self.row_of_slot[self.column_start[v]..][..n];
        for i in 0..n {
            let mut slot = self.diagonal(later[i]);
            // In bands and cliques the rows lie together at the end of the column.
            if i == 0 || self.row_of_slot[slot - i] == later[0] {
                (0..i + 1).for_each(|j| visit(i, j, slot - i + j));
                continue;
            }
            for j in (0..=i).rev() {
                while self.row_of_slot[slot] != later[j] {
                    slot -= 1;
                }
                visit(i, j, slot);
            }
        }
    }

    /// The entries of `Σ⁻¹` on the pattern, by Takahashi's recurrence.
    pub(crate) fn invert(&self, factor: &[f64], inverse: &mut [f64]) {
        for v in (0..self.size()).rev() {
            let below = self.below(v);
            let l = &factor[below.clone()];
            inverse[below.clone()].fill(0.0);
            self.for_each_later_pair(v, l.len(), |i, j, slot| {
                inverse[below.start + i] -= inverse[slot] * l[j];
                if i != j {
                    inverse[below.start + j] -= inverse[slot] * l[i];
                }
            });
            inverse[below.end] = 1.0 / factor[below.end] - dot(l, &inverse[below.clone()]);
        }
    }
}
