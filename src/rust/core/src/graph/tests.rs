use nalgebra::DMatrix;

use super::*;
use crate::random::{below, streams, uniform};
use crate::runner::Control;
use crate::testing::random_decomposable;
use crate::Error;

fn all_graphs(p: usize) -> impl Iterator<Item = Graph> {
    let pairs: Vec<_> = (0..p).flat_map(|v| (0..v).map(move |u| (u, v))).collect();
    (0..1_usize << pairs.len()).map(move |bits| {
        Graph::new(
            p,
            pairs.iter().enumerate().filter(|(i, _)| bits >> i & 1 == 1).map(|(_, &pair)| pair),
        )
    })
}

fn subsets(p: usize) -> impl Iterator<Item = Vec<usize>> {
    (1..1_usize << p).map(move |bits| (0..p).filter(|v| bits >> v & 1 == 1).collect())
}

fn degrees_within(graph: &Graph, set: &[usize]) -> Vec<usize> {
    let mut degrees: Vec<_> =
        set.iter().map(|&v| set.iter().filter(|&&u| graph.has_edge(u, v)).count()).collect();
    degrees.sort_unstable();
    degrees
}

fn is_clique(graph: &Graph, set: &[usize]) -> bool {
    degrees_within(graph, set).iter().all(|&degree| degree + 1 == set.len())
}

/// Up to six vertices, the only other graph with all degrees two is a pair of triangles.
fn is_long_cycle(graph: &Graph, set: &[usize]) -> bool {
    let around =
        |v: usize| set.iter().copied().filter(|&u| graph.has_edge(u, v)).collect::<Vec<_>>();
    degrees_within(graph, set).iter().all(|&degree| degree == 2)
        && !is_clique(graph, &around(set[0]))
}

/// Whether `L` and its inverse have the graph's zeros, for a generic matrix in the given order.
fn keeps_zeros(graph: &Graph, order: &[usize]) -> (bool, bool) {
    let (graph, p) = (graph.reordered(order), order.len());
    let entry = |u: usize, v: usize| {
        f64::from(graph.has_edge(u, v)) * (2.0 + ((u * v + u + v) as f64).sin())
    };
    let l =
        (DMatrix::from_fn(p, p, entry) + DMatrix::identity(p, p) * 20.0).cholesky().unwrap().l();
    let fits = |m: &DMatrix<f64>| {
        (0..p).all(|u| (0..u).all(|v| graph.has_edge(u, v) || m[(u, v)].abs() < 1e-15))
    };
    (fits(&l), fits(&l) && fits(&l.clone().try_inverse().unwrap()))
}

#[test]
fn classes_and_orders_agree_with_brute_force_up_to_six_vertices() {
    for (p, graph) in (1..=6).flat_map(|p| all_graphs(p).map(move |graph| (p, graph))) {
        let decomposable = !subsets(p).any(|set| is_long_cycle(&graph, &set));
        let homogeneous =
            decomposable && !subsets(p).any(|set| degrees_within(&graph, &set) == [1, 1, 2, 2]);
        let (own, order): (Vec<_>, _) = ((0..p).collect(), default_order(&graph));
        assert_eq!(keeps_zeros(&graph, &order), (decomposable, homogeneous));
        assert_eq!(hasse_diagram(&graph).is_some(), homogeneous);
        if keeps_zeros(&graph, &own) == (decomposable, homogeneous) && decomposable {
            assert_eq!(order, own);
        }
        let Some(cycle) = chordless_cycle(&graph) else {
            assert!(decomposable);
            check_junction(&graph, &order);
            match components(&graph, &own) {
                Ok(parts) => assert_eq!(
                    keeps_zeros(&graph, &own),
                    (true, parts.iter().all(|part| part.kind == Kind::Hasse))
                ),
                Err(Error::OrderNotPerfect { vertex, first, second }) => {
                    assert!(
                        graph.later(vertex).contains(&first)
                            && graph.later(vertex).contains(&second)
                    );
                    assert!(!graph.has_edge(first, second));
                }
                Err(other) => panic!("{other}"),
            }
            continue;
        };
        assert!(
            is_long_cycle(&graph, &cycle)
                && cycle.windows(2).all(|pair| graph.has_edge(pair[0], pair[1]))
        );
    }
}

fn check_junction(graph: &Graph, order: &[usize]) {
    let p = graph.size();
    let is_maximal = |set: &[usize]| !(0..p).any(|v| set.iter().all(|&u| graph.has_edge(u, v)));
    let mut expected: Vec<_> =
        subsets(p).filter(|set| is_clique(graph, set) && is_maximal(set)).collect();
    let Junction { mut cliques, separators } = junction(graph, order);
    let mut overlaps = Vec::new();
    for (i, clique) in cliques.iter().enumerate() {
        let overlap: Vec<_> =
            clique.iter().copied().filter(|v| cliques[..i].concat().contains(v)).collect();
        if !overlap.is_empty() {
            assert!(cliques[..i].iter().any(|earlier| overlap.iter().all(|v| earlier.contains(v))));
            overlaps.push(overlap);
        }
    }
    assert_eq!(separators, overlaps);
    cliques.sort();
    expected.sort();
    assert_eq!(cliques, expected);
}

#[test]
fn the_hasse_diagram_rebuilds_the_graph() {
    for graph in all_graphs(6) {
        let Some(HasseDiagram { nodes, parent }) = hasse_diagram(&graph) else { continue };
        let mut edges = Vec::new();
        for (node, members) in nodes.iter().enumerate() {
            assert_ne!(parent.iter().filter(|&&above| above == Some(node)).count(), 1);
            for above in std::iter::successors(Some(node), |&node| parent[node]) {
                edges.extend(
                    members.iter().flat_map(|&u| nodes[above].iter().map(move |&v| (u, v))),
                );
            }
        }
        assert_eq!(Graph::new(6, edges), graph);
    }
}

fn for_seeds(property: fn(u64) -> bool) {
    assert_eq!((0..150).find(|&seed| !property(seed)), None);
}

#[test]
fn triangulations_are_decomposable_and_minimal() {
    for_seeds(|seed| {
        let mut rng = streams(seed).next().unwrap();
        let p = 4 + below(30, &mut rng);
        let count = (p as f64 * (0.8 + 2.0 * uniform(&mut rng))) as usize;
        let graph = Graph::new(p, (0..count).map(|_| (below(p, &mut rng), below(p, &mut rng))));
        let added = triangulate(&graph, &Control::default()).unwrap();
        let without = |skipped: usize| {
            let kept =
                added.iter().enumerate().filter(|&(i, _)| i != skipped).map(|(_, &edge)| edge);
            chordless_cycle(&Graph::new(p, graph.edges().chain(kept)))
        };
        without(usize::MAX).is_none() && (0..added.len()).all(|i| without(i).is_some())
    });
}

#[test]
fn random_decomposable_graphs_get_perfect_orders_and_no_fill() {
    for_seeds(|seed| {
        let graph =
            random_decomposable(40, 1 + seed as usize % 6, &mut streams(seed).next().unwrap());
        keeps_zeros(&graph, &default_order(&graph)).0
            && triangulate(&graph, &Control::default()).unwrap().is_empty()
    });
}
