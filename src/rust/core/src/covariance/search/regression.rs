//! The regression of one row of `Ψ` on a changing set `A` of neighbours, at a fixed `γ`.
//!
//! With the row taken out, `M = Ω U Ω` and `m = g' x`. The covariances at `A` are normal with
//! precision `(M[A, A] + ridge) / γ`, where the ridge comes from the slab.

use super::blocks::Blocks;
use super::prior::Slab;
use crate::linalg::{dot, Cholesky};

#[derive(Clone, Default)]
pub(super) struct Regression {
    pub(super) members: Vec<usize>,
    /// `M[A, A] + ridge`, packed by rows, and `m[A]`.
    gram: Vec<f64>,
    cross: Vec<f64>,
    /// The factor `R` of that matrix, and `R⁻¹ m[A]`.
    pub(super) factor: Cholesky,
    pub(super) whitened: Vec<f64>,
    pub(super) ridge: f64,
    gamma: f64,
    /// What a neighbour adds to the log score before its data are seen.
    log_weight: f64,
}

fn triangle(size: usize) -> usize {
    size * (size + 1) / 2
}

impl Regression {
    pub(super) fn start(&mut self, slab: Slab, gamma: f64) {
        self.truncate(0);
        (self.gamma, self.ridge) = (gamma, gamma * slab.precision);
        self.log_weight = slab.log_weight + 0.5 * (std::f64::consts::TAU * gamma).ln();
    }

    /// Adds a neighbour for the response `x`, and returns the log odds of having it.
    pub(super) fn push(&mut self, u: usize, blocks: &Blocks, x: &[f64]) -> f64 {
        self.gram.extend(self.members.iter().map(|&member| blocks.gram(member, u)));
        self.gram.push(blocks.gram(u, u) + self.ridge);
        self.cross.push(dot(blocks.g.padded(u), x));
        self.members.push(u);
        self.extend_factor();
        self.score_from(self.members.len() - 1)
    }

    fn extend_factor(&mut self) {
        for i in self.factor.size()..self.members.len() {
            self.factor.push(|j| self.gram[triangle(i) + j]);
            let row = self.factor.row(i);
            self.whitened.push((self.cross[i] - dot(&self.whitened, row)) / row[i]);
        }
    }

    /// The log odds of the members from `first` on, given those before. NaN if `M` is singular.
    pub(super) fn score_from(&self, first: usize) -> f64 {
        let term = |i: usize| {
            self.log_weight - self.factor.row(i)[i].ln()
                + 0.5 * self.whitened[i].powi(2) / self.gamma
        };
        (first..self.members.len()).map(term).sum()
    }

    pub(super) fn truncate(&mut self, size: usize) {
        self.members.truncate(size);
        self.gram.truncate(triangle(size));
        self.cross.truncate(size);
        self.factor.truncate(size);
        self.whitened.truncate(size);
    }

    /// The log odds of having the member at `index`, given the others.
    pub(super) fn score_of(&self, index: usize, work: &mut Vec<f64>) -> f64 {
        work.clear();
        work.extend((0..self.members.len()).map(|i| f64::from(i == index)));
        self.factor.forward(work);
        let (variance, coefficient) = (dot(work, work), dot(work, &self.whitened));
        self.log_weight
            + 0.5 * (variance.ln() + coefficient * coefficient / (variance * self.gamma))
    }

    pub(super) fn remove(&mut self, index: usize) {
        for i in (index + 1..self.members.len()).rev() {
            self.gram.remove(triangle(i) + index);
        }
        self.gram.drain(triangle(index)..triangle(index + 1));
        self.members.remove(index);
        self.cross.remove(index);
        self.factor.truncate(index);
        self.whitened.truncate(index);
        self.extend_factor();
    }

    pub(super) fn index_of(&self, u: usize) -> Option<usize> {
        self.members.iter().position(|&member| member == u)
    }
}
