//! A drawn `Ψ = L D L'`, with what model steps ask of it and of `Ω = Ψ⁻¹`.
//!
//! Matrices have a column for each variable, and every operation costs about their rows times the
//! entries of `L`.

use std::sync::Arc;

use crate::error::Result;
use crate::graph::{Filled, Graph};
use crate::linalg::{subtract_terms, Columns, Fronts};
use crate::runner::Control;

/// The symbolic phase, which draws on one graph share.
pub(crate) struct Structure {
    filled: Filled,
    fronts: Fronts,
}

impl Structure {
    /// The graph is that of the `entries`.
    pub(crate) fn new(size: usize, entries: &[(usize, usize)], control: &Control) -> Result<Self> {
        let graph = Graph::new(size, entries.iter().copied());
        let filled = Filled::sparse(&graph, (0..size).collect(), entries.iter().copied(), control)?;
        Ok(Self { fronts: Fronts::new(&filled.pattern), filled })
    }
}

/// One variable's distribution given the others, in every row at once.
pub(crate) struct Conditional<'a> {
    pub(crate) variable: usize,
    /// `Ω_vv`: one over the variance.
    pub(crate) precision: f64,
    /// Column `v` of `X Ω`. The mean is the present value less this over the precision.
    pub(crate) gradient: &'a [f64],
}

pub(crate) struct Factorised {
    structure: Arc<Structure>,
    /// `L` with `D` on its diagonal, by slot of the filled pattern.
    factor: Vec<f64>,
}

impl Factorised {
    /// `values` are those of the structure's entries.
    pub(crate) fn new(structure: Arc<Structure>, values: &[f64]) -> Result<Self> {
        let mut factor = Vec::new();
        structure.filled.factorise(values, &mut factor)?;
        Ok(Self { structure, factor })
    }

    pub(crate) fn diagonal(variances: &[f64], control: &Control) -> Result<Self> {
        let entries = Vec::from_iter((0..variances.len()).map(|v| (v, v)));
        Self::new(Arc::new(Structure::new(variances.len(), &entries, control)?), variances)
    }

    /// Multiplies each variable's row and column of `Ψ` by its multiplier.
    pub(crate) fn rescale(&mut self, multipliers: &[f64]) {
        let Filled { pattern, order, .. } = &self.structure.filled;
        for (at, &v) in order.iter().enumerate() {
            let below = self.factor[pattern.below(at)].iter_mut().zip(pattern.later(at));
            below.for_each(|(l, &later)| *l *= multipliers[order[later]] / multipliers[v]);
            self.factor[pattern.diagonal(at)] *= multipliers[v] * multipliers[v];
        }
    }

    pub(crate) fn log_det(&self) -> f64 {
        let pattern = &self.structure.filled.pattern;
        (0..pattern.size()).map(|at| self.factor[pattern.diagonal(at)].ln()).sum()
    }

    /// The diagonal of `Ω`.
    pub(crate) fn precisions(&self) -> Vec<f64> {
        let (filled, mut inverse) = (&self.structure.filled, vec![0.0; self.factor.len()]);
        filled.pattern.invert(&self.factor, &mut inverse);
        filled.position.iter().map(|&at| inverse[filled.pattern.diagonal(at)]).collect()
    }

    /// Subtracts from the column at a position `sign · L_vu` times that of each earlier neighbour.
    fn subtract_earlier(&self, x: &mut Columns, at: usize, sign: f64) {
        let Filled { pattern, order, .. } = &self.structure.filled;
        let (earlier, (own, other)) = (pattern.earlier(at), x.split(order[at]));
        let term = |i: usize| (sign * self.factor[earlier[i].1], other(order[earlier[i].0]));
        subtract_terms(own, earlier.len(), term);
    }

    /// Turns rows of standard normal variates into rows with covariance `Ψ`.
    pub(crate) fn colour(&self, x: &mut Columns) {
        let Filled { pattern, order, .. } = &self.structure.filled;
        for (at, &v) in order.iter().enumerate() {
            let spread = self.factor[pattern.diagonal(at)].sqrt();
            x.column_mut(v).iter_mut().for_each(|x| *x *= spread);
        }
        (0..order.len()).rev().for_each(|at| self.subtract_earlier(x, at, -1.0));
    }

    /// Turns rows with covariance `Ψ` into rows of standard normal variates.
    pub(crate) fn whiten(&self, x: &mut Columns) {
        let Filled { pattern, order, .. } = &self.structure.filled;
        (0..order.len()).for_each(|at| self.subtract_earlier(x, at, 1.0));
        for (at, &v) in order.iter().enumerate() {
            let spread = self.factor[pattern.diagonal(at)].sqrt();
            x.column_mut(v).iter_mut().for_each(|x| *x /= spread);
        }
    }

