//! `Φ = Λ C Λ' + Ψ`: all of `Σ` but the dense factors. Without stated factors it is `Ψ`.

use crate::covariance::{coloured, Factorised, LowRank};
use crate::linalg::Columns;
use crate::random::Rng;

#[derive(Clone, Copy)]
pub(super) struct Phi<'a> {
    pub(super) psi: &'a Factorised,
    /// A root of `Λ C Λ'`, with a row for each stated factor.
    pub(super) stated: &'a Columns,
}

impl Phi<'_> {
    /// `X Φ⁻¹`.
    pub(super) fn solve(self, rows: &Columns) -> Columns {
        if self.stated.rows() == 0 {
            return self.psi.solve(rows.clone());
        }
        LowRank::new(self.psi, self.stated).solve(self.psi, rows)
    }

    /// `count` normal rows with covariance `Φ`.
    pub(super) fn coloured(self, count: usize, rng: &mut Rng) -> Columns {
        coloured(count, self.psi, self.stated, rng)
    }
}
