//! Redrawing one row of `Σ`, given `Ω = Σ⁻¹`, `g = Ω X'` and `H = Ω Λ Ω` on the front.
//!
//! With row `v` taken out, `B` is the inverse of the rest of `Σ`, and `γ = 1/Ω_vv` is the variance
//! of `v` given the rest. With `a = γ Ω[, v]`,
//!
//! ```text
//! Ω = B + a a'/γ.
//! ```
//!
//! Adding a `step` to the row's entries at some neighbours `A` turns `a` into `a - B[, A] step`.
//! The density is `γ^(-c/2) exp(-a'U a / 2γ)`, so this is a regression with the Gram matrix
//! `M = (B U B)[A, A]`, the products `m = (B U a)[A]` and the residual `r = a'U a - m'M⁻¹m`:
//!
//! ```text
//! γ ~ InvGamma((c - |A|)/2 - 1, r/2),    step ~ Normal(M⁻¹m, γ M⁻¹).
//! ```
//!
//! The new row then changes `Ω`, `g` and `H` by low rank.

use super::plan::Row;
use crate::covariance::wishart::Density;
use crate::error::{positive, Result};
use crate::linalg::{axpy, dot, padded, vectorised, Cholesky, Columns, Kernels};
use crate::random::{gamma, normal, relaxed_gamma, Rng};

/// How far a draw is thrown to the other side of its mean (Adler 1981). Zero is plain Gibbs sampling.
#[derive(Clone, Copy, Default)]
pub(super) struct Relaxation {
    pub(super) variance: f64,
    pub(super) edges: f64,
}

/// What row `v` adds to the three matrices.
struct Terms {
    gamma: f64,
    /// `a' Λ a`.
    moment: f64,
    /// By place on the front: `a`, and `q = B Λ a`.
    a: Vec<f64>,
    q: Vec<f64>,
    /// By row of `X`: `g_v = X a / γ`.
    g: Vec<f64>,
}

impl Terms {
    fn new(width: usize, rows: usize) -> Self {
        let zeros = |length| vec![0.0; padded(length)];
        Self { gamma: 1.0, moment: 0.0, a: zeros(width), q: zeros(width), g: zeros(rows) }
    }

    /// The row adds `a h' + h a'` to `H`, where `h = q / γ + a (a' Λ a) / 2γ²`. This turns the
    /// first `length` entries of `q` into those of `h`.
    #[inline(always)]
    fn turn_q_into_h(&mut self, length: usize) {
        let precision = 1.0 / self.gamma;
        let half = 0.5 * self.moment * precision;
        self.q[..length]
            .iter_mut()
            .zip(&self.a)
            .for_each(|(q, a)| *q = (*q + a * half) * precision);
    }
}

pub(super) struct Front {
    pub(super) omega: Columns,
    pub(super) g: Columns,
    /// Unused while `Λ` is zero.
    pub(super) h: Columns,
    pub(super) has_diagonal: bool,
    pub(super) relaxation: Relaxation,
    /// `X B[, A]`, the factor `R` of `M = R R'`, and one row of `M`.
    regressors: Columns,
    gram: Cholesky,
    products: Vec<f64>,
    /// Before and after the draw.
    old: Terms,
    new: Terms,
    step: Vec<f64>,
}

/// The sum of a `step` at the row's neighbours times the `values` at their places.
#[inline(always)]
fn along_step(row: &Row, step: &[f64], values: &[f64]) -> f64 {
    row.neighbours.iter().zip(step).map(|(&u, step)| step * values[u as usize]).sum()
}

impl Front {
    pub(super) fn new(width: usize, rows: usize) -> Self {
        Self {
            omega: Columns::zeros(width, width),
            g: Columns::zeros(rows, width),
            h: Columns::zeros(width, width),
            has_diagonal: false,
            relaxation: Relaxation::default(),
            regressors: Columns::zeros(rows, width),
            gram: Cholesky::default(),
            products: Vec::new(),
            old: Terms::new(width, rows),
            new: Terms::new(width, rows),
            step: Vec::new(),
        }
    }

    /// Draws the row, when the front holds these `places`. Without `rng` it maximises the
    /// likelihood of one observation with the density's scale as its scatter.
    pub(super) fn draw(
        &mut self,
        row: &Row,
        places: &[u32],
        density: &Density,
        sigma: &mut [f64],
        rng: Option<&mut Rng>,
    ) -> Result<()> {
        vectorised!(|kernels| {
            self.read_row(row.place, places);
            let residual = self.regress(kernels, row, density.weight)?;
            self.new.gamma = match rng {
                Some(rng) => {
                    positive(self.add_noise(residual, density.shape[row.vertex], rng), row.vertex)?
                }
                None => residual,
            };
            self.gram.backward(&mut self.step);
            self.replace_row(kernels, row, places, sigma);
            Ok(())
        })
    }

    /// Finds the old terms of the row at the place `v`.
    #[inline(always)]
    fn read_row(&mut self, v: usize, places: &[u32]) {
        let (omega, h, old) = (self.omega.column(v), self.h.column(v), &mut self.old);
        old.gamma = 1.0 / omega[v];
        // `H[, v] = q / γ + a (a' Λ a) / γ²`, where `a_v = 1` and `q_v = 0`.
        old.moment = h[v] * old.gamma * old.gamma;
        for u in places.iter().map(|&place| place as usize) {
            old.a[u] = omega[u] * old.gamma;
            old.q[u] = (h[u] - old.a[u] * h[v]) * old.gamma;
        }
        old.g.copy_from_slice(self.g.padded(v));
    }

