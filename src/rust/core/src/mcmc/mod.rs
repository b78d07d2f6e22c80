//! The one runner of chains: blocks of variables, threads, the trace and its diagnostics.

mod chain;
pub mod diagnostics;
mod memory;
mod plan;
pub(crate) mod recorder;
mod run;
mod trace;

pub use chain::Schedule;
pub use plan::{Plan, Settings};
pub use recorder::Moments;
pub use run::{Algorithm, LevelOutcome, Outcome};
pub use trace::{Edges, Layout};
