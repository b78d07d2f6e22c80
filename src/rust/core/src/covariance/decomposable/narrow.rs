//! The sweep of `sweep.rs`, unrolled at vertices with up to four neighbours on a side.
//!
//! It makes the same draws, and is 1.4 to 2 times as fast on bands, trees and stars
//! (`tools/bench/run sweep`).

use super::sweep::Sweep;
use crate::covariance::residuals::Factor;
use crate::covariance::wishart::{Density, Scatter};
use crate::error::{positive, Result};
use crate::linalg::{vectorised, Joining, Kernels, LOOK_AHEAD};

/// Draws `D` and `L`, and returns `tr(Ω X'X)` as it was before.
pub(super) fn run(sweep: &mut Sweep, density: &Density) -> Result<f64> {
    let misfit = vectorised!(|kernels| go_up(kernels, sweep, density))?;
    vectorised!(|kernels| go_down(kernels, sweep, density))?;
    Ok(misfit)
}

/// [`Sweep::go_up`] and [`Sweep::draw_variances`].
#[inline(always)]
fn go_up(kernels: impl Kernels, sweep: &mut Sweep, density: &Density) -> Result<f64> {
    let (pattern, scatter) = (sweep.pattern, density.scatter);
    for v in 0..pattern.size() {
        let u = v + LOOK_AHEAD;
        if u < pattern.size() && !pattern.earlier(u).is_empty() {
            scatter.columns.prefetch(u);
            sweep.residuals.columns.prefetch(u);
        }
        match pattern.earlier(v).len() {
            0 => sweep.residuals.squared_norms[v] = scatter.squared_norms[v],
            1 => residual::<1>(kernels, sweep, scatter, v),
            2 => residual::<2>(kernels, sweep, scatter, v),
            3 => residual::<3>(kernels, sweep, scatter, v),
            4 => residual::<4>(kernels, sweep, scatter, v),
            _ => {
                let factor = Factor { pattern, values: &sweep.factor };
                sweep.residuals.compute(factor, scatter, |u| u, v, scatter.lengths[v]);
            }
        }
    }
    if sweep.residuals.clear_moments(density) {
        let (factor, residuals) = (Factor { pattern, values: &sweep.factor }, &mut sweep.residuals);
        for (v, &lambda) in density.diagonal.iter().enumerate() {
            match pattern.below(v).len() {
                1 => residuals.pass_moments(factor, v, 1, lambda),
                2 => residuals.pass_moments(factor, v, 2, lambda),
                3 => residuals.pass_moments(factor, v, 3, lambda),
                n => residuals.pass_moments(factor, v, n, lambda),
            }
        }
    }
    sweep.draw_variances(density)
}

/// `e_v = x_v - Σ L_vu e_u` and its squared norm in one pass, with `N` earlier neighbours.
#[inline(always)]
fn residual<const N: usize>(kernels: impl Kernels, sweep: &mut Sweep, x: &Scatter, v: usize) {
    let (pattern, factor) = (sweep.pattern, &sweep.factor);
    let (earlier, (e, stored)) = (&pattern.earlier(v)[..N], sweep.residuals.columns.split(v));
    sweep.residuals.squared_norms[v] = kernels.subtract::<N>(
        Some(x.columns.padded(v)),
        #[inline(always)]
        |i| {
            let (u, slot) = earlier[i];
            let is_leaf = pattern.earlier(u).is_empty();
            (factor[slot], if is_leaf { x.columns.padded(u) } else { stored(u) })
        },
        &mut e[..x.lengths[v]],
    );
}

#[inline(always)]
fn go_down(kernels: impl Kernels, sweep: &mut Sweep, density: &Density) -> Result<()> {
    for v in (0..sweep.pattern.size()).rev() {
        // Columns come last to first but are read first to last, which the processor cannot foresee.
        let u = v.saturating_sub(LOOK_AHEAD);
        let is_leaf = sweep.pattern.earlier(u).is_empty();
        (if is_leaf { &density.scatter.columns } else { &sweep.residuals.columns }).prefetch(u);
        match sweep.pattern.below(v).len() {
            1 => draw_column::<1>(kernels, sweep, density, v),
            2 => draw_column::<2>(kernels, sweep, density, v),
            3 => draw_column::<3>(kernels, sweep, density, v),
            4 => draw_column::<4>(kernels, sweep, density, v),
            _ => sweep.draw_column(v, density),
        }?;
    }
    Ok(())
}

/// `start - x · y` over the first `n` entries.
#[inline(always)]
fn less_product(kernels: impl Kernels, mut start: f64, n: usize, x: &[f64], y: &[f64]) -> f64 {
    for i in 0..n {
        start = kernels.multiply_add(-x[i], y[i], start);
    }
    start
}

