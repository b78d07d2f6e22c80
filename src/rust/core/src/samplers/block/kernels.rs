//! The passes over data rows that take most of a sweep, each fused over up to four vectors.

use std::cell::Cell;
use std::ops::Range;

use pulp::Simd;

use super::plan::SMALL;
use crate::linalg::simd::prefetch_line;

/// The unit of every pass. Two vectors hide latency, and fit columns padded to cache lines.
pub(super) type Pair<S> = [<S as Simd>::f64s; 2];
pub(super) type Shared<'a, S> = &'a [Cell<Pair<S>>];

/// The numbers in a pair.
#[inline(always)]
pub(super) const fn lanes<S: Simd>() -> usize {
    size_of::<Pair<S>>() / size_of::<f64>()
}

#[inline(always)]
pub(super) fn pairs<S: Simd>(values: &[f64]) -> &[Pair<S>] {
    pulp::as_arrays(S::as_simd_f64s(values).0).0
}

#[inline(always)]
pub(super) fn pairs_mut<S: Simd>(values: &mut [f64]) -> &mut [Pair<S>] {
    pulp::as_arrays_mut(S::as_mut_simd_f64s(values).0).0
}

#[inline(always)]
pub(super) fn shared<S: Simd>(values: &mut [f64]) -> Shared<'_, S> {
    Cell::from_mut(pairs_mut::<S>(values)).as_slice_of_cells()
}

