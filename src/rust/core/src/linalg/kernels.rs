//! Passes over a few padded columns at once, which take most of a sweep's time.

use std::cell::Cell;
use std::ops::Range;

use pulp::Simd;

use super::columns::{Columns, LINE};
use super::simd::vectorised;

/// The unit of every pass. Two vectors hide latency, and divide a padded column.
type Pair<S> = [<S as Simd>::f64s; 2];

#[inline(always)]
fn pairs<S: Simd>(values: &[f64]) -> &[Pair<S>] {
    pulp::as_arrays(S::as_simd_f64s(values).0).0
}

#[inline(always)]
fn cells<S: Simd>(values: &mut [f64]) -> &[Cell<Pair<S>>] {
    let pairs: &mut [Pair<S>] = pulp::as_arrays_mut(S::as_mut_simd_f64s(values).0).0;
    Cell::from_mut(pairs).as_slice_of_cells()
}

/// `a · b + c`.
#[inline(always)]
fn fused<S: Simd>(simd: S, a: Pair<S>, b: Pair<S>, c: Pair<S>) -> Pair<S> {
    [simd.mul_add_e_f64s(a[0], b[0], c[0]), simd.mul_add_e_f64s(a[1], b[1], c[1])]
}

#[inline(always)]
fn sum<S: Simd>(simd: S, pair: Pair<S>) -> f64 {
    simd.reduce_sum_f64s(simd.add_f64s(pair[0], pair[1]))
}

/// `std::array::from_fn`, but certain to be inlined and so compiled for the vector instructions.
macro_rules! each {
    ($size:expr, |$i:ident| $item:expr) => {{
        let $i = 0;
        let mut items = [$item; $size];
        let mut $i = 1;
        while $i < $size {
            items[$i] = $item;
            $i += 1;
        }
        items
    }};
}

/// Runs the body on groups of up to four of `0..count`, with the group's size as a constant.
macro_rules! in_groups {
    ($count:expr, |$first:ident, $size:ident| $body:expr) => {
        for $first in (0..$count).step_by(4) {
            in_groups!(@ $count - $first, $size, $body, 1, 2, 3)
        }
    };
    (@ $left:expr, $size:ident, $body:expr, $($small:literal),*) => {
        match $left {
            $($small => {
                const $size: usize = $small;
                $body;
            })*
            _ => {
                const $size: usize = 4;
                $body;
            }
        }
    };
}

/// The column at `place` is to become `weight · x - Σ l[i] · column(i)`.
pub(crate) struct Joining<'a> {
    pub(crate) place: usize,
    pub(crate) weight: f64,
    pub(crate) l: &'a [f64],
}

/// What code under `vectorised!` can call. Lengths must be padded, and `N` at least 1.
pub(crate) trait Kernels: Simd {
    /// `a · b + c`. Every vector instruction set fuses it; without one, fusing is a slow call.
    #[inline(always)]
    fn multiply_add(self, a: f64, b: f64, c: f64) -> f64 {
        if size_of::<Self::f64s>() > size_of::<f64>() {
            a.mul_add(b, c)
        } else {
            a * b + c
        }
    }

    /// Sets `target = start - Σ factor · source` and returns its squared norm. No start means the
    /// target itself.
    #[inline(always)]
    fn subtract<'a, const N: usize>(
        self,
        start: Option<&[f64]>,
        term: impl Fn(usize) -> (f64, &'a [f64]),
        target: &mut [f64],
    ) -> f64 {
        let (target, terms) = (cells::<Self>(target), each!(N, |i| term(i)));
        let (length, mut norm) = (target.len(), [self.splat_f64s(0.0); 2]);
        let factors = each!(N, |i| [self.splat_f64s(-terms[i].0); 2]);
        let sources = each!(N, |i| &pairs::<Self>(terms[i].1)[..length]);
        let start = start.map(|start| &pairs::<Self>(start)[..length]);
        for at in 0..length {
            let mut value = start.map_or(target[at].get(), |start| start[at]);
            for i in 0..N {
                value = fused(self, factors[i], sources[i][at], value);
            }
            target[at].set(value);
            norm = fused(self, value, value, norm);
        }
        sum(self, norm)
    }

    /// `target -= Σ factor · source` over `count` terms.
    #[inline(always)]
    fn subtract_terms<'a>(
        self,
        target: &mut [f64],
        count: usize,
        term: impl Fn(usize) -> (f64, &'a [f64]),
    ) {
        in_groups!(count, |first, N| self.subtract::<N>(None, |i| term(first + i), target));
    }