/// Factors a matrix as `A Δ A'`, and gives `A` with `1/Δ` on its diagonal.
#[inline(always)]
fn factorise<const N: usize>(
    kernels: impl Kernels,
    square: &[[f64; N]; N],
    vertex: usize,
) -> Result<[[f64; N]; N]> {
    let mut a = [[0.0; N]; N];
    for i in 0..N {
        let mut row = [0.0; N];
        for j in 0..i {
            row[j] = less_product(kernels, square[i][j], j, &a[j], &row);
            a[i][j] = row[j] * a[j][j];
        }
        a[i][i] = 1.0 / positive(less_product(kernels, square[i][i], i, &a[i], &row), vertex)?;
    }
    Ok(a)
}

/// [`Sweep::draw_column`], in its notation, with `N` later neighbours.
#[inline(always)]
fn draw_column<const N: usize>(
    kernels: impl Kernels,
    sweep: &mut Sweep,
    density: &Density,
    v: usize,
) -> Result<()> {
    let (pattern, x, inverse) = (sweep.pattern, density.scatter, 1.0 / sweep.total(v, density));
    let (start, (front, own)) = (pattern.below(v).start, sweep.fronts.at(v));
    let ((later, others), width) = (front.split_at(N), sweep.omega.stride());
    let e = &sweep.residuals.of(pattern, v, x.columns.padded(v))[..x.lengths[v]];
    let (normals, moments) =
        (&sweep.normals[start - v..][..N], &sweep.residuals.moments[start..][..N]);
    let (column, omega) = (&mut sweep.factor[start..][..N + 1], sweep.omega.values_mut());

    // `Ω[P, P] = A Δ A'`.
    let mut square = [[0.0; N]; N];
    for i in 0..N {
        for j in 0..=i {
            square[i][j] = omega[later[i] as usize * width + later[j] as usize];
            square[j][i] = square[i][j];
        }
    }
    let a = factorise(kernels, &square, v)?;

    // With `inverse = 1 / W_vv`, the step is `A⁻ᵀ (pull Δ⁻¹ A⁻¹ g[P] e + √(spread Δ⁻¹) noise)`,
    // plus `pull` times the moments.
    let relaxation = sweep.relaxation[v];
    let (pull, spread) = ((1.0 + relaxation) * inverse, (1.0 - relaxation * relaxation) * inverse);
    let mut step = kernels.products::<N>(&sweep.g, later, e);
    for i in 0..N {
        step[i] = less_product(kernels, step[i], i, &a[i], &step);
    }
    for i in 0..N {
        let noise = (spread * a[i][i]).sqrt() * normals[i];
        step[i] = kernels.multiply_add(step[i], pull * density.weight * a[i][i], noise);
    }
    let mut l = [0.0; N];
    for i in (0..N).rev() {
        for j in 0..i {
            step[j] = kernels.multiply_add(-a[i][j], step[i], step[j]);
        }
        step[i] = kernels.multiply_add(pull, moments[i], step[i]);
        l[i] = column[i] + step[i];
    }
    column[..N].copy_from_slice(&l);

    // `v` joins the front: `Ω[P, v] = -Ω[P, P] l`, and `Ω_vv = 1 / D_v - l' Ω[P, v]`. The step
    // moves `g[P]` by `shift · e'`, where `shift = -Ω[P, P] step`.
    let (mut shift, mut across, precision) = ([0.0; N], [0.0; N], 2.0 * sweep.gammas[v] * inverse);
    for i in 0..N {
        shift[i] = less_product(kernels, 0.0, N, &square[i], &step);
        across[i] = less_product(kernels, 0.0, N, &square[i], &l);
        omega[own * width + later[i] as usize] = across[i];
        omega[later[i] as usize * width + own] = across[i];
    }
    omega[own * width + own] = less_product(kernels, precision, N, &across, &l);
    sweep.precisions[v] = omega[own * width + own];
    // Nothing reads `g` at a leaf.
    let is_leaf = pattern.earlier(v).is_empty();
    let joining = (!is_leaf).then_some(Joining { place: own, weight: precision, l: &l });
    kernels.shift::<N>(&mut sweep.g, later, &shift, e, joining);

    // The same for the rest of the front.
    for &other in others {
        let mut row = [0.0; N];
        for i in 0..N {
            row[i] = omega[other as usize * width + later[i] as usize];
        }
        omega[other as usize * width + own] = less_product(kernels, 0.0, N, &row, &l);
        omega[own * width + other as usize] = omega[other as usize * width + own];
        let shift = less_product(kernels, 0.0, N, &row, &step);
        kernels.shift::<1>(&mut sweep.g, &[other], &[shift], e, None);
    }
    Ok(())
}
