//! The block Gibbs sampler on a decomposable graph, in time linear in the number of vertices.
//!
//! With `Σ = L D L'`, `Ω = Σ⁻¹` and `U = Λ + X'X`, write `P` for the later neighbours of `v`,
//! `F` for the front (`P` and `v`), `l` for `L[P, v]`, `e` for column `v` of `X L⁻ᵀ`, `W` for
//! `(L⁻¹ U L⁻ᵀ)_vv` and `g` for the rows of `Ω X'`. The vignette on the model derives the passes.

mod agenda;
mod branches;
mod diagonal;
mod downward;
mod front;
mod kernels;
mod passes;
mod paths;
mod plan;
mod relaxation;
mod residuals;
mod slide;
#[cfg(test)]
mod tests;
mod tiles;

use agenda::Agenda;
use diagonal::DiagonalMoments;
use paths::Paths;
pub(crate) use plan::Plan;
pub(crate) use relaxation::Tuner;
use residuals::Residuals;
use tiles::Tiling;

use crate::error::Result;
use crate::family::Density;
use crate::linalg::padded;
use crate::random::Rng;
use crate::tempering::Path;

/// Data of up to this many numbers stay in cache with all their residuals, and make one tile.
const WHOLE: usize = 1 << 17;

/// The numbers in a tile of larger data. Its residuals and the next tile's data join it in cache.
const TILE: usize = 1 << 14;

/// However long the columns, a tile has this many vertices to spread its fixed costs over.
const SHORTEST_TILE: usize = 32;

/// The state of one chain, and all the memory that its sweeps use.
pub(crate) struct BlockSampler<'a> {
    plan: &'a Plan<'a>,
    tiling: Tiling,
    /// `L` and `D`.
    factor: Vec<f64>,
    /// Adler's over-relaxation of each column: 0 is plain Gibbs.
    relaxation: Vec<f64>,
    /// 1 when sampling, and 0 when climbing to a mode.
    noise: f64,
    /// This sweep's gamma variates, which give `D = W / 2γ`.
    gammas: Vec<f64>,
    agenda: Agenda,
    residuals: Residuals,
    /// The revision of the root for which the tiles were last passed on, if `L` still holds.
    passed_on: Option<u64>,
    diagonal: DiagonalMoments,
    paths: Paths,
    /// Room for a visit that is not small.
    scratch: Vec<f64>,
    /// The diagonal of `Ω`.
    precisions: Vec<f64>,
}

impl<'a> BlockSampler<'a> {
    /// Starts at the identity, for roots with the given number of rows.
    pub(crate) fn new(plan: &'a Plan<'a>, rows: usize) -> Self {
        let (p, rows_held) = (plan.pattern.size(), padded(rows));
        let tile_size =
            if rows_held * p <= WHOLE { p } else { (TILE / rows_held).max(SHORTEST_TILE) };
        Self::with_tiles(plan, rows, tile_size)
    }

    fn with_tiles(plan: &'a Plan<'a>, rows: usize, tile_size: usize) -> Self {
        let (pattern, p) = (plan.pattern, plan.pattern.size());
        let tiling = Tiling::new(pattern, tile_size);
        Self {
            plan,
            factor: pattern.positions().map(|(u, v)| f64::from(u == v)).collect(),
            relaxation: vec![0.0; p],
            noise: 1.0,
            gammas: vec![0.0; p],
            agenda: Agenda::default(),
            residuals: Residuals::new(&tiling, rows),
            passed_on: None,
            diagonal: DiagonalMoments::new(plan),
            paths: Paths::new(plan, rows),
            scratch: vec![0.0; downward::room(plan.widest_front)],
            precisions: vec![1.0; p],
            tiling,
        }
    }

    pub(crate) fn sweep(&mut self, density: &Density, rng: &mut Rng) -> Result<()> {
        self.go_up(density, rng);
        self.go_down(density, rng).map(drop)
    }

    /// A sweep that also returns the slope of the path's log density at the state before it.
    pub(crate) fn tempered_sweep(
        &mut self,
        density: &Density,
        path: &Path,
        rng: &mut Rng,
    ) -> Result<f64> {
        let variance = |v| self.factor[self.plan.pattern.diagonal(v)];
        let slope = path.slope(|v| (self.precisions[v], variance(v).ln()));
        self.go_up(density, rng);
        Ok(slope - 0.5 * self.go_down(density, rng)?)
    }

    /// A sweep without noise: coordinate ascent on the likelihood of one observation with scatter `U`.
    pub(crate) fn climb(&mut self, density: &Density, rng: &mut Rng) -> Result<()> {
        self.noise = 0.0;
        self.gammas.fill(0.5);
        self.sweep(density, rng)
    }

    pub(crate) fn covariance(&self, slots: &mut [f64]) {
        self.plan.pattern.compose(&self.factor, slots);
    }

    pub(crate) fn set_covariance(&mut self, slots: &[f64]) -> Result<()> {
        self.passed_on = None;
        self.factor.copy_from_slice(slots);
        self.plan.pattern.decompose(&mut self.factor, &mut vec![0.0; self.precisions.len()])
    }

    pub(crate) fn relaxation(&mut self) -> &mut [f64] {
        &mut self.relaxation
    }
}
