//! The prior on a given graph, as the collapsed row update needs it.
//!
//! On the entries of `Ψ = L D L'` it has the factor `∏ D_u^(-c_u/2)`, where `c_u` is the shape
//! plus, in a perfect order, twice the number of later neighbours. `|Ψ|` is `γ` times what does not
//! involve row `v`, so for that row the factor is `γ^(-c_v/2)` times the remainder
//! `∏ D_u^((c_v - c_u)/2)`.

use super::prior::{Edges, RowPrior};
use crate::covariance::by_rows::Sparse;
use crate::graph::{Component, Kind};

pub(crate) struct GivenRows<'a> {
    /// By variable: its component, the first variable of that, and `c`.
    components: Vec<(&'a Component, usize)>,
    exponents: Vec<f64>,
    /// Room to factor one component in.
    factor: Vec<f64>,
    work: Vec<f64>,
}

impl<'a> GivenRows<'a> {
    /// The variables are those of the components, one after another.
    pub(crate) fn new(all: impl Iterator<Item = &'a Component>, shape: &[f64]) -> Self {
        let (mut components, mut exponents) = (Vec::new(), shape.to_vec());
        for component in all {
            let first = components.len();
            components.resize(first + component.size(), (component, first));
            if component.kind != Kind::General {
                for v in 0..component.size() {
                    exponents[first + v] += 2.0 * component.graph.later(v).len() as f64;
                }
            }
        }
        Self { components, exponents, factor: Vec::new(), work: Vec::new() }
    }
}

impl RowPrior for GivenRows<'_> {
    fn exponent(&self, v: usize) -> f64 {
        self.exponents[v]
    }

    fn log_remainder(&mut self, rest: &Sparse, v: usize, edges: &Edges, variance: f64) -> f64 {
        let (Component { pattern, .. }, first) = self.components[v];
        let (own, exponents) = (self.exponents[v], &self.exponents[first..][..pattern.size()]);
        // That is so for the G-inverse Wishart, and so on every graph that is not decomposable.
        if exponents.iter().all(|exponent| (exponent - own).abs() < 1e-9) {
            return 0.0;
        }
        self.factor.clear();
        self.factor.extend(pattern.positions().map(|(a, b)| rest.entry(first + a, first + b)));
        self.factor[pattern.diagonal(v - first)] = variance;
        for (&u, &covariance) in edges.neighbours.iter().zip(&edges.covariances) {
            self.factor[pattern.slot(u.max(v) - first, u.min(v) - first)] = covariance;
        }
        self.work.clear();
        self.work.resize(pattern.size(), 0.0);
        if pattern.decompose(&mut self.factor, &mut self.work).is_err() {
            return f64::NEG_INFINITY;
        }
        let term = |u: usize| 0.5 * (own - exponents[u]) * self.factor[pattern.diagonal(u)].ln();
        (0..pattern.size()).map(term).sum()
    }
}
