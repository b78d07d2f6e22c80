//! The latent parts of the model, each a Gibbs step round the covariance step.
//!
//! ```text
//! row i = B' design_i + A f_i + e_i,    f_i ~ N(0, I / w_i),    e_i ~ N(0, Ψ / w_i)
//! ```

mod factors;
mod mean;
mod missing;
mod rows;
mod scales;
mod state;
mod step;
mod strength;
mod tails;
mod thresholds;

pub(crate) use rows::{Block, Rows};
pub(crate) use scales::{Hyperprior, Scales};
pub(crate) use state::State;
pub use step::Model;
pub(crate) use step::{Context, Extent, Latent, ModelStep, Quantity, Units};
pub(crate) use strength::Strength;

use crate::error::Result;
use crate::runner::Control;

/// The parts that a model has, in the order in which a chain draws them.
pub(crate) fn latent_parts<'a>(model: &'a Model, control: &Control) -> Result<Vec<Latent<'a>>> {
    let parts =
        [mean::part, missing::part, tails::part, thresholds::part, factors::part, scales::part];
    parts.iter().filter_map(|part| part(model, control).transpose()).collect()
}
