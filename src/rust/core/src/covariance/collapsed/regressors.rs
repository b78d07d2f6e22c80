//! The regression of one row, whose dense factors are always in and whose other columns may toggle.
//!
//! A factor's column is `M_h`. For a dense factor the coefficient is its partial loading `c_h`. For
//! a stated one it is the loading itself, which has the zeros. So an edge's column is `Z_u` less
//! what the edge takes from the stated partial loadings: `Σ_h M_h (W'Ω)_hu` over the stated
//! factors.
//!
//! The dense coefficients are integrated out first. With `L L' = M'M + ridge` on their columns,
//! that turns the product `x'y` of two other columns into `x'y - (L⁻¹M'x)'(L⁻¹M'y)`.

use super::scores::Scores;
use crate::covariance::by_rows::{Blocks, Regressors, Slab};
use crate::linalg::{dot, subtract_terms, Columns};
use crate::random::{normal, Rng};

/// A coefficient that is not a dense factor's.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Term {
    /// By stated factor.
    Loading(usize),
    /// By variable.
    Edge(usize),
}

/// The columns of one row, which keep their memory for the next.
#[derive(Default)]
pub(super) struct Design {
    pub(super) terms: Vec<(Term, Slab)>,
    /// Each term's column and then the response, and `L⁻¹M'` times each of those.
    columns: Columns,
    projected: Columns,
    /// `L`, above the transpose of `projected`.
    factor: Columns,
    solution: Vec<f64>,
}

impl Design {
    /// Finds the columns of the `terms`. The `g` of `blocks` has `Z` above `W'Ω`, the response is
    /// padded, and the dense factors are the last, with a `ridge` for each.
    pub(super) fn fill(
        &mut self,
        scores: &Scores,
        blocks: &Blocks,
        response: &[f64],
        ridge: &[f64],
    ) {
        let (count, dense) = (self.terms.len(), ridge.len());
        let stated = scores.means.count() - dense;
        self.columns.reshape(response.len(), count + 1);
        for (index, &(term, _)) in self.terms.iter().enumerate() {
            let column = self.columns.padded_mut(index);
            match term {
                Term::Loading(h) => column.copy_from_slice(scores.means.padded(h)),
                Term::Edge(u) => {
                    let (z, solved_loadings) = blocks.g.padded(u).split_at(response.len());
                    column.copy_from_slice(z);
                    subtract_terms(column, stated, |h| {
                        (solved_loadings[h], scores.means.padded(h))
                    });
                }
            }
        }
        self.columns.padded_mut(count).copy_from_slice(response);

        self.factor.reshape(dense + count + 1, dense);
        for (h, ridge) in ridge.iter().enumerate() {
            let column = self.factor.column_mut(h);
            column[..dense].copy_from_slice(&scores.gram.column(stated + h)[stated..]);
            column[h] += ridge;
        }
        self.factor.set_products(dense, &self.columns, |h| scores.means.padded(stated + h));
        self.factor.eliminate();
        self.projected.reshape(dense, count + 1);
        for index in 0..=count {
            let entries = self.projected.column_mut(index).iter_mut().enumerate();
            entries.for_each(|(h, entry)| *entry = self.factor.column(h)[dense + index]);
        }
    }

    fn product(&self, a: usize, b: usize) -> f64 {
        dot(self.columns.padded(a), self.columns.padded(b))
            - dot(self.projected.padded(a), self.projected.padded(b))
    }

    /// Draws the dense coefficients, given those of the terms that are `members`. They are
    /// `L⁻ᵀ (L⁻¹M'(response - the members' fit) + noise)`, where the noise has this standard
    /// deviation.
    pub(super) fn draw_dense(
        &mut self,
        members: &[usize],
        coefficients: &[f64],
        spread: f64,
        rng: &mut Rng,
    ) -> &[f64] {
        let (dense, solution) = (self.factor.count(), &mut self.solution);
        solution.clear();
        solution.resize(self.factor.stride(), 0.0);
        members.iter().zip(coefficients).for_each(|(&index, &x)| solution[dense + index] = x);
        solution[dense + self.terms.len()] = -1.0;
        for h in (0..dense).rev() {
            let column = self.factor.padded(h);
            solution[h] = (spread * normal(rng) - dot(column, solution)) / column[h];
        }
        &solution[..dense]
    }
}

/// A design, with the prior's `|Ω ψ|² / γ` as further rows.
pub(super) struct Penalised<'a> {
    pub(super) design: &'a Design,
    pub(super) blocks: &'a Blocks,
    /// `κ`, which stands for `γ / g`.
    pub(super) share: f64,
}

impl Regressors for Penalised<'_> {
    fn slab(&self, index: usize) -> Slab {
        self.design.terms[index].1
    }

    fn products(&self, members: &[usize], index: usize, row: &mut [f64]) -> f64 {
        let terms = &self.design.terms;
        for (product, &other) in row.iter_mut().zip(members.iter().chain([&index])) {
            *product = self.design.product(index, other);
            if let (Term::Edge(u), Term::Edge(w)) = (terms[index].0, terms[other].0) {
                *product += self.blocks.squared_inverse_entry(u, w) / self.share;
            }
        }
        self.design.product(index, terms.len())
    }
}
