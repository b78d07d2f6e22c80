//! Entry points on graphs alone.

use cgw_core::graph::{self, Kind};
use extendr_api::prelude::*;

use crate::convert::{self, r_indices, r_pairs, Fields};
use crate::session::{respond, run};

/// Sets of vertices as all their members and their sizes, for R to split.
fn r_sets(sets: &[Vec<usize>]) -> List {
    let sizes: Vec<_> = sets.iter().map(|set| set.len() as i32).collect();
    list!(members = r_indices(sets.concat()), sizes = sizes)
}

#[extendr]
fn analyse_graph(input: List) -> List {
    respond(|| {
        let input = Fields::new(&input);
        let graph = convert::graph(input.count("size"), input.get("edges"));
        let order =
            input.optional("order").map_or_else(|| graph::default_order(&graph), convert::indices);
        let p = graph.size();
        let (mut membership, mut kinds, mut bounds) = (vec![0; p], vec![0; p], vec![0.0; p]);
        let components = graph::components(&graph, &order)?;
        for (index, component) in components.iter().enumerate() {
            for (local, &v) in component.vertices.iter().enumerate() {
                (membership[v], kinds[v], bounds[v]) =
                    (index, component.kind as usize, component.shape_bound(local));
            }
        }
        let is_decomposable = components.iter().all(|component| component.kind != Kind::General);
        let junction = is_decomposable.then(|| graph::junction(&graph, &order));
        let hasse = graph::hasse_diagram(&graph).map(|diagram| {
            let parents: Vec<_> = diagram
                .parent
                .iter()
                .map(|parent| parent.map_or(0, |node| node as i32 + 1))
                .collect();
            list!(nodes = r_sets(&diagram.nodes), parent = parents)
        });
        let cycle = if is_decomposable { None } else { graph::chordless_cycle(&graph) };
        Ok(list!(
            edges = r_pairs(graph.edges()),
            order = r_indices(order),
            component = r_indices(membership),
            kind = r_indices(kinds),
            bound = bounds,
            cliques = Nullable::from(junction.as_ref().map(|junction| r_sets(&junction.cliques))),
            separators =
                Nullable::from(junction.as_ref().map(|junction| r_sets(&junction.separators))),
            hasse = Nullable::from(hasse),
            cycle = r_indices(cycle.unwrap_or_default())
        ))
    })
}

#[extendr]
fn triangulate(graph: List, job: List) -> List {
    respond(|| {
        let (graph, _) = Fields::new(&graph).ordered_graph();
        run(&job, |control| graph::triangulate(&graph, control)).map(r_pairs)
    })
}

extendr_module! {
    mod graphs;
    fn analyse_graph;
    fn triangulate;
}
