//! Replacing one row of a dense `Σ` in `O(p²)`: the step that the row sampler, iterative
//! conditional fitting and the graph search share.
//!
//! With row `v` taken out, `B` is the inverse of the rest of `Σ`, `M = B U B` and `m = B U[, v]`.
//! Row `v` is then a regression with Gram matrix `M`, whose residual variance is `γ`.

use nalgebra::DMatrix;
use pulp::Simd;

use crate::error::{positive, Error, Result};
use crate::family::Density;
use crate::linalg::simd::vectorised;
use crate::linalg::{axpy, dot, padded, Cholesky, Columns, Pattern};
use crate::random::{inverse_gamma, normal, Rng};
use crate::runner::Control;

/// Low-rank updates lose digits in step with the largest variance inflation `Σ_vv Ω_vv`.
const REFRESH_ALWAYS_ABOVE: f64 = 1e4;
const MEANINGLESS_ABOVE: f64 = 1e9;
const SWEEPS_BETWEEN_REFRESHES: usize = 20;

/// The upper triangle of a symmetric matrix.
struct Symmetric(Columns);

impl Symmetric {
    fn get(&self, i: usize, j: usize) -> f64 {
        self.0.column(i.max(j))[i.min(j)]
    }

    fn set(&mut self, matrix: &DMatrix<f64>) {
        for (j, column) in matrix.as_slice().chunks(matrix.nrows()).enumerate() {
            self.0.column_mut(j).copy_from_slice(column);
        }
    }

    fn add_column(&self, j: usize, factor: f64, target: &mut [f64]) {
        axpy(factor, &self.0.column(j)[..j], target);
        let row = self.0.values()[j * self.0.stride() + j..].iter().step_by(self.0.stride());
        target[j..].iter_mut().zip(row).for_each(|(target, x)| *target += factor * x);
    }
}

/// The terms `w a a'` and `a h' + h a'` that one row gives to `Ω` and to `Ω U Ω`.
struct Share {
    w: f64,
    a: Vec<f64>,
    h: Vec<f64>,
}

/// What a refresh learns on its way.
pub(crate) struct Summary {
    pub(crate) log_pivots: Vec<f64>,
    pub(crate) precisions: Vec<f64>,
    /// `tr(Ω X'X)`.
    pub(crate) misfit: f64,
}

pub(crate) struct RowState {
    pub(crate) sigma: DMatrix<f64>,
    omega: Symmetric,
    sandwich: Symmetric,
    sweeps_left: usize,
    vertex: usize,
    /// `U_vv`.
    pub(crate) total: f64,
    /// `m`.
    pub(crate) cross: Vec<f64>,
    old: Share,
    new: Share,
    gram: Cholesky,
    values: Vec<f64>,
}

impl RowState {
    pub(crate) fn identity(p: usize) -> Self {
        let vector = || vec![0.0; padded(p)];
        let share = || Share { w: 0.0, a: vector(), h: vector() };
        Self {
            sigma: DMatrix::identity(p, p),
            omega: Symmetric(Columns::zeros(p, p)),
            sandwich: Symmetric(Columns::zeros(p, p)),
            sweeps_left: 0,
            vertex: 0,
            total: 0.0,
            cross: vector(),
            old: share(),
            new: share(),
            gram: Cholesky::default(),
            values: Vec::with_capacity(p),
        }
    }

    /// Overwrites `Σ`. A refresh must follow.
    pub(crate) fn set_entries(&mut self, pattern: &Pattern, slots: &[f64]) {
        for (&value, (u, v)) in slots.iter().zip(pattern.positions()) {
            (self.sigma[(u, v)], self.sigma[(v, u)]) = (value, value);
        }
    }

    /// Starts a sweep, with a refresh if `Σ` or the density has `changed`, or against drift.
    pub(crate) fn begin_sweep(
        &mut self,
        density: &Density,
        changed: bool,
        control: &Control,
    ) -> Result<()> {
        if changed || self.sweeps_left == 0 {
            self.refresh(density, control)?;
        }
        self.sweeps_left -= 1;
        Ok(())
    }

