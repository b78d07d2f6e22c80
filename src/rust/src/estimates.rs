//! Entry points that return a number or one matrix.

use cgw_core::graph::components;
use cgw_core::{chains, evidence, mle};
use extendr_api::prelude::*;

use crate::convert::{view, Fields};
use crate::session::{respond, run};

#[extendr]
fn exact_mean(graph: List, model: List, job: List) -> List {
    respond(|| {
        let ((graph, order), model) = (Fields::new(&graph).ordered_graph(), Fields::new(&model));
        let model = model.model();
        run(&job, |control| chains::mean(&components(&graph, &order)?, &model, control))
    })
}

#[extendr]
fn log_constant(graph: List, model: List, settings: List, job: List) -> List {
    respond(|| {
        let (graph, order) = Fields::new(&graph).ordered_graph();
        let (model, given) = (Fields::new(&model), Fields::new(&settings));
        let model = model.model();
        let settings = evidence::Settings {
            seed: given.seed(),
            tolerance: given.number("tol"),
            budget: given.number("budget"),
        };
        let compute =
            if given.flag("evidence") { evidence::log_evidence } else { evidence::log_normconst };
        let estimate =
            run(&job, |control| compute(&components(&graph, &order)?, &model, &settings, control))?;
        Ok(list!(
            log = estimate.value,
            se = estimate.variance.sqrt(),
            simulated = estimate.simulated,
            trusted = estimate.trusted
        ))
    })
}

#[extendr]
fn point_estimate(graph: List, model: List, settings: List, job: List) -> List {
    respond(|| {
        let (graph, order) = Fields::new(&graph).ordered_graph();
        let (model, given) = (Fields::new(&model), Fields::new(&settings));
        let (model, inverse) = (model.model(), given.optional("inverse").map(view));
        let settings =
            mle::Settings { tolerance: given.number("tol"), most_cycles: given.count("max_iter") };
        let fit = run(&job, |control| {
            let components = components(&graph, &order)?;
            match inverse {
                Some(inverse) => mle::dual(&components, &model, inverse, &settings, control),
                None => mle::maximum_likelihood(&components, &model, &settings, control),
            }
        })?;
        Ok(list!(
            entries = fit.entries,
            cycles = fit.cycles as i32,
            change = fit.change,
            discrepancy = fit.discrepancy
        ))
    })
}

extendr_module! {
    mod estimates;
    fn exact_mean;
    fn log_constant;
    fn point_estimate;
}
