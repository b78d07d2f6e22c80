//! The Gibbs sampler of the G-inverse Wishart on any graph, at a cost that follows its width.

mod plan;
mod row;
mod sampler;
#[cfg(test)]
mod tests;

pub(crate) use plan::{Reach, RowPlan};
pub(crate) use sampler::RowSampler;