    /// Recomputes `Ω` and `Ω U Ω` from `Σ`.
    pub(crate) fn refresh(&mut self, density: &Density, control: &Control) -> Result<Summary> {
        let p = self.sigma.nrows();
        let (mut inverse_root, mut log_pivots) = (DMatrix::zeros(p, p), Vec::with_capacity(p));
        self.gram.clear();
        for (v, column) in inverse_root.as_mut_slice().chunks_mut(p).enumerate() {
            control.check()?;
            log_pivots.push(positive(self.gram.push(|u| self.sigma[(u, v)]), v)?.ln());
            column[v] = 1.0;
            self.gram.backward(&mut column[..=v]);
        }
        let omega = multiply(&inverse_root, &inverse_root.transpose(), control)?;
        let (vertex, inflation) = omega.diagonal().component_mul(&self.sigma.diagonal()).argmax();
        if inflation > MEANINGLESS_ABOVE {
            return Err(Error::Breakdown { vertex });
        }
        self.sweeps_left =
            if inflation > REFRESH_ALWAYS_ABOVE { 1 } else { SWEEPS_BETWEEN_REFRESHES };
        // Going through the root of `U` loses fewer digits than going through `U`.
        let x = &density.root.columns;
        let x = DMatrix::from_fn(x.rows(), p, |i, v| x.column(v)[i]);
        let projected = multiply(&x, &omega, control)?;
        let extra = if density.diagonal.iter().any(|&lambda| lambda > 0.0) { p } else { 0 };
        let roots: Vec<_> = density.diagonal.iter().map(|lambda| lambda.sqrt()).collect();
        let weight = density.weight.sqrt();
        let half = DMatrix::from_fn(x.nrows() + extra, p, |i, v| match i.checked_sub(x.nrows()) {
            None => weight * projected[(i, v)],
            Some(u) => roots[u] * omega[(u, v)],
        });
        self.sandwich.set(&multiply(&half.transpose(), &half, control)?);
        self.omega.set(&omega);
        Ok(Summary {
            log_pivots,
            precisions: omega.diagonal().as_slice().to_vec(),
            misfit: projected.dot(&x),
        })
    }

    /// Takes out row `v`, whose non-zero entries are at `neighbours`.
    pub(crate) fn take_row(&mut self, v: usize, neighbours: &[usize], density: &Density) {
        self.vertex = v;
        self.total = density.diagonal[v] + density.weight * density.root.squared_norms[v];
        let Share { w, a, h } = &mut self.old;
        *w = self.omega.get(v, v);
        a.fill(0.0);
        h.fill(0.0);
        self.omega.add_column(v, 1.0 / *w, a);
        self.sandwich.add_column(v, 1.0, h);
        let own = h[v];
        axpy(-0.5 * own, a, h);
        for ((cross, h), a) in self.cross.iter_mut().zip(&*h).zip(&*a) {
            *cross = (h - 0.5 * own * a) / *w;
        }
        let mut cross = std::mem::take(&mut self.cross);
        for &u in neighbours {
            self.add_gram_column(u, self.sigma[(u, v)], &mut cross);
            (self.sigma[(u, v)], self.sigma[(v, u)]) = (0.0, 0.0);
        }
        self.cross = cross;
    }

    /// `M_ij`.
    #[inline]
    pub(crate) fn gram(&self, i: usize, j: usize) -> f64 {
        let Share { a, h, .. } = &self.old;
        self.sandwich.get(i, j) - a[i] * h[j] - h[i] * a[j]
    }

    /// Adds `factor · M[, j]` to a vector of the length of `cross`.
    pub(crate) fn add_gram_column(&self, j: usize, factor: f64, target: &mut [f64]) {
        let Share { a, h, .. } = &self.old;
        self.sandwich.add_column(j, factor, target);
        axpy(-factor * h[j], a, target);
        axpy(-factor * a[j], h, target);
    }

    /// Puts back a draw of the row from its conditional under the exponent `c`.
    pub(crate) fn draw_row(&mut self, neighbours: &[usize], c: f64, rng: &mut Rng) -> Result<()> {
        let residual = self.regress(neighbours)?;
        let gamma = inverse_gamma(0.5 * (c - neighbours.len() as f64) - 1.0, 0.5 * residual, rng);
        let spread = positive(gamma, self.vertex)?.sqrt();
        self.values.iter_mut().for_each(|value| *value += spread * normal(rng));
        self.put_row(neighbours, gamma);
        Ok(())
    }

    /// Puts back the row that maximises the likelihood of one observation with scatter `U`.
    pub(crate) fn fit_row(&mut self, neighbours: &[usize]) -> Result<()> {
        let residual = self.regress(neighbours)?;
        self.put_row(neighbours, residual);
        Ok(())
    }

