//! Redrawing one row of `Σ`, given `Ω = Σ⁻¹`, `g = Ω X'` and `H = Ω Λ Ω` on the front.
//!
//! With row `v` taken out, `B` is the inverse of the rest of `Σ`. The row's entries at some
//! neighbours `A` are then the coefficients of a regression with Gram matrix `M = (B U B)[A, A]` and
//! residual variance `γ = 1/Ω_vv`. Since `Ω = B + a a'/γ` with `a = γ Ω[, v]`, a new row changes all
//! three matrices by low rank.

use super::plan::Row;
use crate::error::{positive, Result};
use crate::linalg::{axpy, dot, padded, subtract_terms, Cholesky, Columns};
use crate::random::{inverse_gamma, normal, Rng};

pub(super) struct Front {
    pub(super) omega: Columns,
    pub(super) g: Columns,
    /// Unused while `Λ` is zero.
    pub(super) h: Columns,
    pub(super) has_diagonal: bool,
    /// The regressors `X B[, A]`.
    regressors: Columns,
    gram: Cholesky,
    /// By place: `a`, and `B Λ a`, each before and after the draw.
    a: [Vec<f64>; 2],
    q: [Vec<f64>; 2],
    /// By row of `X`: `g_v`, before and after.
    own: [Vec<f64>; 2],
    step: Vec<f64>,
}

impl Front {
    pub(super) fn new(width: usize, rows: usize) -> Self {
        let twice = |length| [vec![0.0; padded(length)], vec![0.0; padded(length)]];
        Self {
            omega: Columns::zeros(width, width),
            g: Columns::zeros(rows, width),
            h: Columns::zeros(width, width),
            has_diagonal: false,
            regressors: Columns::zeros(rows, width),
            gram: Cholesky::default(),
            a: twice(width),
            q: twice(width),
            own: twice(rows),
            step: Vec::new(),
        }
    }

