//! One draw of the covariance matrix `Ψ`, given residual rows and a prior.

mod by_rows;
mod collapsed;
mod decomposable;
mod exact;
mod factorised;
mod general;
mod gibbs;
mod low_rank;
mod on_graph;
mod residuals;
mod saved;
mod search;
mod step;
mod tempering;
mod wishart;

pub(crate) use by_rows::Slab;
pub(crate) use collapsed::{LoadingPrior, Loadings};
pub(crate) use decomposable::BlockSampler;
pub use exact::exact_mean;
pub(crate) use exact::Regressions;
pub(crate) use factorised::{Conditional, Factorised, Structure};
pub(crate) use general::{Reach, RowPlan, RowSampler};
pub(crate) use gibbs::{Gibbs, Symbolic};
pub(crate) use low_rank::{coloured, whole_covariance, LowRank};
pub(crate) use on_graph::{Fixed, OnGraph, Sampled};
pub use saved::Saved;
pub(crate) use search::Search;
pub use search::{EdgePrior, Moves, SearchSettings};
pub(crate) use step::{CovarianceStep, Given, Stage};
pub(crate) use tempering::{Parameters, Tempering};
pub use wishart::Conjugate;
pub(crate) use wishart::{log_unit_factor, Wishart};
