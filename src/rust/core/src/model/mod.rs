//! The model's parts round the covariance step.
//!
//! ```text
//! row i = B' design_i + A f_i + e_i,    f_i ~ N(0, I / w_i),    e_i ~ N(0, Ψ / w_i)
//! ```
//!
//! A sweep has two halves. [`sigma::Sigma`] draws `Ψ` and the factors from the rows' scatter, with
//! the mean and the scores integrated out. Those are then drawn again, and each [`step::RowStep`]
//! draws what belongs to single rows: missing values, weights, and the values behind categories.
//! With [`clusters`], a second sampler draws the covariance of their effects.

mod block;
mod clusters;
mod factors;
mod groups;
mod item;
mod mean;
mod missing;
mod parts;
mod sample;
mod sampler;
mod scales;
mod settings;
mod sigma;
mod state;
mod step;
mod strength;
mod tails;
mod thresholds;

pub(crate) use block::{Block, Rows};
pub(crate) use factors::ScoreNoise;
pub(crate) use parts::Parts;
pub(crate) use sample::Sample;
pub(crate) use sampler::Sampler;
pub(crate) use scales::{Hyperprior, Scales, Tilt};
pub use settings::{Covariance, DenseFactors, FactorSettings, Model, StatedFactors};
pub(crate) use step::{Context, Extent, Quantity, Units};
pub(crate) use strength::Strength;
