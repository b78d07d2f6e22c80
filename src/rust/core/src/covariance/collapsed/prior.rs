//! What the collapsed update must know of the priors of the loadings and of `Ψ`.

use crate::covariance::by_rows::{Slab, Sparse};
use crate::linalg::Columns;
use crate::random::Rng;

/// The prior of one loading on a stated factor.
#[derive(Clone, Copy)]
pub(crate) enum LoadingPrior {
    Zero,
    Stated(Slab),
    /// A cross-loading, which may also be zero.
    Optional(Slab),
}

/// The factors, with the stated ones first.
pub(crate) struct Loadings<'a> {
    /// `W'`.
    pub(crate) values: Columns,
    /// `C⁻¹`.
    pub(crate) precision: Columns,
    /// By stated factor and variable.
    pub(crate) stated_prior: &'a dyn Fn(usize, usize) -> LoadingPrior,
    /// `T`. A dense factor's loadings are `Normal(0, T_h Ψ)`, so its partial one is
    /// `Normal(0, T_h γ)`.
    pub(crate) dense_variances: &'a [f64],
    /// By variable, `κ`: a typical value of `γ / g`. It affects only how often proposals pass.
    pub(crate) typical_shares: &'a mut [f64],
    /// Whether the warm-up is still setting those.
    pub(crate) is_learning: bool,
}

impl Loadings<'_> {
    pub(super) fn stated_count(&self) -> usize {
        self.values.rows() - self.dense_variances.len()
    }
}

/// One row of `Ψ`: its neighbours, and `ψ` at them.
#[derive(Default)]
pub(crate) struct Edges {
    pub(crate) neighbours: Vec<usize>,
    pub(crate) covariances: Vec<f64>,
}

/// The prior of one row given the rest, in units in which its scale is the identity matrix:
///
/// ```text
/// γ^(-exponent/2) exp(-(1 + |Ω ψ|²) / 2γ) · a slab for each edge · a remainder
/// ```
pub(crate) trait RowPrior {
    fn exponent(&self, v: usize) -> f64;

    fn slab(&self) -> Slab {
        Slab { log_weight: 0.0, precision: 0.0 }
    }

    /// The log of the remainder, if `v` had these `edges` and this variance.
    fn log_remainder(&mut self, _rest: &Sparse, _v: usize, _edges: &Edges, _variance: f64) -> f64 {
        0.0
    }

    /// Lists the variables whose edge to `v` is to be proposed for adding or dropping.
    fn list_partners(&self, _v: usize, _present: &[usize], list: &mut Vec<usize>, _: &mut Rng) {
        list.clear();
    }

    /// The Hastings correction for adding the edge to `u`, or none if it must stay as it is.
    fn log_hastings(
        &self,
        _rest: &Sparse,
        _v: usize,
        _u: usize,
        _other_edges: usize,
    ) -> Option<f64> {
        None
    }

    /// Whether every sweep proposes the edge to `u`, be it there or not.
    fn is_always_proposed(&self, rest: &Sparse, v: usize, u: usize) -> bool {
        self.log_hastings(rest, v, u, 0) == Some(0.0)
    }

    fn largest_degree(&self) -> usize {
        usize::MAX
    }

    /// Hears the log odds of an edge that was proposed.
    fn note_odds(&mut self, _v: usize, _u: usize, _log_odds: f64) {}
}
