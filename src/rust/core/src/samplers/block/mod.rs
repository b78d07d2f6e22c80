//! The block Gibbs sampler on a decomposable graph, in time linear in the number of vertices.
//!
//! With `Σ = L D L'`, `Ω = Σ⁻¹` and `U = Λ + X'X`, write `P` for the later neighbours of `v`,
//! `F` for the front (`P` and `v`), `l` for `L[P, v]`, `e` for column `v` of `X L⁻ᵀ`, `W` for
//! `(L⁻¹ U L⁻ᵀ)_vv` and `g` for the rows of `Ω X'`. The vignette on the model derives the passes.

mod downward;
mod kernels;
mod plan;
mod relaxation;
#[cfg(test)]
mod tests;
mod upward;

pub(crate) use plan::Plan;
pub(crate) use relaxation::Tuner;

use crate::error::{positive, Result};
use crate::family::Density;
use crate::linalg::simd::vectorised;
use crate::linalg::{dot, Columns};
use crate::random::{inverse_gamma, Rng};
use crate::tempering::Path;

/// How many vertices ahead a pass fetches its vectors.
const AHEAD: usize = 4;

/// Small matrices on the front of one vertex.
struct Frame {
    /// `Ω[F, F]` going down, and going up the part of `W` that comes from `Λ`.
    square: Vec<f64>,
    /// `Ω[P, P] = A Δ A'`, packed by rows, with `1/Δ` on the diagonal.
    factor: Vec<f64>,
    /// How a change in each member's residual reaches the later neighbours of the path's top.
    reach: Vec<f64>,
}

/// Two different frames at once.
#[inline(always)]
fn frame_pair(frames: &mut [Frame], first: usize, second: usize) -> (&mut Frame, &mut Frame) {
    let (low, high) = frames.split_at_mut(first.max(second));
    if first < second {
        (&mut low[first], &mut high[0])
    } else {
        (&mut high[0], &mut low[second])
    }
}

/// The state of one chain, and all the memory that its sweeps use.
pub(crate) struct BlockSampler<'a> {
    plan: &'a Plan<'a>,
    /// `L` and `D`.
    factor: Vec<f64>,
    /// Adler's over-relaxation of each column: 0 is plain Gibbs.
    relaxation: Vec<f64>,
    /// 1 when sampling, and 0 when climbing to a mode.
    noise: f64,
    /// `e`, except at leaves, where it is a column of `X`.
    residuals: Columns,
    squared_norms: Vec<f64>,
    /// `W` in the diagonal slots, and below them what `Λ` adds to `W` times the step of `l`.
    moments: Vec<f64>,
    /// The diagonal of `Ω`.
    precisions: Vec<f64>,
    frames: Vec<Frame>,
    /// The rows of `g` and `T` on the open paths.
    vectors: Columns,
    scratch: Vec<f64>,
    zeros: Vec<f64>,
    /// Whether the vectors outgrow a core's own cache, so that fetching them ahead pays.
    is_large: bool,
}

impl<'a> BlockSampler<'a> {
    /// Starts at the identity, for roots with the given number of rows.
    pub(crate) fn new(plan: &'a Plan<'a>, rows: usize) -> Self {
        let (pattern, p) = (plan.pattern, plan.pattern.size());
        let widths = || plan.levels.iter().map(|level| level.widest_front);
        let frame = |width: usize| Frame {
            square: vec![0.0; width * width],
            factor: vec![0.0; width * (width + 1) / 2],
            reach: vec![0.0; width * width],
        };
        Self {
            plan,
            factor: pattern.positions().map(|(u, v)| f64::from(u == v)).collect(),
            relaxation: vec![0.0; p],
            noise: 1.0,
            residuals: Columns::zeros(rows, p),
            squared_norms: vec![0.0; p],
            moments: vec![0.0; pattern.slot_count()],
            precisions: vec![1.0; p],
            frames: widths().flat_map(|width| [frame(width), frame(width)]).collect(),
            vectors: Columns::zeros(rows, plan.vector_count),
            scratch: vec![0.0; 2 * widths().max().unwrap_or(0)],
            zeros: vec![0.0; p],
            is_large: rows * p > 1 << 17,
        }
    }

    pub(crate) fn sweep(&mut self, density: &Density, rng: &mut Rng) -> Result<()> {
        self.ascend(density);
        self.redraw(density, rng)
    }

    /// A sweep that also returns the slope of the path's log density at the state that it left.
    pub(crate) fn tempered_sweep(
        &mut self,
        density: &Density,
        path: &Path,
        rng: &mut Rng,
    ) -> Result<f64> {
        self.ascend(density);
        let variance = |v| self.factor[self.plan.pattern.diagonal(v)];
        let misfit = self.squared_norms.iter().enumerate().map(|(v, norm)| norm / variance(v));
        let slope =
            path.slope(|v| (self.precisions[v], variance(v).ln())) - 0.5 * misfit.sum::<f64>();
        self.redraw(density, rng)?;
        Ok(slope)
    }

    /// A sweep without noise: coordinate ascent on the likelihood of one observation with scatter `U`.
    pub(crate) fn climb(&mut self, density: &Density, rng: &mut Rng) -> Result<()> {
        self.noise = 0.0;
        self.ascend(density);
        for v in 0..self.precisions.len() {
            let slot = self.plan.pattern.diagonal(v);
            self.factor[slot] = positive(self.moments[slot], v)?;
        }
        self.redraw_columns(density, rng)
    }

    fn ascend(&mut self, density: &Density) {
        vectorised!(|simd| self.find_residuals(simd, density.root));
        self.find_moments(density);
    }

    fn redraw(&mut self, density: &Density, rng: &mut Rng) -> Result<()> {
        for (v, shape) in density.shape.iter().enumerate() {
            let slot = self.plan.pattern.diagonal(v);
            let variance = inverse_gamma(0.5 * shape - 1.0, 0.5 * self.moments[slot], rng);
            self.factor[slot] = positive(variance, v)?;
        }
        self.redraw_columns(density, rng)
    }

    fn redraw_columns(&mut self, density: &Density, rng: &mut Rng) -> Result<()> {
        vectorised!(|simd| self.descend(simd, density, rng))
    }

    pub(crate) fn covariance(&mut self, slots: &mut [f64]) {
        self.plan.pattern.compose(&self.factor, slots, &mut self.zeros);
    }

    pub(crate) fn set_covariance(&mut self, slots: &[f64]) -> Result<()> {
        self.factor.copy_from_slice(slots);
        self.plan.pattern.decompose(&mut self.factor, &mut self.zeros)
    }

    pub(crate) fn relaxation(&mut self) -> &mut [f64] {
        &mut self.relaxation
    }
}

/// An inner product of the short vectors on a front.
#[inline(always)]
fn front_dot(x: &[f64], y: &[f64]) -> f64 {
    if x.len() > 16 {
        return dot(x, y);
    }
    x.iter().zip(&y[..x.len()]).map(|(x, y)| x * y).sum()
}
