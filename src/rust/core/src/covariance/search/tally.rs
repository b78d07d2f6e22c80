//! Estimates of the edges' probabilities.
//!
//! A likely pair is weighed from both ends in every sweep, so its conditional probabilities are
//! averaged (Rao-Blackwellisation). Any other pair counts when it is there.

use std::collections::BTreeMap;

use super::candidates::Candidates;

/// Lower odds add nothing to a sum of probabilities.
const NEGLIGIBLE_LOG_ODDS: f64 = -30.0;

#[derive(Default)]
pub(super) struct Tally {
    /// In the places of [`Candidates::likely`], which are fixed after the warm-up.
    likely: Vec<Vec<f64>>,
    others: BTreeMap<(usize, usize), f64>,
    sweeps: f64,
}

impl Tally {
    pub(super) fn begin_sweep(&mut self, candidates: &Candidates) {
        if self.likely.is_empty() {
            self.likely.extend(candidates.likely.iter().map(|own| vec![0.0; own.len()]));
        }
        self.sweeps += 1.0;
    }

    /// Adds the probability of the likely pair at this `place` among those of `v`.
    pub(super) fn weigh(&mut self, v: usize, place: usize, log_odds: f64) {
        // NaN marks a pair that cannot join, and fails this test too.
        if log_odds > NEGLIGIBLE_LOG_ODDS {
            self.likely[v][place] += 1.0 / (1.0 + (-log_odds).exp());
        }
    }

    pub(super) fn count(&mut self, u: usize, v: usize) {
        *self.others.entry((u.min(v), u.max(v))).or_default() += 1.0;
    }

    pub(super) fn probabilities(&self, candidates: &Candidates) -> BTreeMap<(usize, usize), f64> {
        let mut totals = self.others.clone();
        for (v, (partners, sums)) in candidates.likely.iter().zip(&self.likely).enumerate() {
            for (&u, sum) in partners.iter().zip(sums).filter(|(_, &sum)| sum > 0.0) {
                *totals.entry((u.min(v), u.max(v))).or_default() += sum;
            }
        }
        totals.values_mut().for_each(|total| *total /= 2.0 * self.sweeps);
        totals
    }
}
