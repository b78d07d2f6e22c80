//! The Gibbs sampler of the G-inverse Wishart on any graph, one row of `Σ` at a time.

use super::row_state::RowState;
use crate::error::Result;
use crate::family::Density;
use crate::graph::Component;
use crate::random::Rng;
use crate::runner::Control;
use crate::tempering::Path;

pub(crate) struct RowSampler<'a> {
    component: &'a Component,
    state: RowState,
}

impl<'a> RowSampler<'a> {
    pub(crate) fn new(component: &'a Component) -> Self {
        let state = RowState::identity(component.size());
        Self { component, state }
    }

    pub(crate) fn sweep(
        &mut self,
        density: &Density,
        changed: bool,
        rng: &mut Rng,
        control: &Control,
    ) -> Result<()> {
        self.state.begin_sweep(density, changed, control)?;
        for v in 0..self.component.size() {
            control.check()?;
            let neighbours = self.component.graph.neighbours(v);
            self.state.take_row(v, neighbours, density);
            self.state.draw_row(neighbours, density.shape[v], rng)?;
        }
        Ok(())
    }

    pub(crate) fn tempered_sweep(
        &mut self,
        density: &Density,
        path: &Path,
        rng: &mut Rng,
        control: &Control,
    ) -> Result<f64> {
        let summary = self.state.refresh(density, control)?;
        self.sweep(density, false, rng, control)?;
        Ok(path.slope(|v| (summary.precisions[v], summary.log_pivots[v])) - 0.5 * summary.misfit)
    }

    pub(crate) fn covariance(&self, slots: &mut [f64]) {
        for (value, position) in slots.iter_mut().zip(self.component.pattern.positions()) {
            *value = self.state.sigma[position];
        }
    }

    /// Only for a sampler that has not yet made a sweep.
    pub(crate) fn set_covariance(&mut self, slots: &[f64]) {
        self.state.set_entries(&self.component.pattern, slots);
    }
}
