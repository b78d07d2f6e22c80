//! R's description of a model as the core's.

use cgw_core::graph::{components, Component};
use cgw_core::{
    Covariance, DenseFactors, EdgePrior, FactorSettings, Model, Moves, SearchSettings,
    StatedFactors,
};
use extendr_api::prelude::*;

use crate::convert::{self, Fields};

/// Holds the graph's components, and the nested lists that a model borrows from.
pub struct ModelFields {
    given: Fields,
    pub components: Vec<Component>,
    factors: Option<Fields>,
    row_parts: Vec<(&'static str, Fields)>,
    between: Option<Box<ModelFields>>,
}

impl ModelFields {
    /// Any level `between` clusters has its own `graph` and `model`.
    pub fn new(graph: &Fields, given: Fields) -> cgw_core::Result<Self> {
        let (graph, order) = graph.ordered_graph();
        let between = match given.optional("between").map(Fields::of) {
            Some(level) => Some(Box::new(Self::new(&level.list("graph"), level.list("model"))?)),
            None => None,
        };
        let is_of_rows = |name: &str| !["factors", "search", "between"].contains(&name);
        Ok(Self {
            components: components(&graph, &order)?,
            factors: given.optional("factors").map(Fields::of),
            row_parts: given.lists().filter(|(name, _)| is_of_rows(name)).collect(),
            between,
            given,
        })
    }

    pub fn model(&self) -> Model<'_> {
        let Self { given, components, factors, row_parts, between } = self;
        let conjugate = given.conjugate();
        let covariance = match given.optional("search") {
            Some(search) => Covariance::Search(Box::new(read_search(
                &Fields::of(search),
                conjugate.shape.len(),
            ))),
            None => {
                Covariance::OnGraph { components, is_learned: given.optional("scales").is_some() }
            }
        };
        let row_parts = row_parts.iter().map(|(name, own)| (name.to_string(), own.named()));
        Model {
            conjugate,
            design: given.matrix("design"),
            unit: given.numbers("unit"),
            covariance,
            factors: factors.as_ref().map(read_factors),
            row_parts: row_parts.collect(),
            between: between.as_ref().map(|level| Box::new(level.model())),
            repeats: given.optional("repeats").map_or(0, |_| given.count("repeats")),
        }
    }
}

fn read_factors(given: &Fields) -> FactorSettings<'_> {
    let stated = given.optional("pattern").map(|pattern| StatedFactors {
        start: given.matrix("stated_start"),
        pattern: convert::view(pattern),
        sets: given.numbers("sets"),
        has_cross_loadings: given.flag("has_cross_loadings"),
    });
    let dense = given.optional("dense_start").map(|start| DenseFactors {
        start: convert::view(start),
        is_learned: given.flag("is_learned"),
    });
    FactorSettings { stated, dense, is_collapsed: given.flag("is_collapsed") }
}

fn read_search(given: &Fields, size: usize) -> SearchSettings {
    let (probability, moves) = (given.number("edge_prob"), given.list("moves"));
    let clusters = given.get("clusters").as_list().expect("a list");
    SearchSettings {
        prior: match given.flag("is_flat") {
            true => EdgePrior::Flat { probability, largest_degree: given.count("largest_degree") },
            false => EdgePrior::Learned {
                probability,
                ceiling: given.optional("ceiling").map(|_| given.number("ceiling")),
            },
        },
        required: convert::graph(size, given.get("include")),
        forbidden: convert::graph(size, given.get("exclude")),
        clusters: clusters.values().map(|cluster| convert::indices(&cluster)).collect(),
        moves: Moves {
            sets: moves.flag("sets"),
            cliques: moves.flag("cliques"),
            warm_start: moves.flag("warm_start"),
            exhaustive_size: moves.count("exhaustive_size"),
            closest: moves.count("closest"),
            random_partners: moves.number("random_partners"),
        },
    }
}