    /// Subtracts `Σ factors(place)[i] · sources[i]` from the column at each of the `places`.
    #[inline(always)]
    fn subtract_outer<const N: usize>(
        self,
        matrix: &mut Columns,
        places: &[u32],
        sources: [&[f64]; N],
        factors: impl Fn(usize) -> [f64; N],
    ) {
        let (length, stride) =
            (pairs::<Self>(sources[0]).len(), pairs::<Self>(matrix.padded(0)).len());
        let sources = each!(N, |i| &pairs::<Self>(sources[i])[..length]);
        let matrix = cells::<Self>(matrix.values_mut());
        for &place in places {
            let (column, own) =
                (&matrix[place as usize * stride..][..length], factors(place as usize));
            let own = each!(N, |i| [self.splat_f64s(-own[i]); 2]);
            for at in 0..length {
                let mut value = column[at].get();
                for i in 0..N {
                    value = fused(self, own[i], sources[i][at], value);
                }
                column[at].set(value);
            }
        }
    }

    /// The sum of the inner products of some pairs of vectors.
    #[inline(always)]
    fn sum_of_products<const N: usize>(self, factors: [(&[f64], &[f64]); N]) -> f64 {
        let mut total = [self.splat_f64s(0.0); 2];
        for (x, y) in factors {
            for (&x, &y) in pairs::<Self>(x).iter().zip(pairs::<Self>(y)) {
                total = fused(self, x, y, total);
            }
        }
        sum(self, total)
    }

    #[inline(always)]
    fn dot(self, x: &[f64], y: &[f64]) -> f64 {
        self.sum_of_products([(x, y)])
    }

    /// The inner products of `x` with the columns at the first `N` places.
    #[inline(always)]
    fn products<const N: usize>(self, matrix: &Columns, places: &[u32], x: &[f64]) -> [f64; N] {
        let x = pairs::<Self>(x);
        let columns = each!(N, |i| &pairs::<Self>(matrix.padded(places[i] as usize))[..x.len()]);
        let mut totals = [[self.splat_f64s(0.0); 2]; N];
        for (at, &x) in x.iter().enumerate() {
            for i in 0..N {
                totals[i] = fused(self, columns[i][at], x, totals[i]);
            }
        }
        each!(N, |i| sum(self, totals[i]))
    }

    /// The inner products of `A` vectors with `B` others, which share their loads.
    #[inline(always)]
    fn block_of_products<const A: usize, const B: usize>(
        self,
        left: [&[f64]; A],
        right: [&[f64]; B],
    ) -> [[f64; B]; A] {
        let length = Self::as_simd_f64s(left[0]).0.len();
        let left = each!(A, |i| &Self::as_simd_f64s(left[i]).0[..length]);
        let right = each!(B, |j| &Self::as_simd_f64s(right[j]).0[..length]);
        let mut totals = [[self.splat_f64s(0.0); B]; A];
        for at in 0..length {
            for i in 0..A {
                for j in 0..B {
                    totals[i][j] = self.mul_add_e_f64s(left[i][at], right[j][at], totals[i][j]);
                }
            }
        }
        each!(A, |i| each!(B, |j| self.reduce_sum_f64s(totals[i][j])))
    }

    /// Adds `shift[i] · x` to the column at each of the first `N` places. A `joining` column
    /// is set in the same pass.
    #[inline(always)]
    fn shift<const N: usize>(
        self,
        matrix: &mut Columns,
        places: &[u32],
        shift: &[f64],
        x: &[f64],
        joining: Option<Joining>,
    ) {
        let (x, stride) = (pairs::<Self>(x), pairs::<Self>(matrix.padded(0)).len());
        let matrix = cells::<Self>(matrix.values_mut());
        let columns = each!(N, |i| &matrix[places[i] as usize * stride..][..x.len()]);
        let shift = each!(N, |i| [self.splat_f64s(shift[i]); 2]);
        let Some(Joining { place: own, weight, l }) = joining else {
            for (at, &x) in x.iter().enumerate() {
                for i in 0..N {
                    columns[i][at].set(fused(self, shift[i], x, columns[i][at].get()));
                }
            }
            return;
        };
        let (own, weight) = (&matrix[own * stride..][..x.len()], self.splat_f64s(weight));
        let l = each!(N, |i| [self.splat_f64s(-l[i]); 2]);
        for (at, &x) in x.iter().enumerate() {
            let mut total = [self.mul_f64s(weight, x[0]), self.mul_f64s(weight, x[1])];
            for i in 0..N {
                let value = fused(self, shift[i], x, columns[i][at].get());
                columns[i][at].set(value);
                total = fused(self, l[i], value, total);
            }
            own[at].set(total);
        }
    }
}

impl<S: Simd> Kernels for S {}

/// `target -= Σ factor · source` over `count` terms, on padded lengths.
pub(crate) fn subtract_terms<'a>(
    target: &mut [f64],
    count: usize,
    term: impl Fn(usize) -> (f64, &'a [f64]),
) {
    if count > 0 {
        vectorised!(|simd| simd.subtract_terms(target, count, term));
    }
}

