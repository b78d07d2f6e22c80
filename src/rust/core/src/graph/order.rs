//! Finding and checking vertex orders.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::adjacency::{positions, Graph};

/// The last vertex whose later neighbours are no clique, and two of them that are not adjacent.
pub(super) fn imperfection(graph: &Graph) -> Option<(usize, usize, usize)> {
    (0..graph.size()).rev().find_map(|v| {
        let (&parent, others) = graph.later(v).split_first()?;
        let stranger = others.iter().find(|&&u| !graph.has_edge(parent, u))?;
        Some((v, parent, *stranger))
    })
}

pub(super) fn is_perfect(graph: &Graph) -> bool {
    imperfection(graph).is_none()
}

/// Whether the order is perfect and joins every vertex to all its ancestors.
pub(super) fn is_hasse(graph: &Graph) -> bool {
    let joins_ancestors = |v| match graph.later(v).split_first() {
        Some((&parent, others)) => others == graph.later(parent),
        None => true,
    };
    (0..graph.size()).all(joins_ancestors)
}

/// A Hasse order if there is one: the neighbourhoods of adjacent vertices are then nested.
pub(super) fn hasse_order(graph: &Graph) -> Option<Vec<usize>> {
    let mut order: Vec<_> = (0..graph.size()).collect();
    if !is_hasse(graph) {
        order.sort_by_key(|&v| graph.degree(v));
        if !is_hasse(&graph.reordered(&order)) {
            return None;
        }
    }
    Some(order)
}

/// The reverse of a maximum cardinality search: a perfect order if there is one.
pub(super) fn search_order(graph: &Graph) -> Vec<usize> {
    let mut visited_neighbours = vec![Some(0); graph.size()];
    let mut queue: BinaryHeap<_> = (0..graph.size()).map(|v| (0, v)).collect();
    let mut order = Vec::with_capacity(graph.size());
    while let Some((_, v)) = queue.pop() {
        if visited_neighbours[v].take().is_none() {
            continue;
        }
        order.push(v);
        for &u in graph.neighbours(v) {
            if let Some(count) = &mut visited_neighbours[u] {
                *count += 1;
                queue.push((*count, u));
            }
        }
    }
    order.reverse();
    order
}

/// A Hasse order for a homogeneous graph and a perfect one for a decomposable graph: the graph's
/// own wherever that qualifies. Components that are not decomposable keep their own order.
pub fn default_order(graph: &Graph) -> Vec<usize> {
    let mut order: Vec<_> = (0..graph.size()).collect();
    if is_hasse(graph) || (is_perfect(graph) && hasse_order(graph).is_none()) {
        return order;
    }
    for (vertices, part) in graph.split() {
        let perfect = || {
            let found = (!is_perfect(&part)).then(|| search_order(&part))?;
            is_perfect(&part.reordered(&found)).then_some(found)
        };
        if let Some(local) = hasse_order(&part).or_else(perfect) {
            for (&place, v) in vertices.iter().zip(local) {
                order[place] = vertices[v];
            }
        }
    }
    order
}

/// The order that makes the largest `2 n_v + k_v` smallest, and so proves the most
/// G-inverse Wishart densities proper. Greed is optimal, since the key only falls.
pub(super) fn propriety_order(graph: &Graph) -> Vec<usize> {
    let mut key: Vec<_> = (0..graph.size()).map(|v| Some(2 * graph.degree(v))).collect();
    let mut queue: BinaryHeap<_> = key.iter().copied().zip(0..).map(Reverse).collect();
    let mut order = Vec::with_capacity(graph.size());
    while let Some(Reverse((_, v))) = queue.pop() {
        if key[v].take().is_none() {
            continue;
        }
        order.push(v);
        for &u in graph.neighbours(v) {
            if let Some(value) = &mut key[u] {
                *value -= 1;
                queue.push(Reverse((key[u], u)));
            }
        }
    }
    order
}

/// A postorder of the elimination forest, the largest subtree first.
///
/// It has the same `L` and `D` as the given perfect order, and each subtree is a range in it.
pub(super) fn heavy_postorder(graph: &Graph) -> Vec<usize> {
    let p = graph.size();
    let (mut size, mut heavy) = (vec![1; p], vec![None::<usize>; p]);
    for v in 0..p {
        if let Some(parent) = graph.parent(v) {
            size[parent] += size[v];
            if heavy[parent].map_or(true, |child| size[v] > size[child]) {
                heavy[parent] = Some(v);
            }
        }
    }
    // `free[v]` ends the part of the subtree's range that no light child has taken yet.
    let (mut position, mut free) = (vec![p - 1; p], vec![0; p]);
    let mut unclaimed = p;
    for v in (0..p).rev() {
        match graph.parent(v) {
            Some(parent) if heavy[parent] == Some(v) => {
                position[v] = position[parent] + size[v] - size[parent];
            }
            Some(parent) => {
                position[v] = free[parent] - 1;
                free[parent] -= size[v];
            }
            None => {
                position[v] = unclaimed - 1;
                unclaimed -= size[v];
            }
        }
        free[v] = position[v];
    }
    positions(&position)
}
