//! Undirected graphs: orders, cliques, components, and the patterns of their Cholesky factors.

mod adjacency;
mod cliques;
mod component;
mod cycle;
mod filled;
mod order;
#[cfg(test)]
mod tests;
mod triangulate;

pub use adjacency::Graph;
pub use cliques::{hasse_diagram, junction, HasseDiagram, Junction};
pub use component::{components, Component, Kind};
pub use cycle::chordless_cycle;
pub(crate) use filled::Filled;
pub use order::default_order;
pub use triangulate::triangulate;
