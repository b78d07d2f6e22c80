//! The entry point that runs chains, on a given graph or in search of one.

use cgw_core::graph::components;
use cgw_core::mcmc::{Edges, Moments, Plan, Schedule, Settings};
use cgw_core::{EdgePrior, Moves, Saved, SearchSettings};
use extendr_api::prelude::*;

use crate::convert::{self, r_indices, r_pairs, shaped, Fields, Output};
use crate::session::{check_memory, respond, run};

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
        },
    }
}

fn read_states(states: Option<&Robj>) -> Vec<Saved> {
    let read = |state: Robj| {
        Saved(Fields::of(&state).views().map(|(name, view)| (name, view.values.to_vec())).collect())
    };
    states
        .map_or(Vec::new(), |states| states.as_list().expect("a list").values().map(read).collect())
}

fn named_list<'a>(pairs: impl Iterator<Item = (&'a str, Robj)>) -> List {
    List::from_pairs(Vec::from_iter(pairs))
}

fn r_edges(edges: Edges) -> List {
    list!(
        sizes = edges.sizes,
        seen = r_pairs(edges.counts.keys().copied()),
        counts = Vec::from_iter(edges.counts.into_values()),
        ends = r_pairs(edges.ends),
        values = edges.values,
        lengths = edges.lengths
    )
}

/// With `is_rehearsal`, this only checks the memory.
#[extendr]
fn sample_chains(graph: List, model: List, settings: List, job: List) -> List {
    respond(|| {
        let (graph, order) = Fields::new(&graph).ordered_graph();
        let (model, given) = (Fields::new(&model), Fields::new(&settings));
        let search =
            model.optional("search").map(|search| read_search(&Fields::of(search), graph.size()));
        let components = if search.is_some() { Vec::new() } else { components(&graph, &order)? };
        let parts = model.list("parts");
        let model = model.model(&parts, &components);
        let schedule = Schedule {
            warmup: given.count("warmup"),
            sweeps: given.count("sweeps"),
            thin: given.count("thin"),
        };
        let (chains, is_kept) = (given.count("chains"), given.flag("keep_draws"));
        let settings = Settings {
            seed: given.seed(),
            first_chain: given.count("first_chain"),
            chains,
            schedule,
            allow_exact: given.flag("allow_exact"),
            is_plain: given.flag("is_plain"),
            search: search.as_ref(),
        };
        let plan = run(&job, |control| Plan::new(&model, settings, control))?;
        let stored = f64::from(is_kept)
            * plan.layout.width() as f64
            * schedule.draws() as f64
            * chains as f64;
        check_memory(&job, plan.working_numbers(Fields::new(&job).count("threads")), stored)?;
        if given.flag("is_rehearsal") {
            return Ok(List::new(0));
        }
        let kept = plan.layout.widths.iter().filter(|_| is_kept);
        let mut draws: Vec<_> = kept
            .map(|&(name, width)| (name, Output::new(&[schedule.draws(), chains, width])))
            .collect();
        let storage = draws.iter_mut().map(|(_, array)| array.values()).collect();
        let resume = read_states(given.optional("state"));
        let outcome = run(&job, |control| plan.run(&resume, storage, control))?;
        let moments = |pick: fn(&Moments) -> f64| {
            let values: Vec<_> = outcome.moments.as_flattened().iter().map(pick).collect();
            shaped(values, &[2 * chains, plan.layout.width()])
        };
        let state = |saved: &Saved| {
            named_list(saved.0.iter().map(|(name, values)| (&name[..], values.into())))
        };
        Ok(list!(
            draws = named_list(draws.into_iter().map(|(name, array)| (name, array.0))),
            widths = named_list(
                plan.layout.widths.iter().map(|&(name, width)| (name, (width as f64).into()))
            ),
            mean = moments(|moments| moments.mean),
            squares = moments(|moments| moments.squares),
            state = List::from_values(outcome.states.iter().map(state)),
            algorithm = r_indices(outcome.algorithms.iter().map(|&algorithm| algorithm as usize)),
            edges = List::from_values(outcome.edges.into_iter().map(r_edges))
        ))
    })
}

extendr_module! {
    mod sampling;
    fn sample_chains;
}
