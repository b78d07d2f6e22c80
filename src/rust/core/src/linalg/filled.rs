//! A pattern with room for the Cholesky factor of a matrix on any graph.

use super::Pattern;
use crate::graph::{fill_in, positions, Graph};

pub(crate) struct Filled {
    pub(crate) pattern: Pattern,
    /// The vertex at each position of the pattern.
    pub(crate) order: Vec<usize>,
    /// The slot of each of the caller's entries.
    pub(crate) slots: Vec<usize>,
}

impl Filled {
    /// `entries` are the vertex pairs of a matrix, in the order in which the caller holds them.
    pub(crate) fn new(
        graph: &Graph,
        order: Vec<usize>,
        entries: impl Iterator<Item = (usize, usize)>,
    ) -> Self {
        let pattern = Pattern::new(&fill_in(&graph.reordered(&order)));
        let position = positions(&order);
        let slot = |(u, v): (usize, usize)| {
            pattern.slot(position[u].max(position[v]), position[u].min(position[v]))
        };
        Self { slots: entries.map(slot).collect(), pattern, order }
    }

    pub(crate) fn load(&self, entries: &[f64], matrix: &mut [f64]) {
        matrix.fill(0.0);
        for (&slot, &value) in self.slots.iter().zip(entries) {
            matrix[slot] = value;
        }
    }
}
