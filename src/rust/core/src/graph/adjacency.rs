//! Undirected graphs. The numbering of the vertices is their order.

use crate::linalg::Pattern;

/// The inverse of a permutation.
pub(crate) fn positions(order: &[usize]) -> Vec<usize> {
    let mut position = vec![0; order.len()];
    for (index, &v) in order.iter().enumerate() {
        position[v] = index;
    }
    position
}

/// Sorted neighbour lists.
///
/// The free entries of a matrix on the graph are those of the lower triangle, column by column.
#[derive(Clone, Debug, PartialEq)]
pub struct Graph {
    start: Vec<usize>,
    adjacent: Vec<usize>,
    entry_start: Vec<usize>,
}

impl Graph {
    /// Loops and repeated edges are dropped.
    pub fn new(size: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Self {
        let edges = edges.into_iter().filter(|(u, v)| u != v);
        let mut arcs: Vec<_> = edges.flat_map(|(u, v)| [(u, v), (v, u)]).collect();
        arcs.sort_unstable();
        arcs.dedup();
        let (mut start, mut entry_start) = (vec![0; size + 1], vec![0; size + 1]);
        for &(v, u) in &arcs {
            start[v + 1] += 1;
            entry_start[v + 1] += usize::from(u > v);
        }
        for v in 0..size {
            start[v + 1] += start[v];
            entry_start[v + 1] += entry_start[v] + 1;
        }
        Self { start, adjacent: arcs.into_iter().map(|(_, u)| u).collect(), entry_start }
    }

    pub fn size(&self) -> usize {
        self.start.len() - 1
    }

    pub fn neighbours(&self, v: usize) -> &[usize] {
        &self.adjacent[self.start[v]..self.start[v + 1]]
    }

    pub fn degree(&self, v: usize) -> usize {
        self.neighbours(v).len()
    }

    fn later_start(&self, v: usize) -> usize {
        self.start[v + 1] - (self.entry_start[v + 1] - self.entry_start[v] - 1)
    }

    pub fn earlier(&self, v: usize) -> &[usize] {
        &self.adjacent[self.start[v]..self.later_start(v)]
    }

    pub fn later(&self, v: usize) -> &[usize] {
        &self.adjacent[self.later_start(v)..self.start[v + 1]]
    }

    /// The parent in the elimination tree of a perfect order.
    pub fn parent(&self, v: usize) -> Option<usize> {
        self.later(v).first().copied()
    }

    pub fn has_edge(&self, u: usize, v: usize) -> bool {
        self.neighbours(u).binary_search(&v).is_ok()
    }

    /// Each edge once, earlier end first, in the order of the free entries.
    pub fn edges(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        (0..self.size()).flat_map(move |v| self.later(v).iter().map(move |&u| (v, u)))
    }

    pub fn entry_count(&self) -> usize {
        self.entry_start[self.size()]
    }

    /// The two vertices of each free entry, earlier one first.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        let column = move |v| std::iter::once(v).chain(self.later(v).iter().copied());
        (0..self.size()).flat_map(move |v| column(v).map(move |u| (v, u)))
    }

    /// The index of the free entry of an edge, or of a variance when `u == v`.
    pub(crate) fn entry(&self, u: usize, v: usize) -> usize {
        let (column, row) = (u.min(v), u.max(v));
        self.entry_start[column] + self.later(column).partition_point(|&w| w <= row)
    }

    /// The slots of a symmetric matrix on this graph.
    pub(crate) fn pattern(&self) -> Pattern {
        Pattern::new(self.size(), |v| self.later(v))
    }

    /// The same graph with vertex `order[i]` renamed `i`.
    pub fn reordered(&self, order: &[usize]) -> Self {
        self.restricted(order, &positions(order))
    }

    /// The graph on whole components, given each vertex's index within `vertices`.
    fn restricted(&self, vertices: &[usize], index: &[usize]) -> Self {
        let edges_of = |&v: &usize| self.later(v).iter().map(move |&u| (index[v], index[u]));
        Self::new(vertices.len(), vertices.iter().flat_map(edges_of))
    }

    /// The connected components, each with its vertices (ascending) and its own graph.
    pub(super) fn split(&self) -> Vec<(Vec<usize>, Self)> {
        let mut index = vec![usize::MAX; self.size()];
        let mut parts = Vec::new();
        for seed in 0..self.size() {
            if index[seed] != usize::MAX {
                continue;
            }
            index[seed] = 0;
            let (mut vertices, mut next) = (vec![seed], 0);
            while let Some(&v) = vertices.get(next) {
                next += 1;
                for &u in self.neighbours(v) {
                    if std::mem::replace(&mut index[u], 0) == usize::MAX {
                        vertices.push(u);
                    }
                }
            }
            vertices.sort_unstable();
            for (position, &v) in vertices.iter().enumerate() {
                index[v] = position;
            }
            let part = self.restricted(&vertices, &index);
            parts.push((vertices, part));
        }
        parts
    }
}
