//! The chain loop: a sweep of the model, then the trace.

use super::trace::Trace;
use crate::covariance::Stage;
use crate::error::Result;
use crate::model::{Sampler, Units};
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
    pub(super) sampler: Sampler<'a>,
    pub(super) unit: &'a [f64],
    /// How many entries of `Ψ` every draw has. Any beyond them are a search's edges.
    pub(super) fixed_entries: usize,
    pub(super) rng: Rng,
    pub(super) control: &'a Control,
}

impl Chain<'_> {
    /// Returns the work of all sweeps, in multiply-adds or what takes as long.
    pub(super) fn run(&mut self, schedule: Schedule, trace: &mut Trace) -> Result<u64> {
        let Schedule { warmup, sweeps, thin } = schedule;
        let mut units = Units::of(self.unit);
        let (mut draw, mut work) = (Vec::new(), 0);
        for sweep in 0..warmup + sweeps {
            self.sampler.sweep(Stage { sweep, warmup }, &mut self.rng, self.control)?;
            work += self.sampler.take_work() as u64;
            if sweep % REPORT_EVERY == 0 {
                self.control.advance(
                    (REPORT_EVERY.min(warmup + sweeps - sweep) * self.fixed_entries) as u64,
                );
            }
            if let Some(edges) = trace.edges.as_mut().filter(|_| sweep >= warmup) {
                let entries = self.sampler.covariance().entries().0.len();
                edges.sizes.push((entries - self.fixed_entries) as f64);
            }
            // Counted from the end, so that the last draw is that of the saved state.
            let left = warmup + sweeps - 1 - sweep;
            if left % thin == 0 && left < schedule.draws() * thin {
                self.keep(&mut units, &mut draw, trace);
            }
        }
        if let Some(edges) = &mut trace.edges {
            edges.probabilities = self.sampler.covariance().edge_probabilities();
        }
        Ok(work)
    }

    fn keep(&mut self, units: &mut Units, draw: &mut Vec<f64>, trace: &mut Trace) {
        self.sampler.adjust(units);
        let (positions, values) = self.sampler.covariance().entries();
        let scaled =
            |(&(u, v), value): (&(usize, usize), &f64)| value * units.spread[u] * units.spread[v];
        let (fixed, pairs) = positions.split_at(self.fixed_entries);
        draw.clear();
        draw.extend(fixed.iter().zip(values).map(scaled));
        if let Some(edges) = &mut trace.edges {
            edges.ends.extend(pairs);
            edges.values.extend(pairs.iter().zip(&values[fixed.len()..]).map(scaled));
            edges.lengths.push(pairs.len() as f64);
        }
        self.sampler.record(units, draw);
        trace.recorder.push(draw);
    }
}
