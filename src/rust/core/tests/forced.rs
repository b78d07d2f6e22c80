//! Algorithms forced onto graphs where a simpler one gives the answer.

use cgw_core::evidence::{self, Estimate};
use cgw_core::graph::{components, default_order, Component, Graph, Kind};
use cgw_core::mcmc::{Moments, Plan, Schedule, Settings};
use cgw_core::{run, Conjugate, Covariance, Model, View};

/// A fixed matrix of correlated columns.
fn data(rows: usize, p: usize) -> Vec<f64> {
    let wave = |i: usize| ((i * i + 1) as f64).sin();
    (0..rows * p).map(|i| wave(i) + 0.7 * wave(i % rows + 1000)).collect()
}

fn forced(graph: &Graph, kind: Option<Kind>) -> Vec<Component> {
    let mut parts = components(graph, &default_order(graph)).unwrap();
    parts.iter_mut().for_each(|part| part.kind = kind.unwrap_or(part.kind));
    parts
}

/// The `α` of the G-inverse Wishart with exponent `c`.
fn shapes(graph: &Graph, c: f64) -> Vec<f64> {
    let order = default_order(graph);
    let (ordered, mut shapes) = (graph.reordered(&order), vec![0.0; graph.size()]);
    order
        .iter()
        .enumerate()
        .for_each(|(i, &v)| shapes[v] = c - 2.0 * ordered.later(i).len() as f64);
    shapes
}

fn homogeneous() -> Graph {
    Graph::new(6, [(0, 1), (0, 4), (1, 4), (2, 4), (0, 5), (1, 5), (2, 5), (3, 5), (4, 5)])
}

fn constant(parts: &[Component], model: &Conjugate, seed: u64) -> Estimate {
    let settings = evidence::Settings { seed, tolerance: 0.05, budget: 100.0 };
    run(2, |_| true, |control| evidence::log_normconst(parts, model, &settings, control)).unwrap()
}

/// Of 100 intervals that each hold the truth with chance 0.945, fewer than 87 do so once in 800.
fn check_coverage(parts: &[Component], model: &Conjugate, truth: f64) {
    let scores = (0..100).map(|seed| {
        let estimate = constant(parts, model, seed);
        assert!(estimate.simulated && estimate.trusted && estimate.variance <= 0.05_f64.powi(2));
        (estimate.value - truth) / estimate.variance.sqrt()
    });
    let scores: Vec<_> = scores.collect();
    let covered = scores.iter().filter(|score| score.abs() < 2.0).count();
    let spread = (scores.iter().map(|score| score * score).sum::<f64>() / 100.0).sqrt();
    println!("covered {covered} of 100, with a root mean square score of {spread:.2}");
    assert!(covered >= 87 && spread > 0.75);
}

#[test]
fn the_estimators_find_the_closed_form_with_honest_errors() {
    let (graph, values) = (homogeneous(), data(25, 6));
    let (alpha, c) = (shapes(&graph, 14.0), [14.0; 6]);
    let posterior = Conjugate {
        diagonal: &[0.5, 1.0, 2.0, 1.0, 3.0, 1.0],
        prior_rows: View::default(),
        shape: &alpha,
        rows: View { values: &values, rows: 25 },
        df: 25.0,
    };
    let exact = constant(&forced(&graph, None), &posterior, 0);
    assert!(!exact.simulated);
    check_coverage(&forced(&graph, Some(Kind::Perfect)), &posterior, exact.value);
    let general = forced(&graph, Some(Kind::General));
    check_coverage(&general, &Conjugate { shape: &c, ..posterior }, exact.value);

    // A diagonal scale takes particles alone. Their weights vary only outside a Hasse order.
    let prior = posterior.without_data();
    let exact = constant(&forced(&graph, None), &prior, 0);
    let mut parts = components(&graph, &[0, 1, 2, 4, 5, 3]).unwrap();
    check_coverage(
        &parts,
        &Conjugate { shape: &[8.0, 10.0, 10.0, 14.0, 12.0, 12.0], ..prior },
        exact.value,
    );
    parts[0].kind = Kind::General;
    check_coverage(&parts, &Conjugate { shape: &c, ..prior }, exact.value);
}

#[test]
fn the_row_sampler_agrees_with_the_block_sampler() {
    const CHAINS: usize = 20;
    let graph = Graph::new(6, [(0, 1), (1, 2), (1, 3), (2, 3), (3, 4), (4, 5)]);
    let values = data(5, 6);
    // For each entry, the mean and the variance in each half chain.
    let estimates = |kind, shape: &[f64], seed| {
        let rows = View { values: &values, rows: 5 };
        let conjugate =
            Conjugate { diagonal: &[1.0; 6], shape, rows, df: 5.0, ..Conjugate::default() };
        let settings = Settings {
            seed,
            first_chain: 0,
            chains: CHAINS,
            schedule: Schedule { warmup: 200, sweeps: 4000, thin: 1 },
            allow_exact: false,
            is_plain: false,
        };
        let covariance =
            Covariance::OnGraph { components: &forced(&graph, kind), is_learned: false };
        let model = Model { conjugate, unit: &[1.0; 6], covariance, ..Model::default() };
        let sample =
            |control: &_| Plan::new(&model, settings, control)?.run(&[], vec![Vec::new()], control);
        let outcome = run(2, |_| true, sample);
        let statistics: [fn(&Moments) -> f64; 2] =
            [|moments| moments.mean, |moments| moments.squares];
        let mut estimates = Vec::new();
        for halves in outcome.unwrap().levels[0].moments.as_flattened().chunks(2 * CHAINS) {
            for statistic in statistics {
                let count = halves.len() as f64;
                let mean = halves.iter().map(statistic).sum::<f64>() / count;
                let squares: f64 = halves.iter().map(|half| (statistic(half) - mean).powi(2)).sum();
                estimates.push((mean, squares / (count * (count - 1.0))));
            }
        }
        estimates
    };
    let block = estimates(None, &shapes(&graph, 21.0), 1);
    let largest_gap = |c: f64| {
        let pairs = estimates(Some(Kind::General), &[c; 6], 2).into_iter().zip(&block);
        pairs
            .map(|(row, block)| (row.0 - block.0).abs() / (row.1 + block.1).sqrt())
            .fold(0.0, f64::max)
    };
    assert!(largest_gap(21.0) < 4.0);
    assert!(largest_gap(21.5) > 8.0, "the comparison must notice a slightly wrong exponent");
}
