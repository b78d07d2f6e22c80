//! Normal rows with gaps: their density, and the missing values given the rest, by sparse solves.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use crate::error::Result;
use crate::linalg::{Filled, View};
use crate::random::{normal, Rng};

/// Rows, laid out one after another in the order of a filled pattern.
#[derive(Clone)]
pub(crate) struct Rows {
    pub(crate) values: Vec<f64>,
    /// The rows that share each set of gaps, since they share a factorisation.
    pub(crate) groups: BTreeMap<Vec<usize>, Vec<usize>>,
}

impl Rows {
    /// Takes the `chosen` rows of the given columns, each divided by its unit.
    pub(crate) fn new(data: View, chosen: &[usize], columns: &[(usize, f64)]) -> Self {
        let mut values = Vec::with_capacity(chosen.len() * columns.len());
        let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (index, &row) in chosen.iter().enumerate() {
            values.extend(columns.iter().map(|&(column, unit)| data.column(column)[row] / unit));
            let own = &values[index * columns.len()..];
            let gaps: Vec<_> = (0..own.len()).filter(|&v| own[v].is_nan()).collect();
            groups.entry(gaps).or_default().push(index);
        }
        Self { values, groups }
    }
}

/// One normal distribution at a time, in the positions of the filled pattern.
pub(crate) struct Normal<'a> {
    filled: &'a Filled,
    pub(crate) mean: Vec<f64>,
    covariance: Vec<f64>,
    factor: Vec<f64>,
    /// The factor of the covariance with the identity in place of the gaps' rows and columns.
    masked: Vec<f64>,
    noise: Vec<f64>,
    residual: Vec<f64>,
    zeros: Vec<f64>,
}

impl<'a> Normal<'a> {
    pub(crate) fn new(filled: &'a Filled) -> Self {
        let by_vertex = || vec![0.0; filled.pattern.size()];
        let by_slot = || vec![0.0; filled.pattern.slot_count()];
        Self {
            filled,
            mean: by_vertex(),
            covariance: by_slot(),
            factor: by_slot(),
            masked: by_slot(),
            noise: by_vertex(),
            residual: by_vertex(),
            zeros: by_vertex(),
        }
    }

    pub(crate) fn set_covariance(&mut self, entries: &[f64]) -> Result<()> {
        self.filled.load(entries, &mut self.covariance);
        self.factor.copy_from_slice(&self.covariance);
        let factored = self.filled.pattern.decompose(&mut self.factor, &mut self.zeros);
        factored.map_err(|error| error.relabel(&self.filled.order))
    }

    pub(crate) fn factor(&self) -> &[f64] {
        &self.factor
    }

    /// Draws the mean from its posterior under a flat prior, given the average of `count` rows.
    pub(crate) fn draw_mean(&mut self, average: impl Fn(usize) -> f64, count: f64, rng: &mut Rng) {
        self.filled.pattern.colour(&self.factor, &mut self.mean, || normal(rng));
        for (mean, &v) in self.mean.iter_mut().zip(&self.filled.order) {
            *mean = average(v) + *mean / count.sqrt();
        }
    }

    /// Prepares for rows with these gaps.
    pub(crate) fn mask(&mut self, gaps: &[usize]) -> Result<()> {
        let pattern = &self.filled.pattern;
        self.masked.copy_from_slice(&self.covariance);
        for &v in gaps {
            self.masked[pattern.below(v)].fill(0.0);
            pattern.earlier(v).iter().for_each(|&(_, slot)| self.masked[slot] = 0.0);
            self.masked[pattern.diagonal(v)] = 1.0;
        }
        let factored = pattern.decompose(&mut self.masked, &mut self.zeros);
        factored.map_err(|error| error.relabel(&self.filled.order))
    }

    fn find_residual(&mut self, row: &[f64], gaps: &[usize]) {
        for (v, residual) in self.residual.iter_mut().enumerate() {
            *residual = row[v] - self.mean[v] - self.noise[v];
        }
        gaps.iter().for_each(|&v| self.residual[v] = 0.0);
    }

    /// Fills the gaps with a conditional draw, or without `rng` with the conditional mean.
    /// A draw is an unconditional one, corrected by kriging its error on the observed values.
    pub(crate) fn complete(&mut self, row: &mut [f64], gaps: &[usize], rng: Option<&mut Rng>) {
        let pattern = &self.filled.pattern;
        match rng {
            Some(rng) => pattern.colour(&self.factor, &mut self.noise, || normal(rng)),
            None => self.noise.fill(0.0),
        }
        self.find_residual(row, gaps);
        pattern.solve(&self.masked, &mut self.residual);
        for &v in gaps {
            row[v] = self.mean[v]
                + self.noise[v]
                + pattern.row_times(&self.covariance, v, &self.residual);
        }
    }

    /// The part of the log density that all rows with the masked gaps share.
    pub(crate) fn log_constant(&self, gaps: &[usize]) -> f64 {
        let pattern = &self.filled.pattern;
        let log_det: f64 = (0..pattern.size()).map(|v| self.masked[pattern.diagonal(v)].ln()).sum();
        -0.5 * (log_det + (pattern.size() - gaps.len()) as f64 * TAU.ln())
    }

    /// The squared Mahalanobis distance of the observed values.
    pub(crate) fn squared_distance(&mut self, row: &[f64], gaps: &[usize]) -> f64 {
        let pattern = &self.filled.pattern;
        self.noise.fill(0.0);
        self.find_residual(row, gaps);
        pattern.whiten(&self.masked, &mut self.residual);
        let terms = self.residual.iter().enumerate();
        terms.map(|(v, e)| e * e / self.masked[pattern.diagonal(v)]).sum()
    }
}
