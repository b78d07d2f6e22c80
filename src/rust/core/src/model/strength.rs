//! How the learned prior on a graph depends on its strength `m`.
//!
//! The shape is a base plus `m`, and `U = diag(λ)`. The normalising constant is
//! `z(m) ∏ λ_v^(-s_v)`, and `λ_v Ω_vv / 2 ~ Gamma(s_v)`. What `log z(m)` has beyond those gamma
//! integrals has the derivative `-½ E T`, with `T = log |Ψ| + Σ log Ω_vv`. That is closed in a Hasse
//! order. Elsewhere it is tabulated from sweeps of the prior, which need no data.

use std::collections::BTreeMap;

use super::settings::Model;
use crate::covariance::{CovarianceStep, Given, OnGraph, Sampled, Stage};
use crate::error::Result;
use crate::graph::{Component, Kind};
use crate::linalg::Columns;
use crate::random::{streams, Rng};
use crate::runner::{map_jobs, Control};

/// The table's intervals, and the sweeps at each knot. Its error acts as a change of a few percent
/// in the prior of `m` over the posterior's range, whatever the size of the graph.
const INTERVALS: usize = 32;
const SETTLING_SWEEPS: usize = 20;
const SWEEPS: usize = 150;

/// Chains work with `u = log(m + 2)`, which has a density proportional to `exp(-u/2)`.
pub(crate) struct Strength {
    /// By vertex, the shape and `s_v` at `m = 0`.
    pub(crate) shapes: Vec<f64>,
    pub(crate) exponents: Vec<f64>,
    pub(crate) edges: f64,
    /// How many vertices have each pair of `2 s_v` and `2 s_v` less the later neighbours, at `m = 0`.
    /// Outside a Hasse order the two are equal.
    classes: BTreeMap<(usize, usize), f64>,
    /// At each knot, the derivative in `u` of the tabulated part.
    slopes: Vec<f64>,
}

impl Strength {
    /// `m` runs from -1 to about 500.
    pub(crate) const LARGEST: f64 = 6.2;

    /// `m` at `u`.
    pub(crate) fn of(u: f64) -> f64 {
        u.exp() - 2.0
    }

    pub(crate) fn log_prior(u: f64) -> f64 {
        match (0.0..=Self::LARGEST).contains(&u) {
            true => -0.5 * u - (-2.0 * (-0.5 * Self::LARGEST).exp_m1()).ln(),
            false => f64::NEG_INFINITY,
        }
    }

    /// The model's shape is that at `m = 1`.
    pub(crate) fn new(model: &Model, control: &Control) -> Result<Self> {
        let shapes = Vec::from_iter(model.conjugate.shape.iter().map(|shape| shape - 1.0));
        let (mut exponents, mut classes) = (vec![0.0; shapes.len()], BTreeMap::new());
        let mut edges = 0.0;
        for Component { kind, vertices, graph, .. } in model.components() {
            for (local, &v) in vertices.iter().enumerate() {
                let (earlier, later) = (graph.earlier(local).len(), graph.later(local).len());
                let own = shapes[v] as usize - 2 - earlier;
                let twice = if *kind == Kind::General { own - later } else { own + later };
                exponents[v] = 0.5 * twice as f64;
                edges += later as f64;
                let class = (twice, if *kind == Kind::Hasse { own } else { twice });
                *classes.entry(class).or_default() += 1.0;
            }
        }
        let mut strength = Self { shapes, exponents, edges, classes, slopes: Vec::new() };
        let open = model.components().iter().filter(|component| component.kind != Kind::Hasse);
        let sampled =
            open.map(|one| Sampled::new(one, false, control)).collect::<Result<Vec<_>>>()?;
        // Its own seed makes the prior the same in every run, as extending and combining need.
        strength.slopes = map_jobs((0..=INTERVALS).zip(streams(0)).collect(), |(knot, rng)| {
            strength.slope(&sampled, Self::LARGEST * knot as f64 / INTERVALS as f64, rng, control)
        })?;
        Ok(strength)
    }

    /// The derivative in `u` of the tabulated part: `-½ E T` times `dm/du`, by sweeps of the prior.
    fn slope(&self, sampled: &[Sampled], u: f64, mut rng: Rng, control: &Control) -> Result<f64> {
        if sampled.is_empty() {
            return Ok(0.0);
        }
        let vertices = sampled.iter().flat_map(|one| &one.component.vertices);
        let at = |&v: &usize| (self.shapes[v] + Self::of(u), 2.0 * self.exponents[v] + Self::of(u));
        let (shape, diagonal): (Vec<_>, Vec<_>) = vertices.map(at).unzip();
        let (residuals, unit) = (Columns::zeros(0, shape.len()), vec![1.0; shape.len()]);
        let given = Given { residuals: &residuals, df: 0.0, diagonal: &diagonal, shape: &shape };
        let mut chain = OnGraph::new(sampled, &Default::default(), &unit, None, 0, false);
        let mut total = 0.0;
        for sweep in 0..SETTLING_SWEEPS + SWEEPS {
            chain.draw(given, Stage { sweep, warmup: 0 }, &mut rng, control)?;
            if sweep >= SETTLING_SWEEPS {
                let psi = chain.factorise(control)?;
                total += psi.log_det() + psi.precisions().iter().map(|x| x.ln()).sum::<f64>();
            }
        }
        Ok(-0.5 * u.exp() * total / SWEEPS as f64)
    }

    /// The integral up to `u` of the slopes, which are linear between the knots.
    fn tabulated(&self, u: f64) -> f64 {
        let width = Self::LARGEST / INTERVALS as f64;
        let area = |(ends, knot): (&[f64], i32)| {
            let share = (u / width - f64::from(knot)).clamp(0.0, 1.0);
            width * share * (ends[0] + 0.5 * share * (ends[1] - ends[0]))
        };
        self.slopes.windows(2).zip(0..).map(area).sum()
    }

    /// The terms of the log density of `u` that do not involve `Ψ`, once each `λ_v = 2 s_v θ_v` has
    /// been integrated out under `θ_v ~ Gamma(½, rate ½)`.
    pub(crate) fn log_weight(&self, u: f64) -> f64 {
        let term = |(&(twice, own), count): (&(usize, usize), &f64)| {
            let [s, own] = [twice, own].map(|x| 0.5 * (x as f64 + Self::of(u)));
            count * (libm::lgamma(s + 0.5) - libm::lgamma(own) - 0.5 * s.ln())
        };
        Self::log_prior(u) + self.classes.iter().map(term).sum::<f64>() - self.tabulated(u)
    }
}