    /// `X Ω`.
    pub(crate) fn solve(&self, mut x: Columns) -> Columns {
        let Filled { pattern, order, .. } = &self.structure.filled;
        (0..order.len()).for_each(|at| self.subtract_earlier(&mut x, at, 1.0));
        for (at, &v) in order.iter().enumerate().rev() {
            let (later, (own, other)) = (pattern.later(at), x.split(v));
            let (l, precision) =
                (&self.factor[pattern.below(at)], 1.0 / self.factor[pattern.diagonal(at)]);
            own.iter_mut().for_each(|x| *x *= precision);
            subtract_terms(own, l.len(), |i| (l[i], other(order[later[i]])));
        }
        x
    }

    /// A Gibbs scan over the variables. `visit` gets each one's conditional, given the changes so
    /// far, and may change its column of `x`.
    ///
    /// As in the block sampler, `Ω` and the gradients `g = X Ω` are held on the front alone. A
    /// vertex `v` joins it through its later neighbours `P`, where `l = L[P, v]` and `e = X L⁻ᵀ`.
    pub(crate) fn scan(&self, x: &mut Columns, mut visit: impl FnMut(Conditional, &mut [f64])) {
        let Structure { filled: Filled { pattern, order, .. }, fronts } = &*self.structure;
        let mut whitened = x.clone();
        (0..order.len()).for_each(|at| self.subtract_earlier(&mut whitened, at, 1.0));
        let mut omega = Columns::zeros(fronts.width, fronts.width);
        let mut gradients = Columns::zeros(x.rows(), fronts.width);
        let mut across = Vec::new();
        for (at, &variable) in order.iter().enumerate().rev() {
            let (slots, (front, own)) = (pattern.below(at), fronts.at(at));
            let precision =
                fronts.extend_inverse(at, &self.factor[slots.start..=slots.end], &mut omega);
            // `g_v = e_v / D_v - l' g[P]`.
            let (weight, e) = (1.0 / self.factor[slots.end], whitened.padded(variable));
            gradients.combine(own, weight, e, front, &self.factor[slots]);
            // `e_v` is not needed again, so its place holds the change in column `v`.
            let change = whitened.padded_mut(variable);
            change.copy_from_slice(x.padded(variable));
            let gradient = gradients.column(own);
            visit(Conditional { variable, precision, gradient }, x.column_mut(variable));
            change.iter_mut().zip(x.padded(variable)).for_each(|(old, new)| *old = new - *old);
            // Each `g_u` gains `Ω_uv` times that change.
            across.clear();
            across.extend(fronts.with_own(at).iter().map(|&u| omega.column(own)[u as usize]));
            gradients.add_outer(fronts.with_own(at), &across, change);
        }
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::DMatrix;

    use super::*;
    use crate::random::{below, normal, streams, uniform};

    #[test]
    fn every_operation_matches_dense_algebra() {
        for (case, mut rng) in streams(1).take(40).enumerate() {
            let p = 1 + case;
            let edges = Vec::from_iter((0..p).map(|_| (below(p, &mut rng), below(p, &mut rng))));
            let entries = Vec::from_iter(Graph::new(p, edges).entries());
            let mut psi = DMatrix::zeros(p, p);
            for &(u, v) in &entries {
                psi[(u, v)] = uniform(&mut rng) + if u == v { 5.0 } else { -0.5 };
                psi[(v, u)] = psi[(u, v)];
            }
            let values = Vec::from_iter(entries.iter().map(|&entry| psi[entry]));
            let structure = Structure::new(p, &entries, &Control::default()).unwrap();
            let factorised = Factorised::new(Arc::new(structure), &values).unwrap();
            let dense = Columns::to_matrix;
            let omega = psi.clone().try_inverse().unwrap();
            assert!((factorised.log_det() - psi.determinant().ln()).abs() < 1e-10);
            let mut identity = Columns::identity(p);
            assert!((dense(&factorised.solve(identity.clone())) - &omega).amax() < 1e-12);
            factorised.colour(&mut identity);
            assert!((dense(&identity).transpose() * dense(&identity) - &psi).amax() < 1e-12);
            factorised.whiten(&mut identity);
            assert!((dense(&identity) - DMatrix::identity(p, p)).amax() < 1e-12);
            let mut x = Columns::from_fn(5, p, |_, _| normal(&mut rng));
            let (mut copy, precisions) = (dense(&x), factorised.precisions());
            factorised.scan(&mut x, |Conditional { variable, precision, gradient }, column| {
                let expected = &copy * omega.column(variable);
                assert!(expected.iter().zip(gradient).all(|(a, b)| (a - b).abs() < 1e-12));
                assert!((precision - omega[(variable, variable)]).abs() < 1e-12);
                assert!((precision - precisions[variable]).abs() < 1e-12);
                column.fill_with(|| normal(&mut rng));
                copy.column_mut(variable).copy_from_slice(column);
            });
            assert_eq!(copy, dense(&x));
        }
    }
}
