//! The collapsed row update: one variable's edges and loadings together, with the factors' scores
//! integrated out.
//!
//! Given the scores, many rows pin the loadings down, so factors and edges trade correlation in
//! tiny steps. Without them, an edge can replace part of a loading in one step.
//!
//! Let `Σ = W C W' + Ψ`, where the loadings `W` are those of the stated factors and then those of
//! the dense ones. Take the variable `v` out, and for the rest write
//!
//! ```text
//! Ω = Ψ⁻¹,    V = (C⁻¹ + W'Ω W)⁻¹,    Z = X Ω,    M = Z W V.
//! ```
//!
//! `M` and `V` are the mean and the covariance of the scores. Let `ψ` be the covariances of `v` in
//! `Ψ`, `γ` its conditional variance there, and `c = w_v - W'Ω ψ` its partial loadings. Then
//!
//! ```text
//! x_v | the rest ~ Normal(Z ψ + M c, g),    g = γ + c'V c.
//! ```
//!
//! At a fixed `g` that is a regression, whose columns can be added and dropped with all
//! coefficients integrated out. The prior depends on `γ` and not on `g`, so the regression only
//! proposes, and a Metropolis test follows. `row.rs` has the steps.

mod given_rows;
mod prior;
mod regressors;
mod row;
mod scores;

pub(super) use given_rows::GivenRows;
pub(super) use prior::RowPrior;
pub(crate) use prior::{LoadingPrior, Loadings};
pub(super) use row::{sweep, Scaled};
