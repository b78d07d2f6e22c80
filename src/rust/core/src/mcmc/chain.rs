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
    pub(super) rng: Rng,
    pub(super) control: &'a Control,
}

impl<'a> Chain<'a> {
    /// There is one of the `traces` for each level. Returns the work of all sweeps, in
    /// multiply-adds or what takes as long.
    pub(super) fn run(&mut self, schedule: Schedule, traces: &mut [Trace]) -> Result<u64> {
        let Schedule { warmup, sweeps, thin } = schedule;
        let (mut units, mut work) = (Units::of(&self.sampler.block().unit), 0);
        for sweep in 0..warmup + sweeps {
            self.sampler.sweep(Stage { sweep, warmup }, &mut self.rng, self.control)?;
            work += self.sampler.take_work() as u64;
            if sweep % REPORT_EVERY == 0 {
                // Blocks differ in size, so progress is counted in entries.
                let reported = REPORT_EVERY.min(warmup + sweeps - sweep);
                self.control.advance((reported * traces[0].fixed_entries) as u64);
            }
            if sweep >= warmup {
                self.for_each_level(traces, Trace::count_edges);
            }
            // Counted from the end, so that the last draw is that of the saved state.
            let left = warmup + sweeps - 1 - sweep;
            if left % thin == 0 && left < schedule.draws() * thin {
                self.sampler.adjust(&mut units);
                traces[0].keep(&mut self.sampler, &units);
                if let (Some(units), Some(between)) =
                    (self.sampler.units_between(&units), self.sampler.between())
                {
                    traces[1].keep(between, &units);
                }
            }
        }
        self.for_each_level(traces, Trace::take_probabilities);
        Ok(work)
    }

    fn for_each_level<'b>(
        &mut self,
        traces: &mut [Trace<'b>],
        visit: impl Fn(&mut Trace<'b>, &mut Sampler<'a>),
    ) {
        visit(&mut traces[0], &mut self.sampler);
        if let Some(between) = self.sampler.between() {
            visit(&mut traces[1], between);
        }
    }
}
