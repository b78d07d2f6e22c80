//! R's description of a model as the core's.

use cgw_core::graph::Component;
use cgw_core::{
    Covariance, DenseFactors, EdgePrior, FactorSettings, Model, Moves, SearchSettings,
    StatedFactors,
};
use extendr_api::prelude::*;

use crate::convert::{self, Fields};

/// Holds the nested lists that a model borrows from.
pub struct ModelFields {
    given: Fields,
    factors: Option<Fields>,
    row_parts: Vec<(&'static str, Fields)>,
}

impl ModelFields {
    pub fn new(model: &List) -> Self {
        let given = Fields::new(model);
        let factors = given.optional("factors").map(Fields::of);
        let row_parts = given.lists().filter(|(name, _)| !["factors", "search"].contains(name));
        Self { row_parts: row_parts.collect(), factors, given }
    }

    /// A search has no use for the `components`.
    pub fn model<'a>(&'a self, components: &'a [Component]) -> Model<'a> {
        let Self { given, factors, row_parts } = self;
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
            repeats: given.optional("repeats").map_or(0, |_| given.count("repeats")),
        }
    }
}

fn read_factors(given: &Fields) -> FactorSettings<'_> {
    let stated = given.optional("pattern").map(|pattern| StatedFactors {
        start: given.matrix("stated_start"),
        pattern: convert::view(pattern),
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
