//! The covariance step that draws the graph along with `Ψ`.
//!
//! The target is `|Ψ|^(-c/2) exp(-½ tr(Ω U))` times a weight for each edge, where `c = df + 5`. The
//! work is in units that make the prior's scale the identity, so `U = I + X'X`.

mod blocks;
mod candidates;
mod partition;
mod prior;
mod regression;
mod rows;
mod settings;
mod sparse;
mod step;
mod tally;

pub use settings::{EdgePrior, Moves, SearchSettings};
pub(crate) use step::Search;
