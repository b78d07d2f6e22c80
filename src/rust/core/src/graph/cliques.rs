//! Cliques, separators and the Hasse diagram, read off the elimination tree.

use super::adjacency::Graph;
use super::order::hasse_order;

/// The maximal cliques in an order with the running intersection property, and the
/// non-empty separators, each as often as it occurs.
pub struct Junction {
    pub cliques: Vec<Vec<usize>>,
    pub separators: Vec<Vec<usize>>,
}

/// The junction of a decomposable graph, given a perfect order.
pub fn junction(graph: &Graph, order: &[usize]) -> Junction {
    let graph = graph.reordered(order);
    let named = |vertices: &[usize]| {
        let mut names: Vec<_> = vertices.iter().map(|&v| order[v]).collect();
        names.sort_unstable();
        names
    };
    // A child whose later neighbours are the whole clique of `v` swallows that clique.
    let mut swallower = vec![None; graph.size()];
    let mut founder: Vec<_> = (0..graph.size()).collect();
    for v in 0..graph.size() {
        let parent = graph.parent(v);
        if let Some(parent) = parent.filter(|&u| graph.later(v).len() > graph.later(u).len()) {
            swallower[parent] = Some(v);
            founder[parent] = founder[v];
        }
    }
    let (mut cliques, mut separators) = (Vec::new(), Vec::new());
    for v in (0..graph.size()).rev() {
        match graph.parent(v) {
            Some(parent) if swallower[parent] == Some(v) => continue,
            Some(_) => separators.push(named(graph.later(v))),
            None => {}
        }
        cliques.push(named(&[&[founder[v]], graph.later(founder[v])].concat()));
    }
    Junction { cliques, separators }
}

/// Classes of vertices with one closed neighbourhood, each below the class that contains it next.
pub struct HasseDiagram {
    pub nodes: Vec<Vec<usize>>,
    pub parent: Vec<Option<usize>>,
}

/// The diagram of a homogeneous graph, parents first, or `None` for any other graph.
pub fn hasse_diagram(graph: &Graph) -> Option<HasseDiagram> {
    let order = hasse_order(graph)?;
    let graph = graph.reordered(&order);
    let (mut nodes, mut parent) = (Vec::<Vec<usize>>::new(), Vec::new());
    let mut node_of = vec![0; graph.size()];
    for v in (0..graph.size()).rev() {
        match graph.parent(v) {
            Some(twin) if graph.degree(twin) == graph.degree(v) => node_of[v] = node_of[twin],
            above => {
                node_of[v] = nodes.len();
                nodes.push(Vec::new());
                parent.push(above.map(|u| node_of[u]));
            }
        }
        nodes[node_of[v]].push(order[v]);
    }
    nodes.iter_mut().for_each(|node| node.sort_unstable());
    Some(HasseDiagram { nodes, parent })
}
