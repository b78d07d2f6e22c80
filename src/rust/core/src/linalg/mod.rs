//! Linear algebra that the samplers need in forms that nalgebra does not offer.

mod cholesky;
mod columns;
mod filled;
mod pattern;
pub(crate) mod simd;

pub(crate) use cholesky::Cholesky;
pub use columns::View;
pub(crate) use columns::{padded, Columns};
pub(crate) use filled::Filled;
pub(crate) use pattern::Pattern;
pub(crate) use simd::{axpy, dot};
