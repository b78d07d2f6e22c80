//! Covariance graph Wishart distributions (Khare and Rajaratnam 2011), on vertex indices.
//!
//! Each layer uses only those before it: `linalg`, `graph`, `covariance`, `model`, `mcmc`, and then
//! `evidence`, `mle` and `derived`.

#![forbid(unsafe_code)]

mod covariance;
pub mod derived;
mod error;
pub mod evidence;
pub mod graph;
mod linalg;
pub mod mcmc;
pub mod mle;
mod model;
mod random;
mod runner;
#[cfg(test)]
mod testing;

pub use covariance::{exact_mean, Conjugate, EdgePrior, Moves, Saved, SearchSettings};
pub use error::{Error, Result};
pub use linalg::{Named, View};
pub use model::{Covariance, DenseFactors, FactorSettings, Model, StatedFactors};
pub use runner::{run, Control};
