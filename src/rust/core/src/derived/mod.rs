//! Quantities computed from stored draws, one draw at a time.

mod draws;
mod matrices;
mod normal;
mod ordinal;
mod predictive;
mod projections;
mod transform;
mod whiten;

pub use draws::{Draws, SearchEdges};
pub use matrices::{mean_matrix, pair_draws, whole_matrices, Matrix};
pub use predictive::{log_likelihood, predict, Query};
pub use projections::{largest_projections, mean_projection};
pub use transform::{Transform, Transformer};
pub use whiten::whiten;
