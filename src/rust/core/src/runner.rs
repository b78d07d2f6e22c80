//! Threads, cancellation and progress for every long computation.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{channel, RecvTimeoutError};
use std::time::Duration;

use rayon::prelude::*;

use crate::error::{Error, Result};

const WATCH_INTERVAL: Duration = Duration::from_millis(100);

/// What the workers share with the thread that watches them.
#[derive(Default)]
pub struct Control {
    cancelled: AtomicBool,
    done: AtomicU64,
    expected: AtomicU64,
}

impl Control {
    /// Fails once the computation has been cancelled.
    #[inline]
    pub(crate) fn check(&self) -> Result<()> {
        if self.cancelled.load(Relaxed) {
            Err(Error::Interrupted)
        } else {
            Ok(())
        }
    }

    /// Announces more work, in any unit that `advance` shares.
    pub(crate) fn expect(&self, work: u64) {
        self.expected.fetch_add(work, Relaxed);
    }

    pub(crate) fn advance(&self, work: u64) {
        self.done.fetch_add(work, Relaxed);
    }

    fn share_done(&self) -> f64 {
        (self.done.load(Relaxed) as f64 / self.expected.load(Relaxed).max(1) as f64).min(1.0)
    }
}

/// Runs `work` on a pool of its own, since rayon's global pool hangs in a forked process.
///
/// `watch` stays on the calling thread. It gets the share of work done, and cancels by
/// returning `false`.
pub fn run<T: Send>(
    threads: usize,
    mut watch: impl FnMut(f64) -> bool,
    work: impl FnOnce(&Control) -> Result<T> + Send,
) -> Result<T> {
    let control = &Control::default();
    let (sender, receiver) = channel();
    let supervise = |pool: &rayon::ThreadPool| {
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| sender.send(work(control)).expect("the watcher waits"));
            loop {
                match receiver.recv_timeout(WATCH_INTERVAL) {
                    Ok(result) => return control.check().and(result),
                    // The worker panicked, and leaving the scope resumes that panic.
                    Err(RecvTimeoutError::Disconnected) => return Err(Error::Threads),
                    Err(RecvTimeoutError::Timeout) => {
                        if control.check().is_ok() && !watch(control.share_done()) {
                            control.cancelled.store(true, Relaxed);
                        }
                    }
                }
            }
        })
    };
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads.max(1))
        .build_scoped(rayon::ThreadBuilder::run, supervise)
        .map_err(|_| Error::Threads)?
}

/// Maps jobs in parallel. The error of the first failing job wins, whatever the threads do.
pub(crate) fn map_jobs<J: Send, T: Send>(
    jobs: Vec<J>,
    work: impl Fn(J) -> Result<T> + Send + Sync,
) -> Result<Vec<T>> {
    let first_failure = AtomicU64::new(u64::MAX);
    let attempt = |(index, job): (usize, J)| {
        if first_failure.load(Relaxed) < index as u64 {
            return Err(Error::Interrupted);
        }
        work(job).inspect_err(|_| {
            first_failure.fetch_min(index as u64, Relaxed);
        })
    };
    let jobs = jobs.into_par_iter().enumerate().with_max_len(1);
    jobs.map(attempt).collect::<Vec<_>>().into_iter().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_watcher_cancels_endless_work() {
        let endless = |control: &Control| -> Result<()> {
            loop {
                control.check()?;
            }
        };
        assert_eq!(run(2, |_| false, endless), Err(Error::Interrupted));
    }

    #[test]
    fn the_first_failure_is_reported() {
        let fail_late = |vertex: usize| match vertex {
            0..40 => Ok(()),
            _ => Err(Error::Breakdown { vertex }),
        };
        let result = run(2, |_| true, |_| map_jobs((0..80).collect(), fail_late));
        assert_eq!(result, Err(Error::Breakdown { vertex: 40 }));
    }

    #[test]
    #[should_panic(expected = "worker")]
    fn a_panic_reaches_the_caller() {
        let _ = run(1, |_| true, |_| -> Result<()> { panic!("worker") });
    }
}
