//! One sweep of the block Gibbs sampler, in time about linear in the edges.
//!
//! The letters are those of the vignette on the model: `Σ = L D L'`, `Ω = Σ⁻¹`, `U = Λ + X'X` and
//! `W = L⁻¹ U L⁻ᵀ`. At a vertex `v`, `P` is its later neighbours, `l = L[P, v]` and `e` its residual.
//! `g_u` is row `u` of `Ω X'`. Both `g` and `Ω` are held on the front only: the vertices already
//! drawn that still have a neighbour to come.

use crate::covariance::residuals::{Factor, Residuals};
use crate::covariance::wishart::Density;
use crate::error::{positive, Result};
use crate::linalg::{Cholesky, Columns, Fronts, Pattern};

pub(super) struct Sweep<'a> {
    pub(super) pattern: &'a Pattern,
    pub(super) fronts: &'a Fronts,
    /// `L`, with `D` on its diagonal.
    pub(super) factor: Vec<f64>,
    /// This sweep's random numbers: a gamma for each `D_v`, and a normal for each entry of `L`.
    pub(super) gammas: Vec<f64>,
    pub(super) normals: Vec<f64>,
    /// Adler's over-relaxation of each column. Zero is plain Gibbs sampling.
    pub(super) relaxation: Vec<f64>,
    /// The diagonal of `Ω`.
    pub(super) precisions: Vec<f64>,
    pub(super) residuals: Residuals,
    pub(super) omega: Columns,
    pub(super) g: Columns,
    /// The factor of `Ω[P, P]`, and the `P` that it was last found for.
    cholesky: Cholesky,
    factored: &'a [usize],
    step: Vec<f64>,
    shift: Vec<f64>,
}

impl<'a> Sweep<'a> {
    /// Starts at the identity, for an `X` with the given number of rows.
    pub(super) fn new(pattern: &'a Pattern, fronts: &'a Fronts, rows: usize) -> Self {
        let (p, width) = (pattern.size(), fronts.width);
        Self {
            pattern,
            fronts,
            factor: pattern.positions().map(|(u, v)| f64::from(u == v)).collect(),
            gammas: vec![0.0; p],
            normals: vec![0.0; pattern.slot_count() - p],
            relaxation: vec![0.0; p],
            precisions: vec![1.0; p],
            residuals: Residuals::new(pattern, rows),
            omega: Columns::zeros(width, width),
            g: Columns::zeros(rows, width),
            cholesky: Cholesky::default(),
            factored: &[],
            step: vec![0.0; width],
            shift: vec![0.0; width],
        }
    }

    /// Draws `D` given `L`, and then each column of `L` given the rest.
    /// Returns `tr(Ω X'X)` as it was before.
    pub(super) fn run(&mut self, density: &Density) -> Result<f64> {
        self.go_up(density);
        let misfit = self.draw_variances(density)?;
        for v in (0..self.pattern.size()).rev() {
            self.draw_column(v, density)?;
        }
        Ok(misfit)
    }

    /// Finds the residuals and their moments at the present `L`.
    pub(super) fn go_up(&mut self, density: &Density) {
        let (pattern, scatter) = (self.pattern, density.scatter);
        self.residuals.clear_moments(density);
        for v in 0..pattern.size() {
            let factor = Factor { pattern, values: &self.factor };
            self.residuals.compute(factor, scatter, |u| u, v, scatter.lengths[v]);
            self.residuals.pass_moments(factor, v, pattern.later(v).len(), density.diagonal[v]);
        }
    }

    /// `W_vv`.
    #[inline(always)]
    pub(super) fn total(&self, v: usize, density: &Density) -> f64 {
        self.residuals.moments[self.pattern.diagonal(v)]
            + density.weight * self.residuals.squared_norms[v]
    }

    /// `D_v` is inverse gamma, with shape `α_v/2 - 1` and scale `W_vv/2`.
    #[inline(always)]
    pub(super) fn draw_variances(&mut self, density: &Density) -> Result<f64> {
        let mut misfit = 0.0;
        for v in 0..self.pattern.size() {
            let slot = self.pattern.diagonal(v);
            misfit += self.residuals.squared_norms[v] / self.factor[slot];
            self.factor[slot] = positive(0.5 * self.total(v, density) / self.gammas[v], v)?;
        }
        self.factored = &[];
        Ok(misfit)
    }

    /// The step from `l` is normal, with precision `Q = W_vv Ω[P, P]` and mean `Q⁻¹ h`, where
    /// `h = g[P] e + Ω[P, P] (C[P, v] - l C_vv)`.
    pub(super) fn draw_column(&mut self, v: usize, density: &Density) -> Result<()> {
        let (pattern, scatter, total) = (self.pattern, density.scatter, self.total(v, density));
        let (slots, (front, own)) = (pattern.below(v), self.fronts.at(v));
        let later = &front[..slots.len()];
        self.factor_precision(v, later)?;
        let e = &self.residuals.of(pattern, v, scatter.columns.padded(v))[..scatter.lengths[v]];

        // With the over-relaxation `ρ`, the step is `(1 + ρ) Q⁻¹ h + √(1 - ρ²) Q^(-½) noise`.
        let relaxation = self.relaxation[v];
        let pull = (1.0 + relaxation) / total;
        let spread = ((1.0 - relaxation * relaxation) / total).sqrt();
        let step = &mut self.step[..later.len()];
        self.g.dots(later, e, step);
        self.cholesky.forward(step);
        for (step, normal) in step.iter_mut().zip(&self.normals[slots.start - v..]) {
            *step = pull * density.weight * *step + spread * normal;
        }
        self.cholesky.backward(step);
        for (step, slot) in step.iter_mut().zip(slots.clone()) {
            *step += pull * self.residuals.moments[slot];
            self.factor[slot] += *step;
        }

        // The step lowers the residuals of `P` by `step · e'`, and so `g` by `Ω[, P] step · e'`.
        for (shift, &place) in self.shift.iter_mut().zip(front) {
            let row = self.omega.column(place as usize);
            *shift = -later.iter().zip(&*step).map(|(&u, x)| row[u as usize] * x).sum::<f64>();
        }
        self.g.add_outer(front, &self.shift, e);

        // Now `v` joins the front, with `g_v = e / D_v - l' g[P]`.
        let column = &self.factor[slots.start..=slots.end];
        self.precisions[v] = self.fronts.extend_inverse(v, column, &mut self.omega);
        self.g.combine(own, 1.0 / self.factor[slots.end], e, later, &self.factor[slots]);
        Ok(())
    }

    /// Nested cliques share the leading rows of the factor of `Ω[P, P]`.
    fn factor_precision(&mut self, v: usize, places: &[u32]) -> Result<()> {
        let later = self.pattern.later(v);
        let shared = later.iter().zip(self.factored).take_while(|(a, b)| a == b).count();
        self.cholesky.truncate(shared);
        for &place in &places[shared..] {
            let row = self.omega.column(place as usize);
            positive(self.cholesky.push(|j| row[places[j] as usize]), v)?;
        }
        self.factored = later;
        Ok(())
    }
}
