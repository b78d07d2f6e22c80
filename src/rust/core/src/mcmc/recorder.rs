//! Storing draws by parameter, and their running moments.

use crate::linalg::prefetch;

/// Up to this many draws wait together, so that storing them writes whole cache lines.
pub(crate) const BLOCK: usize = 16;

/// The most numbers that wait. Very wide draws take so long to make that only their memory matters.
const MOST_WAITING: usize = 1 << 19;

pub(super) fn block_size(width: usize) -> usize {
    (MOST_WAITING / width.max(1)).clamp(2, BLOCK)
}

/// The parameters whose moments are found side by side, so that their sums use vector instructions.
const STRIP: usize = 64;

/// A mean, and the sum of squared deviations from it.
#[derive(Clone, Copy, Default)]
pub struct Moments {
    pub mean: f64,
    pub squares: f64,
}

impl Moments {
    /// Takes in the moments of `added` values after `before` earlier ones.
    fn absorb(&mut self, other: Self, before: f64, added: f64) {
        let (gap, share) = (other.mean - self.mean, added / (before + added));
        self.squares += other.squares + gap * gap * before * share;
        self.mean += gap * share;
    }
}

/// Turns draws, which come one at a time, into one column for each parameter.
pub(crate) struct Recorder<'a> {
    /// Empty if draws are not kept.
    columns: Vec<&'a mut [f64]>,
    width: usize,
    waiting: Vec<f64>,
    stored: usize,
    total: usize,
    /// For each of the leading parameters, the moments of the first `total / 2` draws and of the rest.
    halves: Vec<[Moments; 2]>,
}

impl<'a> Recorder<'a> {
    /// Expects `total` draws of `width` parameters, and finds the moments of the first `tracked`.
    pub(crate) fn new(
        columns: Vec<&'a mut [f64]>,
        width: usize,
        tracked: usize,
        total: usize,
    ) -> Self {
        Self {
            columns,
            width,
            waiting: Vec::with_capacity(block_size(width) * width),
            stored: 0,
            total,
            halves: vec![Default::default(); tracked],
        }
    }

    pub(crate) fn push(&mut self, draw: &[f64]) {
        self.waiting.extend_from_slice(draw);
        let count = self.waiting.len() / draw.len();
        if count == block_size(self.width)
            || [self.total / 2, self.total].contains(&(self.stored + count))
        {
            self.flush(count);
        }
    }

    /// Stores the `count` draws that wait, which all lie in one half, and adds them to its moments.
    fn flush(&mut self, count: usize) {
        let half = if self.stored < self.total / 2 { 0 } else { 1 };
        let (before, added) = ((self.stored - half * (self.total / 2)) as f64, count as f64);
        let draws = self.waiting.chunks_exact(self.width);
        for (first, halves) in (0..).step_by(STRIP).zip(self.halves.chunks_mut(STRIP)) {
            let strips = draws.clone().map(|draw| &draw[first..]);
            let (mut means, mut squares) = ([0.0; STRIP], [0.0; STRIP]);
            for strip in strips.clone() {
                means.iter_mut().zip(strip).for_each(|(total, value)| *total += value);
            }
            means.iter_mut().for_each(|total| *total /= added);
            for strip in strips {
                for ((total, value), mean) in squares.iter_mut().zip(strip).zip(&means) {
                    *total += (value - mean).powi(2);
                }
            }
            for ((halves, &mean), &squares) in halves.iter_mut().zip(&means).zip(&squares) {
                halves[half].absorb(Moments { mean, squares }, before, added);
            }
        }
        // Transposes the draws into their columns, a strip at a time.
        for first in (0..self.columns.len()).step_by(STRIP) {
            let columns = self.columns.iter().skip(first).take(STRIP);
            columns.for_each(|column| prefetch(&column[self.stored..][..count]));
            for (parameter, column) in self.columns.iter_mut().enumerate().skip(first).take(STRIP) {
                for (value, draw) in column[self.stored..].iter_mut().zip(draws.clone()) {
                    *value = draw[parameter];
                }
            }
        }
        self.stored += count;
        self.waiting.clear();
    }

    pub(crate) fn finish(self) -> Vec<[Moments; 2]> {
        self.halves
    }
}
