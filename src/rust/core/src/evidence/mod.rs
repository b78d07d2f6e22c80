//! Normalising constants and marginal likelihoods: exact in a Hasse order, else estimated.

mod anneal;
mod conjugate;
mod learned;
mod particles;
mod refine;

pub use conjugate::{log_evidence, log_normconst, Settings};
pub use learned::log_learned_evidence;
pub use refine::Estimate;
