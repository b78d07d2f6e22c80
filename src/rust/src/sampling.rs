//! The entry point that runs chains, on a given graph or in search of one.

use cgw_core::mcmc::{Edges, LevelOutcome, Moments, Plan, Schedule, Settings};
use cgw_core::Saved;
use extendr_api::prelude::*;

use crate::convert::{r_indices, r_pairs, shaped, Fields, Output};
use crate::model::ModelFields;
use crate::session::{check_memory, respond, run};

fn read_states(states: Option<&Robj>) -> Vec<Saved> {
    let read = |state: Robj| {
        let fields = Fields::of(&state);
        Saved(
            fields.named().0.into_iter().map(|(name, view)| (name, view.values.to_vec())).collect(),
        )
    };
    states
        .map_or(Vec::new(), |states| states.as_list().expect("a list").values().map(read).collect())
}

fn named_list<'a>(pairs: impl Iterator<Item = (&'a str, Robj)>) -> List {
    List::from_pairs(Vec::from_iter(pairs))
}

fn r_edges(edges: Edges) -> List {
    let sweeps = edges.sizes.len() as f64;
    list!(
        sizes = edges.sizes,
        seen = r_pairs(edges.probabilities.keys().copied()),
        counts = Vec::from_iter(edges.probabilities.values().map(|share| share * sweeps)),
        ends = r_pairs(edges.ends),
        values = edges.values,
        lengths = edges.lengths
    )
}

/// What R gets of one level, whose `draws` the core has filled.
fn r_level(draws: Vec<(&str, Output)>, found: LevelOutcome, chains: usize) -> List {
    let moments = |pick: fn(&Moments) -> f64| {
        let values: Vec<_> = found.moments.as_flattened().iter().map(pick).collect();
        shaped(values, &[2 * chains, found.moments.len() / chains])
    };
    list!(
        draws = named_list(draws.into_iter().map(|(name, array)| (name, array.0))),
        mean = moments(|moments| moments.mean),
        squares = moments(|moments| moments.squares),
        algorithm = r_indices(found.algorithms.iter().map(|&algorithm| algorithm as usize)),
        edges = List::from_values(Vec::from_iter(found.edges.into_iter().flatten().map(r_edges)))
    )
}

/// With `is_rehearsal`, this only checks the memory.
#[extendr]
fn sample_chains(graph: List, model: List, settings: List, job: List) -> List {
    respond(|| {
        let (model, given) =
            (ModelFields::new(&Fields::new(&graph), Fields::new(&model))?, Fields::new(&settings));
        let model = model.model();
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
        };
        let plan = run(&job, |control| Plan::new(&model, settings, control))?;
        let stored = if is_kept { plan.levels().map(Plan::stored_numbers).sum() } else { 0.0 };
        let threads = Fields::new(&job).count("threads");
        let working = plan.levels().map(|level| level.working_numbers(threads)).sum::<f64>()
            + given.number("held_numbers");
        check_memory(&job, working, stored)?;
        if given.flag("is_rehearsal") {
            return Ok(list!(bytes = 8.0 * (working + stored)));
        }
        let outputs = |level: &Plan| {
            let kept = level.layout.widths.iter().filter(|_| is_kept);
            let output = |width| Output::new(&[schedule.draws(), chains, width]);
            Vec::from_iter(kept.map(|&(name, width)| (name, output(width))))
        };
        let mut draws = Vec::from_iter(plan.levels().map(outputs));
        let storage = Vec::from_iter(
            draws.iter_mut().map(|own| own.iter_mut().map(|(_, array)| array.values()).collect()),
        );
        let resume = read_states(given.optional("state"));
        let outcome = run(&job, |control| plan.run(&resume, storage, control))?;
        let state = |saved: &Saved| {
            named_list(saved.0.iter().map(|(name, values)| (&name[..], values.into())))
        };
        let levels = draws.into_iter().zip(outcome.levels);
        Ok(list!(
            levels = List::from_values(levels.map(|(draws, found)| r_level(draws, found, chains))),
            state = List::from_values(outcome.states.iter().map(state)),
            work = outcome.work as f64
        ))
    })
}

extendr_module! {
    mod sampling;
    fn sample_chains;
}
