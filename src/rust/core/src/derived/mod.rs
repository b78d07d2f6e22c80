//! Quantities computed from stored draws, one draw at a time.

mod alignment;
mod clusters;
mod continuous;
mod draws;
mod matrices;
mod noise;
mod observation;
mod ordinal;
mod predictive;
mod projections;
mod tails;
mod transform;

pub use alignment::{majority_regression, Regression};
pub use draws::{Draws, SearchEdges};
pub use matrices::{mean_matrix, pair_draws, whole_matrices, Matrix};
pub use noise::{noise_rows, NoiseQuery};
pub use observation::Estimate;
pub use predictive::{cluster_densities, cluster_effects, log_likelihood, predict, scores, Query};
pub use projections::{largest_projections, mean_projection};
pub use transform::{Transform, Transformer};
