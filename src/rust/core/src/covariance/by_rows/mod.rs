//! What the samplers that replace one row of `Ψ` at a time, on a graph that may change, have in
//! common.

mod blocks;
mod regression;
mod sparse;

pub(super) use blocks::Blocks;
pub(crate) use regression::Slab;
pub(super) use regression::{Regression, Regressors};
pub(super) use sparse::Sparse;
