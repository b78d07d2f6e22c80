//! One chain of block Gibbs sweeps: its random numbers, its tuning and its state.

use super::copies::Copies;
use super::narrow;
use super::relaxation::{relaxation, Tuner};
use super::sweep::Sweep;
use crate::covariance::wishart::Density;
use crate::error::Result;
use crate::linalg::{Fronts, Pattern};
use crate::random::{fill_gamma, fill_normal, Rng};
use crate::runner::Control;

pub(crate) struct BlockSampler<'a> {
    pub(super) state: Sweep<'a>,
    /// Keeps to the plain sweep, for tests and benchmarks.
    pub(crate) is_plain: bool,
    tuner: Option<Tuner>,
    copies: Copies,
}

impl<'a> BlockSampler<'a> {
    /// Starts at the identity, for an `X` with the given number of rows.
    pub(crate) fn new(pattern: &'a Pattern, fronts: &'a Fronts, rows: usize) -> Self {
        Self {
            state: Sweep::new(pattern, fronts, rows),
            is_plain: false,
            tuner: None,
            copies: Copies::new(pattern.size()),
        }
    }

    /// Returns `tr(Ω X'X)` as it was before. Without `rng` there is no noise, and the sweep is
    /// coordinate ascent on the likelihood of one observation with scatter `U`.
    pub(crate) fn sweep(&mut self, density: &Density, rng: Option<&mut Rng>) -> Result<f64> {
        let state = &mut self.state;
        if let Some(rng) = rng {
            fill_gamma(&mut state.gammas, density.shape.iter().map(|shape| 0.5 * shape - 1.0), rng);
            fill_normal(&mut state.normals, rng);
        } else {
            state.gammas.fill(0.5);
            state.normals.fill(0.0);
        }
        if self.is_plain {
            state.run(density)
        } else {
            narrow::run(state, density)
        }
    }

    /// Offers the paths of near copies their other modes, and returns the work that this took.
    pub(crate) fn cross_modes(
        &mut self,
        density: &Density,
        is_learning: bool,
        rng: &mut Rng,
        control: &Control,
    ) -> Result<usize> {
        self.copies.visit(&mut self.state, density, is_learning, rng, control)
    }

    /// `Ω_vv` and `D_v` after the last sweep.
    pub(crate) fn precision_and_pivot(&self, v: usize) -> (f64, f64) {
        (self.state.precisions[v], self.state.factor[self.state.pattern.diagonal(v)])
    }

    pub(crate) fn covariance(&self, slots: &mut [f64]) {
        self.state.pattern.compose(&self.state.factor, slots);
    }

    pub(crate) fn set_covariance(&mut self, slots: &[f64]) -> Result<()> {
        let Sweep { pattern, factor, .. } = &mut self.state;
        factor.copy_from_slice(slots);
        pattern.decompose(factor, &mut vec![0.0; pattern.size()])
    }

    pub(crate) fn relaxation(&mut self) -> &mut [f64] {
        &mut self.state.relaxation
    }

    /// By vertex, what decides how often a chain visits the near copies round it.
    pub(crate) fn visit_weights(&mut self) -> &mut [f64] {
        &mut self.copies.weights
    }

    /// Notes how the last sweep moved `L`, and after the last such sweep sets the over-relaxation.
    pub(crate) fn tune(&mut self, is_last: bool) {
        match &mut self.tuner {
            Some(tuner) => tuner.observe(&self.state),
            None => self.tuner = Some(Tuner::new(&self.state)),
        }
        if let Some(tuner) = self.tuner.take_if(|_| is_last) {
            let mobilities = tuner.mobilities(self.state.pattern);
            self.state.relaxation = mobilities.iter().copied().map(relaxation).collect();
            self.copies.favour_slow(&mobilities);
        }
    }
}
