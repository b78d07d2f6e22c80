//! The block Gibbs sampler on a decomposable graph. `sweep.rs` is the algorithm.

mod narrow;
mod relaxation;
mod sampler;
mod sweep;
#[cfg(test)]
mod tests;

pub(crate) use sampler::BlockSampler;
