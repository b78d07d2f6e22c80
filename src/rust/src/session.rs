//! Running the core under R's eye: interrupts, progress, and failures returned as values.

use std::ffi::{c_int, c_void};
use std::panic::{catch_unwind, AssertUnwindSafe};

use cgw_core::{Control, Error};
use extendr_api::prelude::*;

use crate::convert::{r_indices, Fields};

extern "C" {
    fn R_CheckUserInterrupt();
    fn R_ToplevelExec(function: extern "C" fn(*mut c_void), data: *mut c_void) -> c_int;
}

extern "C" fn check_interrupt(_: *mut c_void) {
    // SAFETY: this runs on R's thread, and the jump on an interrupt leaves only this frame, which
    // has nothing to drop.
    unsafe { R_CheckUserInterrupt() }
}

/// Consumes a pending interrupt, which the R code then raises again.
fn is_interrupted() -> bool {
    // SAFETY: `run` calls its watcher on R's thread only, and `R_ToplevelExec` catches the jump.
    unsafe { R_ToplevelExec(check_interrupt, std::ptr::null_mut()) == 0 }
}

/// Runs `work` with the `threads` and the `progress` function of `job`.
pub fn run<T: Send>(
    job: &List,
    work: impl FnOnce(&Control) -> cgw_core::Result<T> + Send,
) -> cgw_core::Result<T> {
    let job = Fields::new(job);
    let progress = job.optional("progress").and_then(Robj::as_function);
    // An interrupt can also land inside the progress function, which then fails.
    let watch = |share: f64| {
        !is_interrupted()
            && progress.as_ref().map_or(true, |show| show.call(pairlist!(share)).is_ok())
    };
    cgw_core::run(job.count("threads"), watch, work)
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
        Err(_) => failure("internal", &[]),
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
