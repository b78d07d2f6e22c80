//! The chain loop: a covariance step, then each model step, then the trace.

use super::trace::Trace;
use crate::covariance::{CovarianceStep, Saved, Stage};
use crate::error::Result;
use crate::model::{Context, ModelStep, State, Units};
use crate::random::Rng;
use crate::runner::Control;

/// The sweeps between two reports of progress.
const REPORT_EVERY: usize = 8;

#[derive(Clone, Copy)]
pub struct Schedule {
    pub warmup: usize,
    /// The sweeps after the warm-up, of which each `thin`-th is kept.
    pub sweeps: usize,
    pub thin: usize,
}

impl Schedule {
    pub fn draws(self) -> usize {
        self.sweeps / self.thin
    }

    /// Independent draws need neither warm-up nor thinning.
    pub(super) fn for_exact_draws(self) -> Self {
        Self { warmup: 0, sweeps: self.draws(), thin: 1 }
    }
}

pub(super) struct Chain<'a> {
    pub(super) covariance: Box<dyn CovarianceStep + 'a>,
    pub(super) steps: Vec<Box<dyn ModelStep + 'a>>,
    pub(super) state: State,
    pub(super) unit: &'a [f64],
    /// How many entries of `Ψ` every draw has. Any beyond them are a search's edges.
    pub(super) fixed_entries: usize,
    pub(super) rng: Rng,
    pub(super) control: &'a Control,
}

impl Chain<'_> {
    pub(super) fn run(&mut self, schedule: Schedule, trace: &mut Trace) -> Result<()> {
        let Schedule { warmup, sweeps, thin } = schedule;
        let plain = Units { location: self.unit.to_vec(), spread: self.unit.to_vec() };
        let (mut units, mut draw) = (plain.clone(), Vec::new());
        for sweep in 0..warmup + sweeps {
            self.sweep(Stage { sweep, warmup })?;
            if sweep % REPORT_EVERY == 0 {
                self.control.advance(
                    (REPORT_EVERY.min(warmup + sweeps - sweep) * self.fixed_entries) as u64,
                );
            }
            if sweep >= warmup && trace.edges.is_some() {
                trace.count(&self.covariance.entries().0[self.fixed_entries..]);
            }
            // Counted from the end, so that the last draw is that of the saved state.
            let left = warmup + sweeps - 1 - sweep;
            if left % thin == 0 && left < schedule.draws() * thin {
                if !self.steps.is_empty() {
                    units.clone_from(&plain);
                }
                self.keep(&mut units, &mut draw, trace);
            }
        }
        Ok(())
    }

    fn sweep(&mut self, stage: Stage) -> Result<()> {
        let (rng, control) = (&mut self.rng, self.control);
        control.check()?;
        self.steps.iter_mut().for_each(|step| step.integrate_out(&mut self.state));
        let has_data = self.covariance.draw(self.state.given(), stage, rng, control)?;
        if has_data && !self.steps.is_empty() {
            let mut context =
                Context { psi: &self.covariance.factorise(control)?, stage, rng, control };
            self.steps.iter_mut().try_for_each(|step| step.draw(&mut self.state, &mut context))?;
        }
        self.state.rescaling.take().map_or(Ok(()), |factors| self.covariance.rescale(&factors))
    }

    fn keep(&mut self, units: &mut Units, draw: &mut Vec<f64>, trace: &mut Trace) {
        let (positions, values) = self.covariance.entries();
        if !self.steps.is_empty() {
            let mut variances = vec![0.0; self.unit.len()];
            let diagonal = positions.iter().zip(values).filter(|((u, v), _)| u == v);
            diagonal.for_each(|(&(v, _), &value)| variances[v] = value);
            self.steps.iter().for_each(|step| step.adjust(&self.state, &variances, units));
        }
        let scaled =
            |(&(u, v), value): (&(usize, usize), &f64)| value * units.spread[u] * units.spread[v];
        let (fixed, edges) = positions.split_at(self.fixed_entries);
        draw.clear();
        draw.extend(fixed.iter().zip(values).map(scaled));
        self.steps.iter().for_each(|step| step.record(&self.state, units, draw));
        trace.keep(draw, edges, edges.iter().zip(&values[fixed.len()..]).map(scaled));
    }

    pub(super) fn save(&mut self, saved: &mut Saved) {
        self.covariance.save(saved);
        self.steps.iter().for_each(|step| step.save(&self.state, saved));
    }

    pub(super) fn restore(&mut self, saved: &Saved) -> Result<()> {
        self.covariance.restore(saved)?;
        if self.steps.is_empty() {
            return Ok(());
        }
        let (psi, stage) =
            (&self.covariance.factorise(self.control)?, Stage { sweep: 0, warmup: 0 });
        let mut context = Context { psi, stage, rng: &mut self.rng, control: self.control };
        self.steps
            .iter_mut()
            .try_for_each(|step| step.restore(&mut self.state, saved, &mut context))
    }
}
