//! Markov chain Monte Carlo over graphs and covariance matrices together.
//!
//! The target is `w^|E| |Σ|^(-c/2) exp(-½ tr(Ω U))` for standardised data, with `U = I + scatter`.

mod clusters;
mod partition;
mod space;
mod tableau;
mod walker;

use nalgebra::DMatrix;
use space::Space;
use walker::Walker;

use crate::error::Result;
use crate::graph::Graph;
use crate::linalg::View;
use crate::random::{streams, Rng};
use crate::runner::{map_jobs, Control};

/// Clique moves force a refresh of the dense state, so they come in bursts this many sweeps apart.
const BURST_EVERY: usize = 5;
const BURST_MOVES_A_VERTEX: usize = 10;
const WARM_START_MOVES_A_VERTEX: usize = 300;
/// The warm-up begins with edges this much cheaper on the log scale, to let dense modes form.
const EDGE_DISCOUNT: f64 = 4.0;

/// The moves beyond single edges. All are on outside tests and benchmarks.
#[derive(Clone, Copy)]
pub struct Moves {
    pub sets: bool,
    pub cliques: bool,
    pub warm_start: bool,
}

pub struct Settings<'a> {
    pub seed: u64,
    pub chains: usize,
    pub iter: usize,
    pub warmup: usize,
    /// `c`.
    pub exponent: f64,
    /// `log w`.
    pub log_edge_weight: f64,
    pub largest_degree: usize,
    pub required: &'a Graph,
    pub forbidden: &'a Graph,
    pub moves: Moves,
}

/// What one chain saw after its warm-up.
pub struct Tally {
    /// The share of sweeps with each edge, and the mean of `Σ`, both `p × p`.
    pub inclusion: Vec<f64>,
    pub mean: Vec<f64>,
    /// The number of edges after each sweep.
    pub sizes: Vec<f64>,
}

/// Runs the chains. The cross product of `root` is the scatter of the standardised data.
pub fn search(root: View, settings: &Settings, control: &Control) -> Result<Vec<Tally>> {
    let space = Space::new(root, settings, control)?;
    control.expect((settings.chains * (settings.warmup + settings.iter)) as u64);
    map_jobs(streams(settings.seed).take(settings.chains).collect(), |rng| {
        run_chain(&space, settings, rng, control)
    })
}

fn run_chain(space: &Space, settings: &Settings, rng: Rng, control: &Control) -> Result<Tally> {
    let p = space.scale.nrows();
    let required = (0..p).map(|v| settings.required.neighbours(v).to_vec()).collect();
    let mut walker = Walker::new(space, required, rng);
    walker.set_edge_weight(settings.log_edge_weight);
    let mut cooling = 0;
    if settings.moves.warm_start {
        // Anneal over graphs of disjoint cliques, from the weight of a few observations.
        let (count, hottest) = (WARM_START_MOVES_A_VERTEX * p, (10.0 / settings.exponent).min(1.0));
        walker.move_cliques(count, |i| hottest.powf(1.0 - i as f64 / count as f64), control)?;
        cooling = settings.warmup * 6 / 10;
    }
    let (mut counts, mut total) = (DMatrix::<f64>::zeros(p, p), DMatrix::zeros(p, p));
    let mut sizes = Vec::new();
    for sweep in 0..settings.warmup + settings.iter {
        if sweep < cooling {
            let left = 1.0 - (sweep + 1) as f64 / cooling as f64;
            walker.set_edge_weight(settings.log_edge_weight + EDGE_DISCOUNT * left);
        }
        let is_burst = settings.moves.cliques && sweep % BURST_EVERY == 0;
        let changed =
            is_burst && walker.move_cliques(BURST_MOVES_A_VERTEX * p, |_| 1.0, control)?;
        walker.sweep(changed, control)?;
        control.advance(1);
        if sweep >= settings.warmup {
            for (v, neighbours) in walker.neighbours.iter().enumerate() {
                neighbours.iter().for_each(|&u| counts[(u, v)] += 1.0);
            }
            total += &walker.state.sigma;
            sizes.push(walker.neighbours.iter().map(Vec::len).sum::<usize>() as f64 / 2.0);
        }
    }
    let average = |sums: DMatrix<f64>| (sums / settings.iter as f64).as_slice().to_vec();
    Ok(Tally { inclusion: average(counts), mean: average(total), sizes })
}
