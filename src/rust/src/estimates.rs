//! Entry points that return a number or one matrix.

use cgw_core::graph::components;
use cgw_core::{evidence, mle};
use extendr_api::prelude::*;

use crate::convert::{view, Fields};
use crate::model::ModelFields;
use crate::session::{respond, run};

#[extendr]
fn exact_mean(graph: List, model: List, job: List) -> List {
    respond(|| {
        let ((graph, order), model) = (Fields::new(&graph).ordered_graph(), Fields::new(&model));
        let model = model.conjugate();
        run(&job, |control| cgw_core::exact_mean(&components(&graph, &order)?, &model, control))
    })
}

#[extendr]
fn log_constant(graph: List, model: List, settings: List, job: List) -> List {
    respond(|| {
        let fields = ModelFields::new(&Fields::new(&graph), Fields::new(&model))?;
        let (model, components, given) =
            (fields.model(), &fields.components, Fields::new(&settings));
        let settings = evidence::Settings {
            seed: given.seed(),
            tolerance: given.number("tol"),
            budget: given.number("budget"),
        };
        let is_evidence = given.flag("evidence");
        let estimate = run(&job, |control| match (is_evidence, model.has_learned_scales()) {
            (false, _) => evidence::log_normconst(components, &model.conjugate, &settings, control),
            (true, false) => {
                evidence::log_evidence(components, &model.conjugate, &settings, control)
            }
            (true, true) => evidence::log_learned_evidence(&model, &settings, control),
        })?;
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
        let (model, inverse) = (model.conjugate(), given.optional("inverse").map(view));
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
