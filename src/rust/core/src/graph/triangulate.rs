//! Adding edges until a graph is decomposable.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use super::adjacency::{positions, Graph};
use super::order::is_perfect;
use crate::error::Result;
use crate::runner::Control;

/// A graph that can change.
struct Editable(Vec<BTreeSet<usize>>);

impl Editable {
    fn new(graph: &Graph) -> Self {
        let neighbours = |v| graph.neighbours(v).iter().copied().collect();
        Self((0..graph.size()).map(neighbours).collect())
    }

    fn common(&self, u: usize, v: usize) -> Vec<usize> {
        self.0[u].intersection(&self.0[v]).copied().collect()
    }

    fn join(&mut self, u: usize, v: usize) {
        self.0[u].insert(v);
        self.0[v].insert(u);
    }

    fn part(&mut self, u: usize, v: usize) {
        self.0[u].remove(&v);
        self.0[v].remove(&u);
    }
}

/// An elimination order, and the edges that make it perfect.
struct Elimination {
    order: Vec<usize>,
    added: Vec<(usize, usize)>,
}

/// Always eliminates the vertex whose neighbours lack the fewest edges.
fn minimum_fill(graph: &Graph, control: &Control) -> Result<Elimination> {
    let mut rest = Editable::new(graph);
    let pairs = |v| graph.degree(v) * graph.degree(v).saturating_sub(1) / 2;
    let mut lacking: Vec<_> = (0..graph.size()).map(pairs).collect();
    for (u, v) in graph.edges() {
        control.check()?;
        rest.common(u, v).into_iter().for_each(|w| lacking[w] -= 1);
    }
    let mut queue: BinaryHeap<_> = lacking.iter().copied().zip(0..).map(Reverse).collect();
    let mut gone = vec![false; graph.size()];
    let (mut order, mut added) = (Vec::new(), Vec::new());
    while let Some(Reverse((count, v))) = queue.pop() {
        if gone[v] || count != lacking[v] {
            continue;
        }
        let neighbours: Vec<_> = rest.0[v].iter().copied().collect();
        let mut changed: BTreeSet<_> = rest.0[v].clone();
        for (i, &a) in neighbours.iter().enumerate() {
            control.check()?;
            for &b in &neighbours[..i] {
                if lacking[v] == 0 || rest.0[a].contains(&b) {
                    continue;
                }
                let common = rest.common(a, b);
                lacking[a] += rest.0[a].len() - common.len();
                lacking[b] += rest.0[b].len() - common.len();
                common.iter().for_each(|&w| lacking[w] -= 1);
                changed.extend(common);
                rest.join(a, b);
                added.push((b, a));
            }
        }
        for &a in &neighbours {
            lacking[a] -= rest.0[a].len() - neighbours.len();
            rest.part(a, v);
        }
        gone[v] = true;
        order.push(v);
        queue.extend(changed.into_iter().map(|w| Reverse((lacking[w], w))));
    }
    Ok(Elimination { order, added })
}

/// The given order if it is perfect, and otherwise one that causes little fill.
pub(super) fn sparse_order(
    graph: &Graph,
    order: Vec<usize>,
    control: &Control,
) -> Result<Vec<usize>> {
    if is_perfect(&graph.reordered(&order)) {
        return Ok(order);
    }
    Ok(minimum_fill(graph, control)?.order)
}

/// Few edges that make the graph decomposable, none of which can be left out.
pub fn triangulate(graph: &Graph, control: &Control) -> Result<Vec<(usize, usize)>> {
    let Elimination { order, mut added } = minimum_fill(graph, control)?;
    let position = positions(&order);
    let mut filled = Editable::new(graph);
    added.iter().for_each(|&(u, v)| filled.join(u, v));
    // An edge can go exactly when its ends' common neighbours are a clique, and a triangulation
    // from which no single edge can go is minimal (Rose, Tarjan and Lueker 1976).
    loop {
        let mut kept = Vec::new();
        for &(u, v) in added.iter().rev() {
            control.check()?;
            let mut common = filled.common(u, v);
            // The earliest vertex nearly always exposes a gap, if there is one.
            common.sort_unstable_by_key(|&w| position[w]);
            let joins_rest =
                |i: usize| common[i + 1..].iter().all(|w| filled.0[common[i]].contains(w));
            if (0..common.len()).all(joins_rest) {
                filled.part(u, v);
            } else {
                kept.push((u, v));
            }
        }
        if kept.len() == added.len() {
            kept.sort_unstable();
            return Ok(kept);
        }
        added = kept;
    }
}

/// The graph of the Cholesky factor in the graph's own order.
pub(crate) fn fill_in(graph: &Graph) -> Graph {
    let mut later: Vec<_> = (0..graph.size()).map(|v| graph.later(v).to_vec()).collect();
    let mut edges = Vec::new();
    for v in 0..graph.size() {
        let mut column = std::mem::take(&mut later[v]);
        column.sort_unstable();
        column.dedup();
        if let Some((&parent, others)) = column.split_first() {
            later[parent].extend(others);
        }
        edges.extend(column.into_iter().map(|u| (v, u)));
    }
    Graph::new(graph.size(), edges)
}
