//! How much memory a run will take, before any of it is allocated.

use std::ops::Range;

use super::plan::Plan;
use crate::covariance::{Sampled, Search};
use crate::model::Covariance;

/// The size of a search's largest component that memory is set aside for. With factors, it is small.
const EXPECTED_COMPONENT: usize = 3000;
const EXPECTED_COMPONENT_WITH_FACTORS: usize = 500;

/// The numbers that a search's edges take in a draw, for each variable. An edge takes twelve with
/// the caller's copies. A variable has about two, or fewer with factors.
const EDGE_NUMBERS: usize = 24;
const EDGE_NUMBERS_WITH_FACTORS: usize = 9;

/// What the graph's structures take for each entry, and what a job takes.
const ENTRY_NUMBERS: usize = 12;
const JOB_NUMBERS: usize = 40;

impl Plan<'_> {
    /// The numbers that the run holds beyond its stored draws.
    pub fn working_numbers(&self, threads: usize) -> f64 {
        let (chains, p, held) = (self.settings.chains, self.model.size(), self.held_rows());
        // The largest blocks come first, so the first jobs are the most that run at once.
        let each = self.groups.iter().map(|group| self.chain_numbers(group, held) as f64);
        let running: f64 =
            each.flat_map(|one| std::iter::repeat(one).take(chains)).take(threads).sum();
        let (rows, q) = (self.model.conjugate.rows.rows, self.model.design.columns());
        let shared = (rows + held) * (p + q)
            + ENTRY_NUMBERS * self.layout.entries()
            + JOB_NUMBERS * self.groups.len() * chains
            + self.layout.working_numbers(chains);
        // The caller copies what a chain saves, and the size that a search had after each sweep.
        let sizes = if self.is_search() { 2 * self.settings.schedule.sweeps } else { 0 };
        running + shared as f64 + 2.0 * (self.parts.saved_numbers() + sizes) as f64 * chains as f64
    }

    /// The numbers that its stored draws take.
    pub fn stored_numbers(&self) -> f64 {
        let edges = match (self.is_search(), self.model.factors) {
            (false, _) => 0,
            (true, None) => EDGE_NUMBERS,
            (true, Some(_)) => EDGE_NUMBERS_WITH_FACTORS,
        };
        let draws = self.settings.schedule.draws() as f64 * self.settings.chains as f64;
        draws * (self.layout.width() + edges * self.model.size()) as f64
    }

    /// At most: those that keep their identity, and the rest as their scatter. A row keeps it only
    /// for the sake of a number that is saved.
    fn held_rows(&self) -> usize {
        let (data, p) = (self.model.conjugate.rows, self.model.size());
        if self.parts.needs_every_row() {
            return data.rows;
        }
        data.rows.min(self.parts.saved_numbers() + self.model.design.columns() + p)
    }

    /// What one chain on a block works in.
    fn chain_numbers(&self, group: &Range<usize>, held: usize) -> usize {
        let (sampled, k) = (&self.sampled[group.clone()], self.parts.most_factors());
        let p = match self.model.covariance {
            Covariance::Search(_) => self.model.size(),
            Covariance::OnGraph { .. } => sampled.iter().map(|one| one.component.size()).sum(),
        };
        let rows = self.model.conjugate.prior_rows.rows + self.parts.sample_rows(held, p) + k;
        let covariance = match self.model.covariance {
            Covariance::Search(_) => {
                let largest =
                    if k > 0 { EXPECTED_COMPONENT_WITH_FACTORS } else { EXPECTED_COMPONENT };
                Search::working_numbers(p, rows, p.min(largest))
            }
            Covariance::OnGraph { .. } => {
                sampled.iter().map(|one| self.component_numbers(one, rows)).sum()
            }
        };
        // The factors' sweep holds two copies of the rows, and five of the loadings.
        let factors = if k > 0 { p * (2 * rows + 5 * k) } else { 0 };
        let copies_of_rows = match (self.parts.has_rows(), self.parts.couples()) {
            (true, _) => 2,
            (false, true) => 1,
            (false, false) => 0,
        };
        let own_rows = held * (copies_of_rows * (p + self.model.design.columns()) + k);
        covariance + factors + own_rows + self.parts.working_numbers() * p / self.model.size()
    }

    fn component_numbers(&self, sampled: &Sampled, rows: usize) -> usize {
        let Sampled { component, symbolic } = sampled;
        let (size, is_fixed) = (component.size(), self.parts.is_empty());
        // A fixed posterior shares one triangular copy of the rows. Otherwise each chain has its
        // own.
        let (rows, copy) = if is_fixed { (rows.min(size), 0) } else { (rows, rows * size) };
        copy + match symbolic {
            Some(symbolic) => symbolic.working_numbers(component, rows),
            None => rows * rows.min(size) + 4 * component.entries.len(),
        }
    }
}
