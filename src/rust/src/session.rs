//! Running the core under R's eye: interrupts, progress, and failures returned as values.

use std::panic::{catch_unwind, AssertUnwindSafe};

use cgw_core::{Control, Error};
use extendr_api::prelude::*;

use crate::convert::{r_indices, Fields};

/// Runs `work` with the `threads` of `job`. Its R function `poll` gets the share of the work that is
/// done, and says whether to go on. That function catches interrupts and errors itself, so R never
/// jumps over Rust's frames.
pub fn run<T: Send>(
    job: &List,
    work: impl FnOnce(&Control) -> cgw_core::Result<T> + Send,
) -> cgw_core::Result<T> {
    let job = Fields::new(job);
    let poll = job.get("poll").as_function().expect("a function");
    let watch =
        |share: f64| poll.call(pairlist!(share)).is_ok_and(|answer| answer.as_bool() == Some(true));
    cgw_core::run(job.count("threads"), watch, work)
}

/// Fails if these counts of doubles are more than `job` allows, before any of them is allocated.
pub fn check_memory(job: &List, working: f64, stored: f64) -> cgw_core::Result<()> {
    match 8.0 * (working + stored) > Fields::new(job).number("memory_limit") {
        true => Err(Error::Memory { working, stored }),
        false => Ok(()),
    }
}

/// Gives R either `value`, or `error` with its details.
///
/// extendr would pass the text of an error to R as a printf format, so none is ever raised here.
pub fn respond<T: Into<Robj>>(body: impl FnOnce() -> cgw_core::Result<T>) -> List {
    let failure = |kind: &str, vertices: &[usize]| {
        list!(error = kind, vertices = r_indices(vertices.to_vec()))
    };
    match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(value)) => list!(value = value.into()),
        Ok(Err(Error::Interrupted)) => failure("interrupted", &[]),
        Ok(Err(Error::Threads)) => failure("threads", &[]),
        Ok(Err(Error::OrderNotPerfect { vertex, first, second })) => {
            failure("order", &[vertex, first, second])
        }
        Ok(Err(Error::SingularScale { vertex })) => failure("singular", &[vertex]),
        Ok(Err(Error::Breakdown { vertex })) => failure("breakdown", &[vertex]),
        Ok(Err(Error::ShapeTooSmall { vertex, bound, df })) => {
            list!(error = "shape", vertices = r_indices([vertex]), bound = bound, df = df)
        }
        Ok(Err(Error::Memory { working, stored })) => {
            list!(error = "memory", working = working, stored = stored)
        }
        Ok(Err(Error::State { .. })) | Err(_) => failure("internal", &[]),
    }
}

#[extendr]
fn count_cores() -> List {
    respond(|| Ok(std::thread::available_parallelism().map_or(1, |cores| cores.get() as i32)))
}

extendr_module! {
    mod session;
    fn count_cores;
}
