//! A normal regression with a known variance, on a changing set of columns: its *members*.
//!
//! With the Gram matrix `M` of the members and their products `m` with the response, the
//! coefficients are normal with precision `(M + ridge) / variance`. The ridge comes from their
//! prior.

use std::f64::consts::TAU;

use crate::linalg::{axpy, dot};
use crate::random::{accept, normal, Rng};

/// A coefficient of value `x` multiplies the target by `exp(log_weight - ½ precision · x²)`.
#[derive(Clone, Copy)]
pub(crate) struct Slab {
    pub(crate) log_weight: f64,
    pub(crate) precision: f64,
}

impl Slab {
    /// A normal prior, for a coefficient whose presence has these prior log odds.
    pub(crate) fn normal(variance: f64, log_odds: f64) -> Self {
        Self { log_weight: log_odds - 0.5 * (TAU * variance).ln(), precision: 1.0 / variance }
    }

    /// The same prior, of the coefficient divided by `unit`.
    pub(crate) fn in_units(self, unit: f64) -> Self {
        Self { log_weight: self.log_weight + unit.ln(), precision: self.precision * unit * unit }
    }
}

/// The columns that a regression may take, by number.
pub(crate) trait Regressors {
    fn slab(&self, column: usize) -> Slab;

    /// Fills `row` with the products of a `column` with each of the `members` and then itself.
    /// Returns its product with the response.
    fn products(&self, members: &[usize], column: usize, row: &mut [f64]) -> f64;
}

#[derive(Clone, Default)]
pub(crate) struct Regression {
    pub(crate) members: Vec<usize>,
    /// `M + ridge`, packed by rows, and `m`.
    gram: Vec<f64>,
    cross: Vec<f64>,
    /// What each member adds to the log score before its data are seen.
    log_weights: Vec<f64>,
    /// The inverse of the factor `R` of `gram`, packed by rows, and `R⁻¹ m`. Most candidates are
    /// only scored, and a product with the inverse is several times faster than a solve.
    inverse: Vec<f64>,
    whitened: Vec<f64>,
    /// The last row of `R` to be found, which ends in its squared pivot, and what is left of its
    /// `m`.
    row: Vec<f64>,
    left: f64,
    variance: f64,
    /// `½ log(2π variance)`, which integrating a coefficient out adds to the log score.
    log_spread: f64,
}

fn triangle(size: usize) -> usize {
    size * (size + 1) / 2
}

impl Regression {
    pub(crate) fn start(&mut self, variance: f64) {
        self.truncate(0);
        (self.variance, self.log_spread) = (variance, 0.5 * (TAU * variance).ln());
    }

    /// Finds the row of `R` that a further column would have.
    fn border(&mut self, column: usize, regressors: &impl Regressors) {
        let (size, slab) = (self.members.len(), regressors.slab(column));
        self.gram.resize(triangle(size + 1), 0.0);
        self.cross.truncate(size);
        self.log_weights.truncate(size);
        self.cross.push(regressors.products(
            &self.members,
            column,
            &mut self.gram[triangle(size)..],
        ));
        self.log_weights.push(slab.log_weight + self.log_spread);
        self.gram[triangle(size) + size] += self.variance * slab.precision;
        self.find_row(size);
    }

    /// The log odds of having the column that was bordered last. NaN if `M` is singular.
    fn bordered_score(&self) -> f64 {
        let size = self.members.len();
        let pivot = self.row[size];
        self.log_weights[size]
            + 0.5 * (self.left * self.left / (pivot * self.variance) - pivot.ln())
    }

    fn take_bordered(&mut self, column: usize) {
        self.members.push(column);
        self.extend_inverse();
    }

    /// Takes a column at any odds.
    pub(crate) fn push(&mut self, column: usize, regressors: &impl Regressors) {
        self.border(column, regressors);
        self.take_bordered(column);
    }

    /// A Metropolis step that adds a column, or drops it if it is a member. `log_hastings` is the
    /// log of the chance to propose dropping it, over that to propose adding it. Returns the log
    /// odds of having the column, given the other members.
    pub(crate) fn toggle(
        &mut self,
        column: usize,
        log_hastings: f64,
        regressors: &impl Regressors,
        rng: &mut Rng,
    ) -> f64 {
        if let Some(index) = self.index_of(column) {
            let log_odds = self.score_of(index);
            if accept(-log_odds - log_hastings, rng) {
                self.remove(index);
            }
            return log_odds;
        }
        self.border(column, regressors);
        let log_odds = self.bordered_score();
        if accept(log_odds + log_hastings, rng) {
            self.take_bordered(column);
        }
        log_odds
    }