/// A slice-sampling step for each of the `values`, whose normal distribution is cut to the
/// `limits`. Unlike a draw by rejection it has no branch, so a whole batch takes it in vector
/// instructions. `roots` are those of the precisions, and the last two are exponential and uniform
/// variates.
pub(crate) fn slice_normals(
    values: &mut [f64],
    limits: Range<f64>,
    means: &[f64],
    roots: &[f64],
    depths: &[f64],
    shares: &[f64],
) {
    let (count, low, high) = (values.len(), limits.start, limits.end);
    let [means, roots, depths, shares] =
        [&means[..count], &roots[..count], &depths[..count], &shares[..count]];
    let larger = |a: f64, b: f64| if a > b { a } else { b };
    let smaller = |a: f64, b: f64| if a < b { a } else { b };
    vectorised!(|_simd| for i in 0..count {
        let gap = smaller(larger(values[i], low), high) - means[i];
        // The slice is where the log density is within `depth` of its present value.
        let reach = (gap * gap + 2.0 * depths[i] / (roots[i] * roots[i])).sqrt();
        let (from, to) = (larger(means[i] - reach, low), smaller(means[i] + reach, high));
        values[i] = from + shares[i] * (to - from);
    });
}

/// Products with a padded vector `x` of the columns at some places.
impl Columns {
    /// `products[i] = column(i) · x`.
    pub(crate) fn dots(&self, places: &[u32], x: &[f64], products: &mut [f64]) {
        vectorised!(|simd| in_groups!(places.len(), |first, N| {
            products[first..][..N].copy_from_slice(&simd.products::<N>(self, &places[first..], x))
        }));
    }

    /// `column(i) += factors[i] · x`.
    pub(crate) fn add_outer(&mut self, places: &[u32], factors: &[f64], x: &[f64]) {
        vectorised!(|simd| in_groups!(places.len(), |first, N| {
            simd.shift::<N>(self, &places[first..], &factors[first..], x, None)
        }));
    }

    /// Sets entry `first_row + i` of each column `j` to `left.column(i) · right(j)`.
    pub(crate) fn set_products<'a>(
        &mut self,
        first_row: usize,
        left: &Self,
        right: impl Fn(usize) -> &'a [f64],
    ) {
        // Blocks of four by three fill the registers. Those at the ends repeat the last vector.
        let (rows, count) = (left.count(), self.count());
        vectorised!(|simd| for top in (0..rows).step_by(3) {
            let lefts = each!(3, |i| left.padded((top + i).min(rows - 1)));
            for first in (0..count).step_by(4) {
                let rights = each!(4, |j| right((first + j).min(count - 1)));
                let block = simd.block_of_products(rights, lefts);
                for (j, products) in block.iter().enumerate() {
                    let column = &mut self.column_mut((first + j).min(count - 1))[first_row..];
                    (0..3).for_each(|i| column[(top + i).min(rows - 1)] = products[i]);
                }
            }
        });
    }

    /// Turns the first columns of a positive definite matrix into those of its Cholesky factor.
    /// What it leaves above the diagonal means nothing.
    pub(crate) fn eliminate(&mut self) {
        vectorised!(|simd| for j in 0..self.count() {
            let (top, (column, earlier)) = (j - j % LINE, self.split(j));
            simd.subtract_terms(&mut column[top..], j, |i| (earlier(i)[j], &earlier(i)[top..]));
            let reciprocal = 1.0 / column[j].sqrt();
            column[top..].iter_mut().for_each(|x| *x *= reciprocal);
        });
    }

    /// Sets the column `own` to `weight · x - Σ factors[i] · column(i)`.
    pub(crate) fn combine(
        &mut self,
        own: usize,
        weight: f64,
        x: &[f64],
        places: &[u32],
        factors: &[f64],
    ) {
        let (target, other) = self.split(own);
        let target = &mut target[..x.len()];
        vectorised!(|simd| {
            target.iter_mut().zip(x).for_each(|(target, x)| *target = weight * x);
            simd.subtract_terms(target, factors.len(), |i| (factors[i], other(places[i] as usize)));
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{normal_matrix, streams};

    #[test]
    fn products_and_elimination_give_the_first_columns_of_a_cholesky_factor() {
        let rng = &mut streams(1).next().unwrap();
        for (size, count) in [(1, 1), (5, 2), (13, 13), (22, 9)] {
            let x = normal_matrix(30, size, rng);
            let mut found = Columns::zeros(size, count);
            found.set_products(0, &x, |j| x.padded(j));
            found.eliminate();
            let expected = x.to_matrix().tr_mul(&x.to_matrix()).cholesky().unwrap().unpack();
            for (i, j) in (0..count).flat_map(|j| (j..size).map(move |i| (i, j))) {
                assert!((found.column(j)[i] - expected[(i, j)]).abs() < 1e-10);
            }
        }
    }
}
