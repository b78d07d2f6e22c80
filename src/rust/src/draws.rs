//! Entry points that compute from stored draws.

use cgw_core::derived::{self, Draws, Matrix, Query, SearchEdges, Transform, Transformer};
use cgw_core::mcmc::diagnostics::{self, Request, STATISTICS};
use cgw_core::mcmc::Moments;
use extendr_api::prelude::*;

use crate::convert::{pairs, r_pairs, shaped, view, Fields, Output};
use crate::session::{check_memory, respond, run};

fn read_draws(given: &Fields) -> Draws<'_> {
    let (graph, order) = given.ordered_graph();
    let edges = given.optional("edge_starts").map(|_| SearchEdges {
        starts: given.numbers("edge_starts").iter().map(|&start| start as usize).collect(),
        ends: pairs(given.get("edge_ends")),
        values: given.numbers("edge_values"),
    });
    Draws {
        graph,
        order,
        covariance: given.matrix("covariance"),
        edges,
        loadings: given.matrix("loadings"),
        modules: given.matrix("modules"),
        module_loadings: given.matrix("module_loadings"),
        mean: given.matrix("mean"),
        thresholds: given.matrix("thresholds"),
        nu: given.matrix("nu"),
    }
}

/// `output` is "mean", "whole", or "pairs" for those of the request.
#[extendr]
fn matrix_draws(draws: List, request: List, job: List) -> List {
    respond(|| {
        let (given, request) = (Fields::new(&draws), Fields::new(&request));
        let (draws, form) = (read_draws(&given), request.get("output").as_str().expect("a string"));
        let matrix =
            Matrix { is_inverse: request.flag("inverse"), is_scaled: request.flag("scaled") };
        let (p, pairs) =
            (draws.graph.size(), request.optional("pairs").map(pairs).unwrap_or_default());
        let mut output = match form {
            "mean" => Output::new(&[p, p]),
            "whole" => Output::new(&[p, p, draws.count()]),
            _ => Output::new(&[draws.count(), pairs.len()]),
        };
        let values = output.values();
        run(&job, |control| match form {
            "mean" => derived::mean_matrix(&draws, matrix, values, control),
            "whole" => derived::whole_matrices(&draws, matrix, values, control),
            _ => derived::pair_draws(&draws, (matrix, &pairs), values, control),
        })?;
        Ok(output.0)
    })
}

/// The mean of the correlations times the request's weights or, given thresholds, where each
/// variable is largest in each draw.
#[extendr]
fn project_draws(draws: List, request: List, job: List) -> List {
    respond(|| {
        let (given, request) = (Fields::new(&draws), Fields::new(&request));
        let (draws, weights) = (read_draws(&given), request.matrix("weights"));
        let thresholds = request.optional("thresholds").map(|_| request.numbers("thresholds"));
        let mut output = match thresholds {
            Some(_) => Output::new(&[draws.count(), weights.rows]),
            None => Output::new(&[weights.rows, weights.columns()]),
        };
        let values = output.values();
        run(&job, |control| match thresholds {
            Some(least) => derived::largest_projections(&draws, weights, least, values, control),
            None => derived::mean_projection(&draws, weights, values, control),
        })?;
        Ok(output.0)
    })
}

#[extendr]
fn transformed_draws(draws: List, what: &str, job: List) -> List {
    respond(|| {
        let given = Fields::new(&draws);
        let draws = read_draws(&given);
        let transform = match what {
            "precision" => Transform::Precision,
            "cholesky" => Transform::Cholesky,
            _ => Transform::Regression,
        };
        let transformer = run(&job, |control| Transformer::new(&draws, transform, control))?;
        let count = transformer.positions.len();
        check_memory(&job, 0.0, draws.count() as f64 * count as f64)?;
        let mut output = Output::new(&[draws.count(), count]);
        let values = output.values();
        run(&job, |control| transformer.apply(&draws, values, control))?;
        Ok(list!(draws = output.0, positions = r_pairs(transformer.positions)))
    })
}

/// `output` is the rows' "density", or their gaps' "means" or "draws".
#[extendr]
fn row_draws(draws: List, request: List, job: List) -> List {
    respond(|| {
        let (given, request) = (Fields::new(&draws), Fields::new(&request));
        let (draws, form) = (read_draws(&given), request.get("output").as_str().expect("a string"));
        let query = Query {
            rows: request.matrix("rows"),
            design: request.matrix("design"),
            categories: request.numbers("categories").iter().map(|&count| count as usize).collect(),
            particles: request.count("particles"),
            seed: request.seed(),
        };
        let gaps = query.rows.values.iter().filter(|x| x.is_nan()).count();
        let mut output =
            Output::new(&[draws.count(), if form == "density" { query.rows.rows } else { gaps }]);
        let values = output.values();
        run(&job, |control| match form {
            "density" => derived::log_likelihood(&draws, &query, values, control),
            _ => derived::predict(&draws, &query, form == "draws", values, control),
        })?;
        Ok(output.0)
    })
}

#[extendr]
fn whiten_rows(draws: List, rows: Robj, job: List) -> List {
    respond(|| {
        let given = Fields::new(&draws);
        let (draws, rows) = (read_draws(&given), view(&rows));
        let mut output = Output::new(&[rows.rows, rows.columns()]);
        let values = output.values();
        run(&job, |control| derived::whiten(&draws, rows, values, control))?;
        Ok(output.0)
    })
}

#[extendr]
fn summarise_draws(given: List, job: List) -> List {
    respond(|| {
        let given = Fields::new(&given);
        let request = Request {
            chains: given.count("chains"),
            probabilities: given.numbers("probabilities").try_into().expect("two probabilities"),
            scores: given.numbers("scores"),
        };
        let draws = view(given.get("draws"));
        let table = run(&job, |control| diagnostics::summarise(draws, request, control))?;
        Ok(shaped(&table, &[STATISTICS, table.len() / STATISTICS]))
    })
}

/// `mean` and `squares` have a row for each half chain, and a column for each parameter.
#[extendr]
fn split_rhat(moments: List) -> List {
    respond(|| {
        let given = Fields::new(&moments);
        let (lengths, squares) = (given.numbers("count"), given.numbers("squares"));
        let moments = given
            .numbers("mean")
            .iter()
            .zip(squares)
            .map(|(&mean, &squares)| Moments { mean, squares });
        let halves = Vec::from_iter(lengths.iter().copied().cycle().zip(moments));
        Ok(Vec::from_iter(halves.chunks(lengths.len()).map(diagnostics::split_rhat)))
    })
}

extendr_module! {
    mod draws;
    fn matrix_draws;
    fn project_draws;
    fn transformed_draws;
    fn row_draws;
    fn whiten_rows;
    fn summarise_draws;
    fn split_rhat;
}