    /// Draws the row under the scale `Λ + weight · X'X` and the given exponent `c`. Without `rng` it
    /// maximises the likelihood of one observation with that scatter.
    pub(super) fn draw(
        &mut self,
        (row, places): (&Row, &[u32]),
        (weight, c): (f64, f64),
        sigma: &mut [f64],
        rng: Option<&mut Rng>,
    ) -> Result<()> {
        let (v, old_gamma) = (row.place, 1.0 / self.omega.column(row.place)[row.place]);
        let old_moment = self.h.column(v)[v] * old_gamma * old_gamma;
        for place in places.iter().map(|&place| place as usize) {
            self.a[0][place] = self.omega.column(v)[place] * old_gamma;
            self.q[0][place] =
                (self.h.column(v)[place] - self.a[0][place] * self.h.column(v)[v]) * old_gamma;
        }
        self.own[0].copy_from_slice(self.g.padded(v));
        let residual = self.regress(row, (weight, old_gamma, old_moment))?;
        let mut gamma = residual;
        if let Some(rng) = rng {
            gamma = inverse_gamma(0.5 * (c - self.step.len() as f64) - 1.0, 0.5 * residual, rng);
            let spread = positive(gamma, row.vertex)?.sqrt();
            self.step.iter_mut().for_each(|step| *step += spread * normal(rng));
        }
        self.gram.backward(&mut self.step);

        let length = padded(places.iter().max().map_or(0, |&place| place as usize + 1));
        let ([old_a, a], [old_q, q], [old_own, own]) = (&mut self.a, &mut self.q, &mut self.own);
        let steps = || row.neighbours.iter().zip(&self.step).map(|(&u, &step)| (u as usize, step));
        let term = |i: usize| (self.step[i], row.neighbours[i] as usize);
        let overlap: f64 = steps().map(|(u, step)| step * old_a[u]).sum::<f64>() / old_gamma;
        // The new `a` is the old less `B[, A] step`, and the new residual `γ g_v` likewise.
        a.iter_mut().zip(&old_a[..length]).for_each(|(a, old)| *a = old * (1.0 + overlap));
        subtract_terms(&mut a[..length], self.step.len(), |i| {
            (term(i).0, self.omega.padded(term(i).1))
        });
        a[v] = 1.0;
        own.iter_mut().zip(&*old_own).for_each(|(own, old)| *own = old * old_gamma / gamma);
        subtract_terms(own, self.step.len(), |i| (self.step[i] / gamma, self.regressors.padded(i)));
        sigma[row.diagonal] += gamma - old_gamma;
        for ((u, step), &slot) in steps().zip(&row.slots) {
            sigma[slot] += step;
            sigma[row.diagonal] -= step * (old_a[u] + a[u]);
        }
        for place in places.iter().map(|&place| place as usize) {
            let (out, into) = (old_a[place], -a[place]);
            let terms = [(out / old_gamma, &old_a[..]), (into / gamma, a)];
            subtract_terms(&mut self.omega.padded_mut(place)[..length], 2, |i| terms[i]);
            subtract_terms(self.g.padded_mut(place), 2, |i| [(out, &old_own[..]), (into, own)][i]);
        }
        if !self.has_diagonal {
            return Ok(());
        }

        // Row `v` adds `a h' + h a'` to `H`, where `h = B Λ a / γ + a (a' Λ a) / 2γ²`.
        q[..length].copy_from_slice(&old_q[..length]);
        let mut moment = old_moment - steps().map(|(u, step)| step * old_q[u]).sum::<f64>();
        let to_h = |q: &mut [f64], a: &[f64], gamma: f64, moment: f64| {
            q.iter_mut().zip(a).for_each(|(q, a)| *q = (*q + 0.5 * a * moment / gamma) / gamma);
        };
        to_h(old_q, &old_a[..length], old_gamma, old_moment);
        subtract_terms(&mut q[..length], self.step.len(), |i| {
            (term(i).0, self.h.padded(term(i).1))
        });
        axpy(steps().map(|(u, step)| step * old_q[u]).sum(), &old_a[..length], q);
        axpy(overlap * old_gamma, &old_q[..length], q);
        q[v] = 0.0;
        moment -= steps().map(|(u, step)| step * q[u]).sum::<f64>();
        to_h(q, &a[..length], gamma, moment);
        for u in places.iter().map(|&place| place as usize) {
            let terms = [(old_q[u], &old_a[..]), (old_a[u], old_q), (-q[u], a), (-a[u], q)];
            subtract_terms(&mut self.h.padded_mut(u)[..length], 4, |i| terms[i]);
        }
        Ok(())
    }

    /// Factors `M = R R'`, leaves `R'` times the best step in `step`, and returns the residual sum
    /// of squares after that step.
    fn regress(&mut self, row: &Row, (weight, gamma, moment): (f64, f64, f64)) -> Result<f64> {
        let (a, q, own) = (&self.a[0], &self.q[0], &self.own[0]);
        self.gram.clear();
        self.step.clear();
        for (i, u) in row.neighbours.iter().map(|&u| u as usize).enumerate() {
            self.regressors.padded_mut(i).copy_from_slice(self.g.padded(u));
            axpy(-a[u], own, self.regressors.padded_mut(i));
            let z = self.regressors.padded(i);
            self.step.push(weight * gamma * dot(z, own) + q[u]);
            let pivot = self.gram.push(|j| {
                let w = row.neighbours[j] as usize;
                let taken = (a[u] * q[w] + a[w] * q[u] + a[u] * a[w] * moment / gamma) / gamma;
                weight * dot(z, self.regressors.padded(j)) + self.h.column(u)[w] - taken
            });
            positive(pivot, row.vertex)?;
        }
        self.gram.forward(&mut self.step);
        let before = weight * gamma * gamma * dot(own, own) + moment;
        positive(before - dot(&self.step, &self.step), row.vertex)
    }
}
