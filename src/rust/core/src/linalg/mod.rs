//! Dense and sparse kernels in forms that nalgebra does not offer, and all vector instructions.

mod cholesky;
mod columns;
mod fronts;
mod kernels;
mod pattern;
mod product;
pub(crate) mod simd;

pub(crate) use cholesky::Cholesky;
pub(crate) use columns::{padded, Columns, LOOK_AHEAD};
pub use columns::{Named, View};
pub(crate) use fronts::Fronts;
pub(crate) use kernels::{slice_normals, subtract_terms, Joining, Kernels};
pub(crate) use pattern::Pattern;
pub(crate) use product::{add_product, cross_product, outer_product, product};
pub(crate) use simd::{axpy, dot, prefetch, vectorised};
