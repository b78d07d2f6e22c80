//! The passes over data rows that take most of a sweep, each fused over up to four vectors.
//!
//! Vectors hold an even number of registers, since columns are padded to cache lines.

use std::cell::Cell;

use pulp::Simd;

pub(super) type Shared<'a, S> = &'a [Cell<<S as Simd>::f64s>];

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

#[inline(always)]
fn splat<S: Simd, const N: usize>(simd: S, sign: f64, values: [f64; N]) -> [S::f64s; N] {
    let mut registers = [simd.splat_f64s(0.0); N];
    for (register, value) in registers.iter_mut().zip(values) {
        *register = simd.splat_f64s(sign * value);
    }
    registers
}

/// Sets `e = x - Σ factor · source` and returns its squared norm.
#[inline(always)]
pub(super) fn residual<'a, S: Simd>(
    simd: S,
    x: &[S::f64s],
    count: usize,
    term: impl Fn(usize) -> (f64, &'a [S::f64s]) + Copy,
    e: &mut [S::f64s],
) -> f64 {
    let length = e.len() & !1;
    let (x, e) = (&x[..length], &mut e[..length]);
    let mut norms = [simd.splat_f64s(0.0); 2];
    in_groups!(count, |start, N| {
        let terms: [_; N] = group(start, term);
        let factors = splat::<S, N>(simd, -1.0, group(0, |i| terms[i].0));
        let sources: [_; N] = group(0, |i| &terms[i].1[..length]);
        norms = [simd.splat_f64s(0.0); 2];
        for pair in 0..length / 2 {
            for (half, norm) in norms.iter_mut().enumerate() {
                let at = 2 * pair + half;
                let mut value = if start == 0 { x[at] } else { e[at] };
                for i in 0..N {
                    value = simd.mul_add_e_f64s(factors[i], sources[i][at], value);
                }
                e[at] = value;
                *norm = simd.mul_add_e_f64s(value, value, *norm);
            }
        }
    });
    simd.reduce_sum_f64s(simd.add_f64s(norms[0], norms[1]))
}

/// Sets `products[i] = row(i) · e`.
#[inline(always)]
pub(super) fn products<'a, S: Simd>(
    simd: S,
    row: impl Fn(usize) -> Shared<'a, S>,
    e: &[S::f64s],
    products: &mut [f64],
) {
    let length = e.len() & !1;
    let e = &e[..length];
    in_groups!(products.len(), |start, N| {
        let rows: [_; N] = group(start, |i| &row(i)[..length]);
        let mut sums = [[simd.splat_f64s(0.0); 2]; N];
        for pair in 0..length / 2 {
            for (sum, row) in sums.iter_mut().zip(rows) {
                for (half, sum) in sum.iter_mut().enumerate() {
                    let at = 2 * pair + half;
                    *sum = simd.mul_add_e_f64s(row[at].get(), e[at], *sum);
                }
            }
        }
        for (i, sum) in sums.into_iter().enumerate() {
            products[start + i] = simd.reduce_sum_f64s(simd.add_f64s(sum[0], sum[1]));
        }
    });
}

/// Does `row(i) -= shift[i] · e`, then sets `own = precision · e - Σ l[i] · row(i)`.
#[inline(always)]
pub(super) fn extend_front<'a, S: Simd>(
    simd: S,
    row: impl Fn(usize) -> Shared<'a, S>,
    (shift, l): (&[f64], &[f64]),
    (precision, e): (f64, &[S::f64s]),
    own: Shared<S>,
) {
    let (own, precision) = (&own[..e.len()], simd.splat_f64s(precision));
    if l.is_empty() {
        for (own, &e) in own.iter().zip(e) {
            own.set(simd.mul_f64s(precision, e));
        }
    }
    in_groups!(l.len(), |start, N| {
        let rows: [_; N] = group(start, |i| &row(i)[..e.len()]);
        let shift = splat::<S, N>(simd, -1.0, group(start, |i| shift[i]));
        let l = splat::<S, N>(simd, -1.0, group(start, |i| l[i]));
        for (at, &e) in e.iter().enumerate() {
            let mut total = if start == 0 { simd.mul_f64s(precision, e) } else { own[at].get() };
            for i in 0..N {
                let value = simd.mul_add_e_f64s(shift[i], e, rows[i][at].get());
                rows[i][at].set(value);
                total = simd.mul_add_e_f64s(l[i], value, total);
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
    source: impl Iterator<Item = S::f64s>,
    target: Shared<S>,
) {
    let factor = simd.splat_f64s(factor);
    for (target, source) in target.iter().zip(source) {
        target.set(simd.mul_add_e_f64s(factor, source, target.get()));
    }
}
