//! The covariance step that draws the graph along with `Ψ`.
//!
//! The target is `|Ψ|^(-c/2) exp(-½ tr(Ω U))` times a weight for each edge, where `c = df + 5`. The
//! work is in units that make the prior's scale the identity, so `U = I + X'X`.

mod candidates;
mod collapsed;
mod partition;
mod prior;
mod rows;
mod settings;
mod step;
mod tally;

pub use settings::{EdgePrior, Moves, SearchSettings};
pub(crate) use step::Search;
