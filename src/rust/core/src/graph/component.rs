//! Connected components, the unit on which every algorithm is chosen and run.

use super::adjacency::Graph;
use super::order::{
    heavy_postorder, imperfection, is_hasse, is_perfect, propriety_order, search_order,
};
use crate::error::{Error, Result};
use crate::linalg::Pattern;

/// What the order makes of a component.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Hasse,
    Perfect,
    /// Not decomposable.
    General,
}

/// A component in the working order of its algorithms, which leaves its distribution unchanged.
pub struct Component {
    pub kind: Kind,
    /// The vertex of the whole graph behind each local one.
    pub vertices: Vec<usize>,
    pub(crate) graph: Graph,
    pub(crate) pattern: Pattern,
    /// The free entry of the whole graph behind each slot of the pattern.
    pub(crate) entries: Vec<usize>,
}

/// Splits a graph. The order must be perfect on each decomposable component.
pub fn components(graph: &Graph, order: &[usize]) -> Result<Vec<Component>> {
    let build = |(places, part): (Vec<usize>, Graph)| {
        let name = |v: usize| order[places[v]];
        let (kind, working) = match imperfection(&part) {
            None if is_hasse(&part) => (Kind::Hasse, heavy_postorder(&part)),
            None => (Kind::Perfect, heavy_postorder(&part)),
            Some((v, first, second)) if is_perfect(&part.reordered(&search_order(&part))) => {
                return Err(Error::OrderNotPerfect {
                    vertex: name(v),
                    first: name(first),
                    second: name(second),
                });
            }
            Some(_) => (Kind::General, propriety_order(&part)),
        };
        let vertices: Vec<_> = working.iter().map(|&v| name(v)).collect();
        let local = part.reordered(&working);
        let pattern = local.pattern();
        let entry = |(u, v): (usize, usize)| graph.entry(vertices[u], vertices[v]);
        Ok(Component {
            kind,
            entries: pattern.positions().map(entry).collect(),
            vertices,
            graph: local,
            pattern,
        })
    };
    graph.reordered(order).split().into_iter().map(build).collect()
}

impl Component {
    pub fn size(&self) -> usize {
        self.vertices.len()
    }

    /// This component's part of a vector on all vertices.
    pub(crate) fn select(&self, values: &[f64]) -> Vec<f64> {
        self.vertices.iter().map(|&v| values[v]).collect()
    }

    /// What the shape of `v` must exceed for a density to be known proper.
    pub fn shape_bound(&self, v: usize) -> f64 {
        let later = match self.kind {
            Kind::General => 2 * self.graph.later(v).len(),
            _ => 0,
        };
        (self.graph.earlier(v).len() + later + 2) as f64
    }
}
