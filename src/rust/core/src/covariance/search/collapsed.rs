//! The prior of a search, as the collapsed row update needs it.

use super::candidates::Candidates;
use super::prior::PRIOR_EXPONENT;
use super::settings::SearchSettings;
use crate::covariance::by_rows::{Slab, Sparse};
use crate::covariance::collapsed::RowPrior;
use crate::random::Rng;

pub(super) struct SearchedRows<'a> {
    pub(super) settings: &'a SearchSettings,
    pub(super) candidates: &'a mut Candidates,
    pub(super) is_learning: bool,
    pub(super) slab: Slab,
}

impl RowPrior for SearchedRows<'_> {
    fn exponent(&self, _: usize) -> f64 {
        PRIOR_EXPONENT
    }

    fn slab(&self) -> Slab {
        self.slab
    }

    fn list_partners(&self, v: usize, present: &[usize], list: &mut Vec<usize>, rng: &mut Rng) {
        self.candidates.list(v, present, list, rng);
    }

    fn log_hastings(&self, rest: &Sparse, v: usize, u: usize, other_edges: usize) -> Option<f64> {
        let can_toggle =
            self.settings.can_join(rest, v, u) && other_edges < self.settings.largest_degree();
        can_toggle.then(|| self.candidates.log_hastings(self.candidates.place(v, u)))
    }

    fn largest_degree(&self) -> usize {
        self.settings.largest_degree()
    }

    fn note_odds(&mut self, v: usize, u: usize, log_odds: f64) {
        if self.is_learning {
            self.candidates.learn(u, v, log_odds);
        }
    }
}
