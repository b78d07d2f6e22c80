//! A straight line in scale and shape, from a density with a diagonal scale to a target.

use super::wishart::{Density, Scatter};
use crate::graph::{Component, Kind};

/// A scale that is diagonal, and a shape.
#[derive(Clone)]
pub(crate) struct Parameters {
    pub(crate) diagonal: Vec<f64>,
    pub(crate) shape: Vec<f64>,
}

/// At `t` the scale is `(1 - t) Λ₀ + t (Λ₁ + X'X)` and the shape `(1 - t) α₀ + t α₁`.
#[derive(Clone)]
pub(crate) struct Tempering {
    pub(crate) start: Parameters,
    pub(crate) end: Parameters,
    current: Parameters,
}

impl Tempering {
    pub(crate) fn new(start: Parameters, target: &Density) -> Self {
        Self {
            current: start.clone(),
            start,
            end: Parameters { diagonal: target.diagonal.to_vec(), shape: target.shape.to_vec() },
        }
    }

    /// Starts from a diffuse density whose variances are of the target's size.
    pub(crate) fn from_diffuse(component: &Component, target: &Density) -> Self {
        let graph = &component.graph;
        let largest_degree = (0..graph.size()).map(|v| graph.degree(v)).max().unwrap_or(0);
        let (mut diagonal, mut shape) = (Vec::new(), Vec::new());
        for v in 0..graph.size() {
            // The default prior has the shape `2 count + 5`. At a shape `α`, the mean of `Ω_vv` is
            // about `(α - spent - 2) / U_vv`, and the start is to have that of the target.
            let (count, spent) = match component.kind {
                Kind::General => (largest_degree, 2 * graph.degree(v)),
                _ => (graph.earlier(v).len(), 2 * graph.earlier(v).len()),
            };
            let diffuse = (2 * count + 5) as f64;
            let precision = |shape: f64| (shape - spent as f64 - 2.0).max(1.0);
            diagonal.push(target.scale(v, v) * precision(diffuse) / precision(target.shape[v]));
            shape.push(diffuse);
        }
        Self::new(Parameters { diagonal, shape }, target)
    }

    /// About how many observations separate the ends, and at least one.
    pub(crate) fn span(&self) -> f64 {
        let gains = self.end.shape.iter().zip(&self.start.shape).map(|(a, b)| a - b);
        gains.fold(1.0, f64::max)
    }

    pub(crate) fn at<'a>(&'a mut self, t: f64, scatter: &'a Scatter) -> Density<'a> {
        let blend = |current: &mut [f64], start: &[f64], end: &[f64]| {
            for ((current, start), end) in current.iter_mut().zip(start).zip(end) {
                *current = (1.0 - t) * start + t * end;
            }
        };
        blend(&mut self.current.diagonal, &self.start.diagonal, &self.end.diagonal);
        blend(&mut self.current.shape, &self.start.shape, &self.end.shape);
        Density { diagonal: &self.current.diagonal, scatter, weight: t, shape: &self.current.shape }
    }

    /// The derivative in `t` of the log density, apart from the term `-½ tr(Ω X'X)`.
    /// `state(v)` gives `Ω_vv` and `D_v`.
    pub(crate) fn slope(&self, state: impl Fn(usize) -> (f64, f64)) -> f64 {
        let term = |v: usize| {
            let (precision, pivot) = state(v);
            (self.end.diagonal[v] - self.start.diagonal[v]) * precision
                + (self.end.shape[v] - self.start.shape[v]) * pivot.ln()
        };
        -0.5 * (0..self.start.shape.len()).map(term).sum::<f64>()
    }
}
