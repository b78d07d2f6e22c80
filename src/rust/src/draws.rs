//! Entry points that compute from stored draws.

use cgw_core::derived::{
    self, Draws, Estimate, Matrix, NoiseQuery, Query, Regression, SearchEdges, Transform,
    Transformer,
};
use cgw_core::mcmc::diagnostics::{self, Request, STATISTICS};
use cgw_core::mcmc::Moments;
use extendr_api::prelude::*;

use crate::convert::{pairs, r_pairs, shaped, view, Fields, Output};
use crate::session::{check_memory, respond, run};

/// Holds the nested list that the draws borrow from.
struct DrawFields {
    given: Fields,
    parameters: Fields,
}

impl DrawFields {
    fn new(draws: &List) -> Self {
        let given = Fields::new(draws);
        Self { parameters: given.list("parameters"), given }
    }

    fn draws(&self) -> Draws<'_> {
        let Self { given, parameters } = self;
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
            parameters: parameters.named(),
        }
    }
}

/// `output` is "mean", "whole", or "pairs" for those of the request.
#[extendr]
fn matrix_draws(draws: List, request: List, job: List) -> List {
    respond(|| {
        let (given, request) = (DrawFields::new(&draws), Fields::new(&request));
        let (draws, form) = (given.draws(), request.text("output"));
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
            _ => derived::pair_draws(&draws, matrix, &pairs, values, control),
        })?;
        Ok(output.0)
    })
}

/// The mean of the correlations times the request's weights or, given thresholds, where each
/// variable is largest in each draw.
#[extendr]
fn project_draws(draws: List, request: List, job: List) -> List {
    respond(|| {
        let (given, request) = (DrawFields::new(&draws), Fields::new(&request));
        let (draws, weights) = (given.draws(), request.matrix("weights"));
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
        let given = DrawFields::new(&draws);
        let draws = given.draws();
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

/// `output` is the rows' "density", "gaps" or "scores", or their clusters' "cluster_density" or
/// "effects". Apart from a density, its `estimate` is a "mean" or a "draw".
#[extendr]
fn row_draws(draws: List, request: List, job: List) -> List {
    respond(|| {
        let (given, request) = (DrawFields::new(&draws), Fields::new(&request));
        let (draws, form) = (given.draws(), request.text("output"));
        let settings = request.list("settings");
        let query = Query {
            rows: request.matrix("rows"),
            design: request.matrix("design"),
            settings: settings.named(),
            seed: request.seed(),
        };
        let estimate =
            if request.text("estimate") == "mean" { Estimate::Mean } else { Estimate::Draw };
        let width = match form {
            "density" => query.rows.rows,
            "gaps" => query.rows.values.iter().filter(|x| x.is_nan()).count(),
            "cluster_density" => query.cluster_count(),
            "effects" => query.cluster_count() * draws.graph.size(),
            _ => query.rows.rows * draws.score_count(),
        };
        let mut output = Output::new(&[draws.count(), width]);
        let values = output.values();
        run(&job, |control| match form {
            "density" => derived::log_likelihood(&draws, &query, values, control),
            "gaps" => derived::predict(&draws, &query, estimate, values, control),
            "cluster_density" => derived::cluster_densities(&draws, &query, values, control),
            "effects" => derived::cluster_effects(&draws, &query, estimate, values, control),
            _ => derived::scores(&draws, &query, estimate, values, control),
        })?;
        Ok(output.0)
    })
}

#[extendr]
fn noise_rows(draws: List, request: List, job: List) -> List {
    respond(|| {
        let (given, request) = (DrawFields::new(&draws), Fields::new(&request));
        let (draws, p) = (given.draws(), request.matrix("rows").columns());
        let query = NoiseQuery {
            rows: request.matrix("rows"),
            count: request.count("count"),
            is_whitened: request.flag("is_whitened"),
            seed: request.seed(),
        };
        let noise = run(&job, |control| derived::noise_rows(&draws, &query, control))?;
        Ok(shaped(&noise, &[noise.len() / p, p]))
    })
}

#[extendr]
fn majority_regression(request: List, job: List) -> List {
    respond(|| {
        let given = Fields::new(&request);
        let (design, response) = (given.matrix("design"), given.matrix("response"));
        let problem = Regression { design, response };
        let mut output = Output::new(&[design.rows, design.columns() / response.columns()]);
        let values = output.values();
        run(&job, |control| derived::majority_regression(&problem, values, control))?;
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
    fn noise_rows;
    fn majority_regression;
    fn summarise_draws;
    fn split_rhat;
}
