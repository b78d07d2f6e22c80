//! A pattern with room for the Cholesky factor of a matrix on any graph.

use super::adjacency::{positions, Graph};
use super::order::heavy_postorder;
use super::triangulate::{fill_in, sparse_order};
use crate::error::Result;
use crate::linalg::Pattern;
use crate::runner::Control;

pub(crate) struct Filled {
    pub(crate) pattern: Pattern,
    /// The vertex at each position of the pattern, and the position of each vertex.
    pub(crate) order: Vec<usize>,
    pub(crate) position: Vec<usize>,
    /// The slot of each of the caller's entries.
    pub(crate) slots: Vec<usize>,
}

impl Filled {
    /// `entries` are the vertex pairs of a matrix, in the order in which the caller holds them.
    pub(crate) fn in_order(
        graph: &Graph,
        order: Vec<usize>,
        entries: impl Iterator<Item = (usize, usize)>,
    ) -> Self {
        let pattern = fill_in(&graph.reordered(&order)).pattern();
        let position = positions(&order);
        let slot = |(u, v): (usize, usize)| {
            pattern.slot(position[u].max(position[v]), position[u].min(position[v]))
        };
        Self { slots: entries.map(slot).collect(), pattern, order, position }
    }

    /// The same in an order with little fill and narrow fronts: one equivalent to `order`, if that
    /// is perfect. An ordering crate would promise neither that nor narrow fronts.
    pub(crate) fn sparse(
        graph: &Graph,
        order: Vec<usize>,
        entries: impl Iterator<Item = (usize, usize)>,
        control: &Control,
    ) -> Result<Self> {
        let order = sparse_order(graph, order, control)?;
        let postorder = heavy_postorder(&fill_in(&graph.reordered(&order)));
        Ok(Self::in_order(graph, postorder.into_iter().map(|v| order[v]).collect(), entries))
    }

    pub(crate) fn load(&self, entries: &[f64], matrix: &mut [f64]) {
        matrix.fill(0.0);
        for (&slot, &value) in self.slots.iter().zip(entries) {
            matrix[slot] = value;
        }
    }

    /// Sets `factor` to `L` and `D` of the matrix with these entries.
    pub(crate) fn factorise(&self, entries: &[f64], factor: &mut Vec<f64>) -> Result<()> {
        factor.resize(self.pattern.slot_count(), 0.0);
        self.load(entries, factor);
        let factored = self.pattern.decompose(factor, &mut vec![0.0; self.order.len()]);
        factored.map_err(|error| error.relabel(&self.order))
    }
}
