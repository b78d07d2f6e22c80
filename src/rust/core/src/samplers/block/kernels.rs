//! The passes over data rows that take most of a sweep, each fused over up to four vectors.

use std::cell::Cell;

use pulp::Simd;

/// The unit of every pass. Two registers hide latency, and fit columns padded to cache lines.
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
fn negated<S: Simd, const N: usize>(simd: S, values: [f64; N]) -> [Pair<S>; N] {
    let mut pairs = [splat(simd, 0.0); N];
    for (pair, value) in pairs.iter_mut().zip(values) {
        *pair = splat(simd, -value);
    }
    pairs
}

/// Runs the body on groups of up to four of `0..count`, with the group's size as a constant.
macro_rules! in_groups {
    ($count:expr, |$start:ident, $size:ident| $body:expr) => {{
        let mut $start = 0;
        while $start < $count {
            in_groups!(@sizes $count - $start, $size, $body, 1, 2, 3);
            $start += 4;
        }
    }};
    (@sizes $left:expr, $size:ident, $body:expr, $($small:literal),*) => {
        match $left {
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
#[inline(always)]
fn group<T: Copy, const N: usize>(start: usize, item: impl Fn(usize) -> T) -> [T; N] {
    let mut items = [item(start); N];
    for (offset, place) in items.iter_mut().enumerate().skip(1) {
        *place = item(start + offset);
    }
    items
}

/// Sets `e = x - Σ factor · source` and returns its squared norm.
#[inline(always)]
pub(super) fn residual<'a, S: Simd>(
    simd: S,
    x: &[Pair<S>],
    count: usize,
    term: impl Fn(usize) -> (f64, &'a [Pair<S>]) + Copy,
    e: &mut [Pair<S>],
) -> f64 {
    let (length, mut norm) = (e.len(), splat(simd, 0.0));
    let x = &x[..length];
    in_groups!(count, |start, N| {
        let terms: [_; N] = group(start, term);
        let factors = negated::<S, N>(simd, group(0, |i| terms[i].0));
        let sources: [_; N] = group(0, |i| &terms[i].1[..length]);
        norm = splat(simd, 0.0);
        for at in 0..length {
            let mut value = if start == 0 { x[at] } else { e[at] };
            for i in 0..N {
                value = fused(simd, factors[i], sources[i][at], value);
            }
            e[at] = value;
            norm = fused(simd, value, value, norm);
        }
    });
    sum(simd, norm)
}

/// Sets `products[i] = row(i) · e`.
#[inline(always)]
pub(super) fn products<'a, S: Simd>(
    simd: S,
    row: impl Fn(usize) -> Shared<'a, S>,
    e: &[Pair<S>],
    products: &mut [f64],
) {
    in_groups!(products.len(), |start, N| {
        let rows: [_; N] = group(start, |i| &row(i)[..e.len()]);
        let mut totals = [splat(simd, 0.0); N];
        for (at, &e) in e.iter().enumerate() {
            for (total, row) in totals.iter_mut().zip(&rows) {
                *total = fused(simd, row[at].get(), e, *total);
            }
        }
        for (product, &total) in products[start..].iter_mut().zip(&totals) {
            *product = sum(simd, total);
        }
    });
}

/// Does `row(i) -= shift[i] · e`, then sets `own = precision · e - Σ l[i] · row(i)`.
#[inline(always)]
pub(super) fn extend_front<'a, S: Simd>(
    simd: S,
    row: impl Fn(usize) -> Shared<'a, S>,
    (shift, l): (&[f64], &[f64]),
    (precision, e): (f64, &[Pair<S>]),
    own: Shared<S>,
) {
    let (own, precision, zero) = (&own[..e.len()], splat(simd, precision), splat(simd, 0.0));
    if l.is_empty() {
        for (own, &e) in own.iter().zip(e) {
            own.set(fused(simd, precision, e, zero));
        }
    }
    in_groups!(l.len(), |start, N| {
        let rows: [_; N] = group(start, |i| &row(i)[..e.len()]);
        let shift = negated::<S, N>(simd, group(start, |i| shift[i]));
        let l = negated::<S, N>(simd, group(start, |i| l[i]));
        for (at, &e) in e.iter().enumerate() {
            let mut total =
                if start == 0 { fused(simd, precision, e, zero) } else { own[at].get() };
            for i in 0..N {
                let value = fused(simd, shift[i], e, rows[i][at].get());
                rows[i][at].set(value);
                total = fused(simd, l[i], value, total);
            }
            own[at].set(total);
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
