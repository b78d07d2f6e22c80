//! The mean and the covariates' coefficients `B`, under a flat prior.
//!
//! `Σ` is drawn with `B` integrated out, which leaves the least-squares residuals and costs a degree
//! of freedom for each column of the design `C`. Then `B` is matrix normal about its least-squares
//! value, with covariance `(C'C)⁻¹` between rows and `Σ` between columns.

use super::block::Block;
use super::state::State;
use crate::covariance::{coloured, Factorised, Saved};
use crate::error::Result;
use crate::linalg::{add_product, axpy, cross_product, Cholesky, Columns};
use crate::random::Rng;

/// A mean that stands at its least-squares value, and has yet to be drawn.
#[must_use]
pub(super) struct IntegratedMean {
    /// The factor of `C'C`.
    gram: Cholesky,
}

/// Adds a `change` to `B`.
pub(super) fn shift(state: &mut State, change: &Columns) {
    add_product(&mut state.residuals, -1.0, &state.design, change);
    axpy(1.0, change.values(), state.coefficients.values_mut());
}

impl IntegratedMean {
    /// Moves `B` by `(C'C)⁻¹ C' residuals`.
    pub(super) fn new(state: &mut State) -> Self {
        let mut gram = Cholesky::default();
        gram.factor_gram(&state.design);
        let mut change = cross_product(&state.design, &state.residuals);
        (0..change.count()).for_each(|v| gram.solve(change.column_mut(v)));
        shift(state, &change);
        Self { gram }
    }

    /// Moves `B` by `R⁻ᵀ` times rows with covariance `Σ`, where `R R' = C'C`.
    pub(super) fn draw(
        self,
        state: &mut State,
        psi: &Factorised,
        loadings: &Columns,
        rng: &mut Rng,
    ) {
        let mut change = coloured(state.design.count(), psi, loadings, rng);
        (0..change.count()).for_each(|v| self.gram.backward(change.column_mut(v)));
        shift(state, &change);
    }
}

pub(super) fn restore(block: &Block, state: &mut State, saved: &Saved) -> Result<()> {
    let mut change = block.restore("mean", state.design.count(), saved)?;
    axpy(-1.0, state.coefficients.values(), change.values_mut());
    shift(state, &change);
    Ok(())
}
