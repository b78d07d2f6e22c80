//! Quantities computed from stored draws, one draw at a time.

mod draws;
mod matrices;
mod normal;
mod ordinal;
mod predictive;
mod transform;
mod whiten;

pub use draws::{Draws, SearchEdges};
pub use matrices::{mean_matrix, pair_draws, whole_matrices, Matrix};
pub use predictive::{log_likelihood, predict, Query};
pub use transform::{Transform, Transformer};
pub use whiten::whiten;
