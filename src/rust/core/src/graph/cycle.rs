//! The witness that a graph is not decomposable.

use std::collections::VecDeque;

use super::adjacency::Graph;
use super::order::{imperfection, search_order};

/// The vertices of a cycle of four or more without a chord, or `None` on a decomposable graph.
pub fn chordless_cycle(graph: &Graph) -> Option<Vec<usize>> {
    let order = search_order(graph);
    let graph = graph.reordered(&order);
    // The vertices after `v` are in a perfect order, so some chordless cycle runs through `v`.
    let (v, ..) = imperfection(&graph)?;
    let is_outside = |u: usize| u > v && !graph.has_edge(v, u);
    let mut seen = vec![false; graph.size()];
    for seed in (v + 1..graph.size()).filter(|&u| is_outside(u)) {
        if std::mem::replace(&mut seen[seed], true) {
            continue;
        }
        let (mut pending, mut contacts) = (vec![seed], Vec::new());
        while let Some(w) = pending.pop() {
            for &u in graph.neighbours(w).iter().filter(|&&u| u > v) {
                if !is_outside(u) {
                    contacts.push(u);
                } else if !std::mem::replace(&mut seen[u], true) {
                    pending.push(u);
                }
            }
        }
        let Some(&first) = contacts.iter().min() else {
            continue;
        };
        if let Some(&last) = contacts.iter().find(|&&u| u != first && !graph.has_edge(first, u)) {
            let path = shortest_path(&graph, first, last, is_outside);
            return Some(path.into_iter().chain([v]).map(|u| order[u]).collect());
        }
    }
    unreachable!("an imperfect search order implies a chordless cycle")
}

fn shortest_path(graph: &Graph, from: usize, to: usize, via: impl Fn(usize) -> bool) -> Vec<usize> {
    let mut previous = vec![None; graph.size()];
    let mut queue = VecDeque::from([from]);
    while let Some(w) = queue.pop_front().filter(|&w| w != to) {
        for &u in graph.neighbours(w) {
            if (u == to || via(u)) && previous[u].is_none() {
                previous[u] = Some(w);
                queue.push_back(u);
            }
        }
    }
    std::iter::successors(Some(to), |&u| previous[u]).collect()
}