    /// Factors `M`, leaves `R⁻¹ m` in `step`, and returns `r`. The scale is `U = Λ + weight · X'X`.
    #[inline(always)]
    fn regress(&mut self, kernels: impl Kernels, row: &Row, weight: f64) -> Result<f64> {
        let Terms { gamma, moment, ref a, ref q, g: ref own } = self.old;
        let precision = 1.0 / gamma;
        self.gram.clear();
        self.step.clear();
        for (i, u) in row.neighbours.iter().map(|&u| u as usize).enumerate() {
            // The regressor is `z = X B[, u] = g_u - a_u g_v`, and `m_u = weight · z'X a + q_u`.
            let (start, target) = (Some(self.g.padded(u)), self.regressors.padded_mut(i));
            let norm = kernels.subtract::<1>(start, |_| (a[u], own), target);
            let z = self.regressors.padded(i);
            self.step.push(weight * gamma * kernels.dot(z, own) + q[u]);
            // `B Λ B = H - (a q' + q a' + a a' (a' Λ a) / γ) / γ`.
            self.products.clear();
            for (j, w) in row.neighbours[..=i].iter().map(|&w| w as usize).enumerate() {
                let data = if j == i { norm } else { kernels.dot(z, self.regressors.padded(j)) };
                let of_row = a[u] * q[w] + a[w] * q[u] + a[u] * a[w] * moment * precision;
                self.products.push(weight * data + self.h.column(u)[w] - of_row * precision);
            }
            positive(self.gram.push(|j| self.products[j]), row.vertex)?;
        }
        self.gram.forward(&mut self.step);
        let squares = weight * gamma * gamma * kernels.dot(own, own) + moment;
        positive(squares - dot(&self.step, &self.step), row.vertex)
    }

    /// Draws and returns `γ`, and turns `R⁻¹ m` into `R'` times a drawn step. The row's distance
    /// from its mean, over `√γ`, is independent of `γ`. So each is over-relaxed by itself.
    fn add_noise(&mut self, residual: f64, c: f64, rng: &mut Rng) -> f64 {
        let (shape, rate) = (0.5 * (c - self.step.len() as f64) - 1.0, 0.5 * residual);
        let Relaxation { variance, edges } = self.relaxation;
        let variate = if variance > 0.0 {
            relaxed_gamma(shape, rate / self.old.gamma, variance, rng)
        } else {
            gamma(shape, rng)
        };
        let new_gamma = rate / variate;
        let overshoot = 1.0 + edges * (new_gamma / self.old.gamma).sqrt();
        let spread = ((1.0 - edges * edges) * new_gamma).sqrt();
        self.step.iter_mut().for_each(|step| *step = overshoot * *step + spread * normal(rng));
        new_gamma
    }

    /// Finds the new terms from the step and `γ`, and puts them in place of the old.
    #[inline(always)]
    fn replace_row(&mut self, kernels: impl Kernels, row: &Row, places: &[u32], sigma: &mut [f64]) {
        let Self { omega, g, h, regressors, old, new, step, .. } = self;
        let length = padded(places.iter().max().map_or(0, |&place| place as usize + 1));
        let (count, neighbour) = (step.len(), |i: usize| row.neighbours[i] as usize);
        let (old_precision, precision) = (1.0 / old.gamma, 1.0 / new.gamma);

        // `a - B[, A] step = (1 + overlap) a - Ω[, A] step`, where `overlap = a[A] · step / γ`.
        let overlap = along_step(row, step, &old.a) * old_precision;
        let (old_a, a) = (&old.a[..length], &mut new.a[..length]);
        a.iter_mut().zip(old_a).for_each(|(a, old)| *a = old * (1.0 + overlap));
        kernels.subtract_terms(a, count, |i| (step[i], omega.padded(neighbour(i))));
        a[row.place] = 1.0;
        // `γ g_v = X a` loses the regressors times the step.
        let ratio = old.gamma * precision;
        new.g.iter_mut().zip(&old.g).for_each(|(new, old)| *new = old * ratio);
        kernels.subtract_terms(&mut new.g, count, |i| (step[i] * precision, regressors.padded(i)));

        // `Σ_vv = γ + σ'B σ` for the row `σ`, and off the diagonal `B σ = -a`.
        sigma[row.diagonal] += new.gamma - old.gamma;
        for (i, &slot) in row.slots.iter().enumerate() {
            sigma[slot] += step[i];
            sigma[row.diagonal] -= step[i] * (old_a[neighbour(i)] + a[neighbour(i)]);
        }
        // The row's term is `a a'/γ` in `Ω`, and `a g_v'` in `g`.
        kernels.subtract_outer(omega, places, [old_a, a], |u| {
            [old_a[u] * old_precision, -a[u] * precision]
        });
        kernels.subtract_outer(g, places, [&old.g, &new.g], |u| [old_a[u], -a[u]]);
        if !self.has_diagonal {
            return;
        }

        // `q` loses `(B Λ B)[, A] step`, where `B Λ B = H - a h' - h a'` with the old terms. The
        // moment loses the step times the sum of the old `q` and the new.
        new.q[..length].copy_from_slice(&old.q[..length]);
        new.moment = old.moment - along_step(row, step, &old.q);
        old.turn_q_into_h(length);
        let (old_a, old_h, q) = (&old.a[..length], &old.q[..length], &mut new.q[..length]);
        kernels.subtract_terms(q, count, |i| (step[i], h.padded(neighbour(i))));
        axpy(along_step(row, step, old_h), old_a, q);
        axpy(overlap * old.gamma, old_h, q);
        q[row.place] = 0.0;
        new.moment -= along_step(row, step, q);
        new.turn_q_into_h(length);
        let (a, new_h) = (&new.a[..length], &new.q[..length]);
        kernels.subtract_outer(h, places, [old_a, old_h, a, new_h], |u| {
            [old_h[u], old_a[u], -new_h[u], -a[u]]
        });
    }
}