    /// Factors `M_AA = R R'`, leaves `R⁻¹ m_A` in `values` and returns the residual sum of squares.
    fn regress(&mut self, neighbours: &[usize]) -> Result<f64> {
        let mut gram = std::mem::take(&mut self.gram);
        gram.clear();
        for &u in neighbours {
            positive(gram.push(|j| self.gram(u, neighbours[j])), self.vertex)?;
        }
        self.values.clear();
        self.values.extend(neighbours.iter().map(|&u| self.cross[u]));
        gram.forward(&mut self.values);
        self.gram = gram;
        positive(self.total - dot(&self.values, &self.values), self.vertex)
    }

    fn put_row(&mut self, neighbours: &[usize], gamma: f64) {
        let v = self.vertex;
        self.gram.backward(&mut self.values);
        let (mut a, mut h) = (std::mem::take(&mut self.new.a), std::mem::take(&mut self.new.h));
        a.fill(0.0);
        h.copy_from_slice(&self.cross);
        let mut overlap = 0.0;
        for (&u, &value) in neighbours.iter().zip(&self.values) {
            self.omega.add_column(u, -value, &mut a);
            self.add_gram_column(u, -value, &mut h);
            overlap += value * self.old.a[u];
        }
        axpy(self.old.w * overlap, &self.old.a, &mut a);
        (a[v], h[v]) = (1.0, 0.0);
        let (mut variance, mut residual) = (gamma, self.total);
        for (&u, &value) in neighbours.iter().zip(&self.values) {
            (self.sigma[(u, v)], self.sigma[(v, u)]) = (value, value);
            variance -= value * a[u];
            residual -= value * (self.cross[u] + h[u]);
        }
        self.sigma[(v, v)] = variance;
        let w = 1.0 / gamma;
        h.iter_mut().zip(&a).for_each(|(h, a)| *h = w * (*h + 0.5 * w * residual * a));
        self.new = Share { w, a, h };
        vectorised!(|simd| self.exchange_shares(simd));
    }

    /// One pass that takes the old row's share out of both matrices and puts the new one's in.
    #[inline(always)]
    fn exchange_shares<S: Simd>(&mut self, simd: S) {
        let (old, new, stride) = (&self.old, &self.new, self.omega.0.stride());
        let omega = self.omega.0.values_mut().chunks_mut(stride);
        let sandwich = self.sandwich.0.values_mut().chunks_mut(stride);
        for (j, (omega, sandwich)) in omega.zip(sandwich).enumerate() {
            let omega = S::as_mut_simd_f64s(&mut omega[..padded(j + 1)]).0;
            let length = omega.len();
            let sandwich = &mut S::as_mut_simd_f64s(sandwich).0[..length];
            let (old_a, old_h) =
                (&S::as_simd_f64s(&old.a).0[..length], &S::as_simd_f64s(&old.h).0[..length]);
            let (new_a, new_h) =
                (&S::as_simd_f64s(&new.a).0[..length], &S::as_simd_f64s(&new.h).0[..length]);
            let (out_w, in_w) =
                (simd.splat_f64s(-old.w * old.a[j]), simd.splat_f64s(new.w * new.a[j]));
            let (out_a, out_h) = (simd.splat_f64s(-old.a[j]), simd.splat_f64s(-old.h[j]));
            let (in_a, in_h) = (simd.splat_f64s(new.a[j]), simd.splat_f64s(new.h[j]));
            for i in 0..length {
                let without = simd.mul_add_e_f64s(out_w, old_a[i], omega[i]);
                omega[i] = simd.mul_add_e_f64s(in_w, new_a[i], without);
                let mut value = simd.mul_add_e_f64s(out_h, old_a[i], sandwich[i]);
                value = simd.mul_add_e_f64s(out_a, old_h[i], value);
                value = simd.mul_add_e_f64s(in_h, new_a[i], value);
                sandwich[i] = simd.mul_add_e_f64s(in_a, new_h[i], value);
            }
        }
    }
}

/// A matrix product in panels, between which it can be cancelled.
fn multiply(left: &DMatrix<f64>, right: &DMatrix<f64>, control: &Control) -> Result<DMatrix<f64>> {
    const PANEL: usize = 128;
    let mut product = DMatrix::zeros(left.nrows(), right.ncols());
    for start in (0..right.ncols()).step_by(PANEL).filter(|_| !left.is_empty()) {
        control.check()?;
        let width = PANEL.min(right.ncols() - start);
        product.columns_mut(start, width).gemm(1.0, left, &right.columns(start, width), 0.0);
    }
    Ok(product)
}
