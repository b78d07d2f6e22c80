//! One sweep over the rows of `Σ`.
//!
//! `Σ = L D L'` is factored on a filled pattern. Going from the last vertex to the first, a vertex
//! joins the front through its column of `L`, as in the block sampler. A new row changes entries
//! among passed vertices only, so the columns yet to come stay valid.

use super::plan::{Reach, RowPlan};
use super::row::{Front, Relaxation};
use crate::covariance::residuals::{Factor, Residuals};
use crate::covariance::wishart::Density;
use crate::error::{Error, Result};
use crate::graph::Component;
use crate::linalg::LOOK_AHEAD;
use crate::random::Rng;
use crate::runner::Control;

/// Low-rank updates lose digits in step with the variance inflation `Σ_vv Ω_vv`.
const MEANINGLESS_ABOVE: f64 = 1e9;

/// For partial rows, whose variances are slow. On lattices this doubles the least effective sample
/// size. Whole rows draw each edge twice, and the second reflection would undo the first.
const RELAXATION: Relaxation = Relaxation { variance: 0.7, edges: 0.4 };

pub(crate) struct RowSampler<'a> {
    component: &'a Component,
    plan: &'a RowPlan,
    /// By slot of the component.
    pub(crate) sigma: Vec<f64>,
    factor: Vec<f64>,
    residuals: Residuals,
    front: Front,
}

impl<'a> RowSampler<'a> {
    /// Starts at the identity, for an `X` with the given number of rows.
    pub(crate) fn new(component: &'a Component, plan: &'a RowPlan, rows: usize) -> Self {
        Self {
            component,
            plan,
            sigma: component.pattern.positions().map(|(u, v)| f64::from(u == v)).collect(),
            factor: Vec::new(),
            residuals: Residuals::new(&plan.filled.pattern, rows),
            front: Front::new(plan.fronts.width, rows),
        }
    }

    /// Over-relaxes all later sweeps. That suits a chain on one density, and not annealing.
    pub(crate) fn relax(&mut self) {
        if self.plan.reach == Reach::Narrow {
            self.front.relaxation = RELAXATION;
        }
    }

    /// The upward pass at the present `Σ`. Returns `tr(Ω X'X)`.
    pub(crate) fn go_up(&mut self, density: &Density) -> Result<f64> {
        let (filled, scatter) = (&self.plan.filled, density.scatter);
        filled.factorise(&self.sigma, &mut self.factor)?;
        let (pattern, mut misfit) = (&filled.pattern, 0.0);
        let (factor, length) = (Factor { pattern, values: &self.factor }, scatter.columns.stride());
        self.front.has_diagonal = self.residuals.clear_moments(density);
        self.front.h.values_mut().fill(0.0);
        for (at, &v) in filled.order.iter().enumerate() {
            if let Some(&next) = filled.order.get(at + LOOK_AHEAD) {
                scatter.columns.prefetch(next);
                self.residuals.columns.prefetch(at + LOOK_AHEAD);
            }
            self.residuals.compute(factor, scatter, |u| filled.order[u], at, length);
            misfit += self.residuals.squared_norms[at] / self.factor[pattern.diagonal(at)];
            if self.front.has_diagonal {
                let n = pattern.later(at).len();
                self.residuals.pass_moments(factor, at, n, density.diagonal[v]);
            }
        }
        Ok(misfit)
    }

    /// By vertex, `Ω_vv` and `D_v` at the last upward pass.
    pub(crate) fn precisions_and_pivots(&self) -> Vec<(f64, f64)> {
        let (filled, mut inverse) = (&self.plan.filled, vec![0.0; self.factor.len()]);
        filled.pattern.invert(&self.factor, &mut inverse);
        let slots = filled.position.iter().map(|&at| filled.pattern.diagonal(at));
        slots.map(|slot| (inverse[slot], self.factor[slot])).collect()
    }

    /// Returns `tr(Ω X'X)` as it was before. Without `rng`, this is a cycle of iterative
    /// conditional fitting.
    pub(crate) fn sweep(
        &mut self,
        density: &Density,
        mut rng: Option<&mut Rng>,
        control: &Control,
    ) -> Result<f64> {
        let misfit = self.go_up(density)?;
        for at in (0..self.component.size()).rev() {
            self.residuals.columns.prefetch(at.saturating_sub(LOOK_AHEAD));
            self.join(at, density)?;
            for row in &self.plan.rows[at] {
                control.check()?;
                let places = self.plan.fronts.with_own(at);
                self.front.draw(row, places, density, &mut self.sigma, rng.as_deref_mut())?;
            }
        }
        Ok(misfit)
    }

    /// Extends `Ω`, `g` and `H` to the vertex `v` at a position of the pattern.
    ///
    /// With its later neighbours `P`, `l = L[P, v]` and the `moments` `c` of [`Residuals`],
    ///
    /// ```text
    /// g_v = e_v / D_v - l'g[P],    H[u, v] = Ω[u, P] c_P / D_v - H[u, P] l.
    /// ```
    ///
    /// The second holds for `u = v` too, with `c_v / D_v²` added.
    fn join(&mut self, at: usize, density: &Density) -> Result<()> {
        let (pattern, vertex) = (&self.plan.filled.pattern, self.plan.filled.order[at]);
        let (slots, (places, own)) = (pattern.below(at), self.plan.fronts.at(at));
        let (l, pivot) = (&self.factor[slots.clone()], self.factor[slots.end]);
        let Front { omega, g, h, has_diagonal, .. } = &mut self.front;
        let column = &self.factor[slots.start..=slots.end];
        let precision = self.plan.fronts.extend_inverse(at, column, omega);
        if precision * self.sigma[self.component.pattern.diagonal(vertex)] > MEANINGLESS_ABOVE {
            return Err(Error::Breakdown { vertex });
        }
        let e = self.residuals.of(pattern, at, density.scatter.columns.padded(vertex));
        g.combine(own, 1.0 / pivot, e, places, l);
        if *has_diagonal {
            let moments = &self.residuals.moments[slots.start..=slots.end];
            let over_later = |row: &[f64], weights: &[f64]| -> f64 {
                places.iter().zip(&weights[..l.len()]).map(|(&u, x)| row[u as usize] * x).sum()
            };
            for u in places.iter().map(|&place| place as usize) {
                let across =
                    over_later(omega.column(u), moments) / pivot - over_later(h.column(u), l);
                (h.column_mut(u)[own], h.column_mut(own)[u]) = (across, across);
            }
            let direct = moments[l.len()] / pivot + over_later(omega.column(own), moments);
            h.column_mut(own)[own] = direct / pivot - over_later(h.column(own), l);
        }
        Ok(())
    }
}
