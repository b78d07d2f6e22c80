//! What a search is asked to do.

use crate::covariance::by_rows::Sparse;
use crate::graph::Graph;

#[derive(Clone, Copy)]
pub enum EdgePrior {
    /// Every edge has the weight `½ probability / (1 - probability)`, whatever its value.
    Flat { probability: f64, largest_degree: usize },
    /// A normal slab whose width is learned, as are the scales. So is the share of edges, about
    /// `probability` and up to `ceiling`. Without a ceiling it is fixed.
    Learned { probability: f64, ceiling: Option<f64> },
}

/// The moves beyond single edges. All are on outside tests and benchmarks.
#[derive(Clone, Copy)]
pub struct Moves {
    pub sets: bool,
    pub cliques: bool,
    pub warm_start: bool,
    /// Up to this many variables, every pair is proposed in every sweep.
    pub exhaustive_size: usize,
    /// How many of its most correlated partners are likely for a variable.
    pub closest: usize,
    /// How many other partners are proposed to it in a sweep, on average.
    pub random_partners: f64,
}

pub struct SearchSettings {
    pub prior: EdgePrior,
    pub required: Graph,
    pub forbidden: Graph,
    /// Groups of strongly correlated variables, which tend to gain and lose edges together.
    pub clusters: Vec<Vec<usize>>,
    pub moves: Moves,
}

impl SearchSettings {
    /// Whether the edge from `v`, whose row has been taken out of `psi`, to `u` may come and go.
    pub(super) fn can_join(&self, psi: &Sparse, v: usize, u: usize) -> bool {
        let is_forced = self.required.has_edge(v, u) || self.forbidden.has_edge(v, u);
        u != v && !is_forced && psi.edges[u].len() < self.largest_degree()
    }

    pub(super) fn largest_degree(&self) -> usize {
        match self.prior {
            EdgePrior::Flat { largest_degree, .. } => largest_degree,
            EdgePrior::Learned { .. } => usize::MAX,
        }
    }
}