    /// A Metropolis step that adds a whole set of columns, or drops it. A set that is partly in
    /// stays as it is.
    pub(crate) fn toggle_set(
        &mut self,
        set: &[usize],
        regressors: &impl Regressors,
        rng: &mut Rng,
    ) {
        let size = self.members.len();
        let inside = set.iter().filter(|&&column| self.index_of(column).is_some()).count();
        if inside == 0 {
            set.iter().for_each(|&column| self.push(column, regressors));
            if !accept(self.score_from(size), rng) {
                self.truncate(size);
            }
        } else if inside == set.len() {
            let mut smaller = self.clone();
            for index in (0..size).rev().filter(|&index| set.contains(&self.members[index])) {
                smaller.remove(index);
            }
            if accept(smaller.score_from(0) - self.score_from(0), rng) {
                *self = smaller;
            }
        }
    }

    /// Draws the members' `coefficients`. Returns the response's sum of squares less the sum of
    /// squared residuals and the ridge's penalty, at those coefficients.
    pub(crate) fn draw(&self, coefficients: &mut Vec<f64>, rng: &mut Rng) -> f64 {
        // They are `R⁻ᵀ (R⁻¹ m + noise)`.
        let spread = self.variance.sqrt();
        coefficients.clear();
        coefficients.resize(self.members.len(), 0.0);
        let mut explained = 0.0;
        for (i, centre) in self.whitened.iter().enumerate() {
            let noise = spread * normal(rng);
            explained += centre * centre - noise * noise;
            axpy(centre + noise, &self.inverse[triangle(i)..][..=i], coefficients);
        }
        explained
    }

    /// Row `size` of `R` is `r = R⁻¹ M[, size]`, its squared pivot is `M[size, size] - r'r`, and
    /// what is left of `m` is `m[size] - r'R⁻¹m`.
    fn find_row(&mut self, size: usize) {
        let gram = &self.gram[triangle(size)..][..=size];
        let (mut pivot, mut left, mut rows) = (gram[size], self.cross[size], &self.inverse[..]);
        self.row.resize(size + 1, 0.0);
        for (i, (entry, whitened)) in self.row.iter_mut().zip(&self.whitened).enumerate() {
            *entry = dot(&rows[..=i], gram);
            (pivot, left, rows) =
                (pivot - *entry * *entry, left - *entry * whitened, &rows[i + 1..]);
        }
        (self.row[size], self.left) = (pivot, left);
    }

    /// With that row and its pivot `d`, `R⁻¹` gains the row `(-r'R⁻¹, 1) / d`.
    fn extend_inverse(&mut self) {
        let size = self.whitened.len();
        let reciprocal = 1.0 / self.row[size].sqrt();
        self.inverse.resize(triangle(size + 1), 0.0);
        let (earlier, own) = self.inverse.split_at_mut(triangle(size));
        (0..size).for_each(|i| axpy(-self.row[i] * reciprocal, &earlier[triangle(i)..][..=i], own));
        own[size] = reciprocal;
        self.whitened.push(self.left * reciprocal);
    }

    /// The log odds of having all members from the `first` on, given those before it.
    fn score_from(&self, first: usize) -> f64 {
        let term = |i: usize| {
            self.log_weights[i]
                + self.inverse[triangle(i) + i].ln()
                + 0.5 * self.whitened[i].powi(2) / self.variance
        };
        (first..self.members.len()).map(term).sum()
    }

    fn truncate(&mut self, size: usize) {
        self.members.truncate(size);
        self.inverse.truncate(triangle(size));
        self.whitened.truncate(size);
    }

    /// Column `index` of `R⁻¹`, from its diagonal down, each entry with its row.
    fn column(&self, index: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        (index..self.members.len()).map(move |i| (i, self.inverse[triangle(i) + index]))
    }

    /// The log odds of having the member at `index`, given the others. By the Savage-Dickey ratio,
    /// they follow from the normal posterior of its coefficient at zero.
    fn score_of(&self, index: usize) -> f64 {
        let add = |(squares, total), (i, x): (usize, f64)| {
            (squares + x * x, total + x * self.whitened[i])
        };
        let (variance, coefficient): (f64, f64) = self.column(index).fold((0.0, 0.0), add);
        self.log_weights[index]
            + 0.5 * (variance.ln() + coefficient * coefficient / (variance * self.variance))
    }

    /// The rows of `R` before the member stay, and the later ones are found again.
    fn remove(&mut self, index: usize) {
        for i in (index + 1..self.members.len()).rev() {
            self.gram.remove(triangle(i) + index);
        }
        self.gram.drain(triangle(index)..triangle(index + 1));
        self.members.remove(index);
        self.cross.remove(index);
        self.log_weights.remove(index);
        self.inverse.truncate(triangle(index));
        self.whitened.truncate(index);
        for size in index..self.members.len() {
            self.find_row(size);
            self.extend_inverse();
        }
    }

    pub(crate) fn index_of(&self, column: usize) -> Option<usize> {
        self.members.iter().position(|&member| member == column)
    }
}
