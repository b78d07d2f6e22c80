//! The noise in the scores of all rows that a sample stands for.
//!
//! Rows that were rotated to zero have scores too. Only their scatter matters, so Bartlett's
//! triangular factor stands for them, and each new column of scores takes one more row.

use crate::linalg::Columns;
use crate::model::sample::Sample;
use crate::random::{fill_normal, gamma, Rng};

pub(crate) struct ScoreNoise {
    rows: usize,
    /// The rows in which anything is yet other than zero.
    used: usize,
    df: f64,
}

impl ScoreNoise {
    pub(crate) fn new(sample: Sample, rows: usize) -> Self {
        Self { rows, used: sample.rows.rows(), df: sample.df }
    }

    pub(crate) fn columns(&mut self, count: usize, rng: &mut Rng) -> Columns {
        let mut noise = Columns::zeros(self.rows, count);
        for h in 0..count {
            let (used, unused) = noise.column_mut(h).split_at_mut(self.used);
            fill_normal(used, rng);
            if let Some(next) = unused.first_mut() {
                *next = (2.0 * gamma(0.5 * (self.df - self.used as f64), rng)).sqrt();
                self.used += 1;
            }
        }
        noise
    }
}
