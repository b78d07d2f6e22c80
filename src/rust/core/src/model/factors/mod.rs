//! The factors of `Σ = Λ C Λ' + A A' + Ψ`: those that the user states, learned dense ones, or both.

mod dense;
mod noise;
mod phi;
mod stated;
mod step;
#[cfg(test)]
mod tests;

pub(crate) use noise::ScoreNoise;
pub(super) use step::Factors;

use super::settings::FactorSettings;
use super::step::{Extent, Quantity};

impl FactorSettings<'_> {
    fn stated_count(self) -> usize {
        self.stated.map_or(0, |stated| stated.start.rows)
    }

    /// The dense factors that there is room for.
    fn most_dense(self) -> usize {
        self.dense.map_or(0, |dense| dense.start.rows)
    }

    pub(super) fn quantities(self) -> Vec<Quantity> {
        let each = |name, count| Quantity { name, extent: Extent::EachVariable(count) };
        let k = self.stated_count();
        let mut all = vec![each("loadings", k + self.most_dense())];
        if self.stated.is_some() {
            all.push(each("pattern", k));
            all.push(Quantity { name: "factor_correlations", extent: Extent::Whole(k * k) });
        }
        all
    }

    /// The columns of scores that one draw may need. One is for a dense factor that may be born.
    pub(super) fn most_scores(self) -> usize {
        let unborn = if self.dense.is_some() { 1 } else { 0 };
        self.stated_count() + self.most_dense() + unborn
    }
}