#[inline(always)]
pub(super) fn splat<S: Simd>(simd: S, value: f64) -> Pair<S> {
    [simd.splat_f64s(value); 2]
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

#[inline(always)]
fn product<S: Simd>(simd: S, a: Pair<S>, b: Pair<S>) -> Pair<S> {
    [simd.mul_f64s(a[0], b[0]), simd.mul_f64s(a[1], b[1])]
}

/// Finds columns of a matrix of pairs. Its narrow integers spare the checks for overflow.
#[derive(Clone, Copy)]
pub(super) struct Span {
    stride: u32,
    length: u32,
}

impl Span {
    /// For columns `stride` numbers apart, of which the first `length` are used.
    #[inline(always)]
    pub(super) fn new<S: Simd>(stride: usize, length: usize) -> Self {
        Self { stride: (stride / lanes::<S>()) as u32, length: (length / lanes::<S>()) as u32 }
    }

    #[inline(always)]
    pub(super) fn range(self, column: u32) -> Range<usize> {
        let start = column as usize * self.stride as usize;
        start..start + self.length as usize
    }
}

/// Runs the body on groups of up to four of `0..count`, with the group's size as a constant.
/// The first group is compiled apart, since it is mostly the only one and starts differently.
macro_rules! in_groups {
    ($count:expr, |$start:ident, $size:ident| $body:expr) => {{
        let $start = 0;
        in_groups!(@sizes $count, $size, $body, 1, 2, 3);
        let mut $start = 4;
        while $start < $count {
            in_groups!(@sizes $count - $start, $size, $body, 1, 2, 3);
            $start += 4;
        }
    }};
    (@sizes $left:expr, $size:ident, $body:expr, $($small:literal),*) => {
        match $left {
            0 => {}
            $($small => {
                const $size: usize = $small;
                $body
            })*
            _ => {
                const $size: usize = 4;
                $body
            }
        }
    };
}

/// `std::array::from_fn`, but certain to be inlined and so compiled for the vector instructions.
macro_rules! group {
    ($size:ident, |$i:ident| $item:expr) => {{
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

/// Sets `e = start - Σ factor · source` and returns its squared norm. No start means `e` itself.
#[inline(always)]
pub(super) fn residual<'a, S: Simd>(
    simd: S,
    start: Option<&[Pair<S>]>,
    count: usize,
    term: impl Fn(usize) -> (f64, &'a [Pair<S>]),
    e: &mut [Pair<S>],
) -> f64 {
    let (length, mut norm) = (e.len(), splat(simd, 0.0));
    if let (0, Some(start)) = (count, start) {
        for (e, &value) in e.iter_mut().zip(start) {
            (*e, norm) = (value, fused(simd, value, value, norm));
        }
    }
    in_groups!(count, |first, N| {
        let terms = group!(N, |i| term(first + i));
        let factors = group!(N, |i| splat(simd, -terms[i].0));
        let sources = group!(N, |i| &terms[i].1[..length]);
        norm = splat(simd, 0.0);
        for at in 0..length {
            let mut value = match start {
                Some(start) if first == 0 => start[..length][at],
                _ => e[at],
            };
            for i in 0..N {
                value = fused(simd, factors[i], sources[i][at], value);
            }
            e[at] = value;
            norm = fused(simd, value, value, norm);
        }
    });
    sum(simd, norm)
}

/// Sets `products[i] = row(i) · e`, and asks for the second half of `coming` a line at a time.
/// That goes backwards, as the vertices do, so that the processor sees one steady stream.
#[inline(always)]
pub(super) fn products<'a, S: Simd>(
    simd: S,
    row: impl Fn(usize) -> Shared<'a, S>,
    (e, coming): (&[Pair<S>], &[Pair<S>]),
    products: &mut [f64],
) {
    let length = e.len();
    let coming = &coming[..length];
    in_groups!(products.len(), |first, N| {
        let rows = group!(N, |i| &row(first + i)[..length]);
        let mut totals = [splat(simd, 0.0); N];
        let mut at = 0;
        while at < length {
            for i in 0..N {
                totals[i] = fused(simd, rows[i][at].get(), e[at], totals[i]);
            }
            if first == 0 {
                prefetch_line(&coming[length - 1 - at / 2]);
            }
            at += 1;
        }
        for i in 0..N {
            products[first + i] = sum(simd, totals[i]);
        }
    });
}

/// Does `row(i) += shift[i] · e`, then sets `own = precision · e - Σ l[i] · row(i)`.
#[inline(always)]
pub(super) fn extend_front<'a, S: Simd>(
    simd: S,
    row: impl Fn(usize) -> Shared<'a, S>,
    (shift, l): (&[f64], &[f64]),
    (precision, e): (f64, &[Pair<S>]),
    own: Shared<S>,
) {
    let length = e.len();
    let (own, precision) = (&own[..length], splat(simd, precision));
    if l.is_empty() {
        for (own, &e) in own.iter().zip(e) {
            own.set(product(simd, precision, e));
        }
    }
    in_groups!(l.len(), |first, N| {
        let rows = group!(N, |i| &row(first + i)[..length]);
        let shift = group!(N, |i| splat(simd, shift[first + i]));
        let l = group!(N, |i| splat(simd, -l[first + i]));
        for at in 0..length {
            let e = e[at];
            let mut total = if first == 0 { product(simd, precision, e) } else { own[at].get() };
            for i in 0..N {
                let value = fused(simd, shift[i], e, rows[i][at].get());
                rows[i][at].set(value);
                total = fused(simd, l[i], value, total);
            }
            own[at].set(total);
        }
    });
}

/// `extend_front` and then `products` with `next`, in one pass, where the front drops `rows[0]`.
///
/// `precision` must have lost `l[0] · shift[0]`, since that row is not brought up to date.
#[inline(always)]
pub(super) fn slide_front<S: Simd, const N: usize>(
    simd: S,
    (rows, own): ([Shared<S>; N], Shared<S>),
    (shift, l, precision): (&[f64], &[f64], f64),
    [e, next, coming]: [&[Pair<S>]; 3],
) -> [f64; N] {
    let length = next.len();
    let (own, e, coming) = (&own[..length], &e[..length], &coming[..length]);
    let rows = group!(N, |i| &rows[i][..length]);
    let (shift, l) =
        (group!(N, |i| simd.splat_f64s(shift[i])), group!(N, |i| simd.splat_f64s(-l[i])));
    let precision = simd.splat_f64s(precision);
    // One sum for each product, since pairs of them would not fit in the processor.
    let mut totals = [simd.splat_f64s(0.0); N];
    for at in 0..length {
        let mut values = group!(N, |i| rows[i][at].get());
        let mut newest = e[at];
        for half in 0..2 {
            let (e, next) = (e[at][half], next[at][half]);
            let mut total = simd.mul_add_e_f64s(l[0], values[0][half], simd.mul_f64s(precision, e));
            for i in 1..N {
                let value = simd.mul_add_e_f64s(shift[i], e, values[i][half]);
                total = simd.mul_add_e_f64s(l[i], value, total);
                totals[i - 1] = simd.mul_add_e_f64s(value, next, totals[i - 1]);
                values[i][half] = value;
            }
            totals[N - 1] = simd.mul_add_e_f64s(total, next, totals[N - 1]);
            newest[half] = total;
        }
        for i in 1..N {
            rows[i][at].set(values[i]);
        }
        own[at].set(newest);
        prefetch_line(&coming[length - 1 - at]);
    }
    group!(N, |i| simd.reduce_sum_f64s(totals[i]))
}

/// `target(j) += Σ weights[i][j] · source(i)` for `K` targets, reading each source once.
#[inline(always)]
pub(super) fn weighted_sums<'a, S: Simd, const K: usize>(
    simd: S,
    weights: &[[f64; SMALL]],
    source: impl Fn(usize) -> &'a [Pair<S>],
    target: impl Fn(usize) -> Shared<'a, S>,
) {
    let length = target(0).len();
    let targets = group!(K, |j| &target(j)[..length]);
    in_groups!(weights.len(), |first, N| {
        let sources = group!(N, |i| &source(first + i)[..length]);
        let weights = group!(N, |i| group!(K, |j| splat(simd, weights[first + i][j])));
        for at in 0..length {
            let values = group!(N, |i| sources[i][at]);
            for j in 0..K {
                let mut total = targets[j][at].get();
                for i in 0..N {
                    total = fused(simd, weights[i][j], values[i], total);
                }
                targets[j][at].set(total);
            }
        }
    });
}

/// `target += factor · source`.
#[inline(always)]
pub(super) fn add<S: Simd>(
    simd: S,
    factor: f64,
    source: impl Iterator<Item = Pair<S>>,
    target: Shared<S>,
) {
    let factor = splat(simd, factor);
    for (target, source) in target.iter().zip(source) {
        target.set(fused(simd, factor, source, target.get()));
    }
}
