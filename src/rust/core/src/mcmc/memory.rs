//! How much memory a run will take, before any of it is allocated.

use std::ops::Range;

use super::plan::Plan;
use crate::covariance::{Sampled, Search};
use crate::model::Covariance;

/// The size of a search's largest component that memory is set aside for. With factors, it is small.
const EXPECTED_COMPONENTS: [usize; 2] = [3000, 500];

impl Plan<'_> {
    /// The numbers that the run holds beyond its stored draws.
    pub fn working_numbers(&self, threads: usize) -> f64 {
        let (chains, p, held) = (self.settings.chains, self.model.size(), self.held_rows());
        let each = self.groups.iter().map(|group| self.chain_numbers(group, held) as f64);
        let running: f64 =
            each.flat_map(|one| std::iter::repeat(one).take(chains)).take(threads).sum();
        let (rows, q) = (self.model.conjugate.rows.rows, self.model.design.columns());
        let shared = (rows + held) * (p + q)
            + 12 * self.layout.widths[0].1
            + 40 * self.groups.len() * chains
            + self.layout.working_numbers(chains);
        // The caller copies what a chain saves, and the size that a search had after each sweep.
        let sizes = 2 * usize::from(self.is_search()) * self.settings.schedule.sweeps;
        running + shared as f64 + 2.0 * (self.parts.row_numbers().1 + sizes) as f64 * chains as f64
    }

    /// The numbers that its stored draws take. A search's have edges too: about two at each
    /// variable, or fewer with factors. An edge takes twelve numbers with the caller's copies.
    pub fn stored_numbers(&self) -> f64 {
        let each = if self.model.factors.is_some() { 9 } else { 24 };
        let edges = usize::from(self.is_search()) * each * self.model.size();
        let draws = self.settings.schedule.draws() as f64 * self.settings.chains as f64;
        draws * (self.layout.width() + edges) as f64
    }

    /// At most: those that keep their identity, and the rest as their scatter.
    fn held_rows(&self) -> usize {
        let (data, p) = (self.model.conjugate.rows, self.model.size());
        if self.parts.needs_every_row() {
            return data.rows;
        }
        data.rows.min(self.parts.row_numbers().1 + self.model.design.columns() + p)
    }

    fn chain_numbers(&self, group: &Range<usize>, held: usize) -> usize {
        let (sampled, k) = (&self.sampled[group.clone()], self.parts.most_factors());
        let p = match self.model.covariance {
            Covariance::Search(_) => self.model.size(),
            Covariance::OnGraph { .. } => sampled.iter().map(|one| one.component.size()).sum(),
        };
        let rows = self.model.conjugate.prior_rows.rows + self.parts.sample_rows(held, p) + k;
        let of_component = |Sampled { component, symbolic }: &Sampled| {
            let (size, is_fixed) = (component.size(), self.parts.is_empty());
            let rows = if is_fixed { rows.min(size) } else { rows };
            let exact = rows * rows.min(size) + 4 * component.entries.len();
            let own =
                symbolic.as_ref().map_or(exact, |found| found.working_numbers(component, rows));
            own + usize::from(!is_fixed) * rows * size
        };
        let covariance = match self.model.covariance {
            Covariance::Search(_) => {
                Search::working_numbers(p, rows, p.min(EXPECTED_COMPONENTS[usize::from(k > 0)]))
            }
            Covariance::OnGraph { .. } => sampled.iter().map(of_component).sum(),
        };
        let factors = if k > 0 { p * (2 * rows + 5 * k) } else { 0 };
        let copies = if self.parts.has_rows() { 2 } else { usize::from(self.parts.couples()) };
        let own_rows = held * (copies * (p + self.model.design.columns()) + k);
        covariance + factors + own_rows + self.parts.row_numbers().0 * p / self.model.size()
    }
}
