//! Moves on whole cliques: splitting, merging and reshuffling the components that are complete.
//!
//! These cross the valleys that stop single edges: two groups of near copies are either joined by
//! every edge or by none. Under a flat slab, `Ψ` integrates out of such a component, and that decides
//! first. The new cliques then get inverse Wishart draws, which a normal slab may still refuse
//! (delayed acceptance, Christen and Fox 2005).

use std::f64::consts::{LN_2, PI};

use nalgebra::DMatrix;

use super::candidates::Candidates;
use super::rows::Target;
use crate::covariance::by_rows::Sparse;
use crate::error::Result;
use crate::linalg::{dot, Cholesky};
use crate::random::{accept, bartlett, below, uniform, Rng};
use crate::runner::Control;

/// What a normal slab takes from the log weight of a typical edge.
const TYPICAL_PENALTY: f64 = 0.5;

/// A clique that grows, with the factor of `U` on it.
#[derive(Default)]
struct Growing {
    members: Vec<usize>,
    factor: Cholesky,
    log_det: f64,
}

pub(super) struct Partition<'a> {
    target: Target<'a>,
    psi: &'a mut Sparse,
    /// By size, the part of a clique's log marginal that does not depend on the data.
    size_scores: Vec<f64>,
    sides: [Growing; 2],
    /// The two chosen vertices and then the rest of their cliques, each with whether it is with
    /// the first.
    union: Vec<(usize, bool)>,
}

impl<'a> Partition<'a> {
    pub(super) fn new(target: Target<'a>, psi: &'a mut Sparse) -> Self {
        Self { target, psi, size_scores: Vec::new(), sides: Default::default(), union: Vec::new() }
    }

    /// Makes a move for each of the `powers`, which temper the target.
    pub(super) fn reshuffle(
        &mut self,
        powers: impl Iterator<Item = f64>,
        candidates: &Candidates,
        rng: &mut Rng,
        control: &Control,
    ) -> Result<()> {
        for power in powers {
            control.check()?;
            let first = below(self.psi.variances.len(), rng);
            match candidates.partner(first, rng) {
                Some(second) if self.is_in_clique(first) && self.is_in_clique(second) => {
                    self.split_or_merge([first, second], power, rng);
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Whether the component of `v` is complete, and has no edge that must stay.
    fn is_in_clique(&self, v: usize) -> bool {
        let (psi, required) = (&*self.psi, &self.target.settings.required);
        let is_member = |w: usize| w == v || psi.neighbours(v).any(|u| u == w);
        psi.neighbours(v)
            .all(|u| psi.edges[u].len() == psi.edges[v].len() && required.degree(u) == 0)
            && psi.neighbours(v).all(|u| psi.neighbours(u).all(is_member))
    }

    /// Proposes to make one clique of the members of two vertices' cliques, or two by sequential
    /// allocation (Dahl 2003).
    fn split_or_merge(&mut self, ends: [usize; 2], power: f64, rng: &mut Rng) {
        let is_one = self.psi.neighbours(ends[0]).any(|u| u == ends[1]);
        let is_merging = uniform(rng) < 0.5;
        self.list_union(ends, is_one, rng);
        // One clique cannot merge, and two lone vertices can be split in only one way.
        if is_merging == is_one && (is_merging || self.union.len() == 2) {
            return;
        }

        // 1. Test the new cliques with `Ψ` integrated out, under a flat slab.
        let old = if is_one { self.merged(power) } else { self.allocated(power, None) };
        let new = if is_merging { self.merged(power) } else { self.allocated(power, Some(rng)) };
        let is_same =
            self.union.iter().all(|(v, is_first)| self.sides[0].members.contains(v) == *is_first);
        if is_same || !old.is_finite() || !accept(new - old, rng) {
            return;
        }

        // 2. Draw their `Ψ`, and test what the true slab changes. The old edges are seen from both
        // ends.
        let draws = [0, 1].map(|side| self.inverse_wishart(side, rng));
        let old = self.union.iter().flat_map(|&(v, _)| &self.psi.edges[v]);
        let mut log_ratio = 0.5 * old.map(|&(_, value)| self.penalty(value)).sum::<f64>();
        for draw in &draws {
            let below = (0..draw.nrows()).flat_map(|i| (0..i).map(move |j| draw[(i, j)]));
            log_ratio -= below.map(|value| self.penalty(value)).sum::<f64>();
        }
        if accept(power * log_ratio, rng) {
            self.union.iter().for_each(|&(v, _)| self.psi.edges[v].clear());
            for (Growing { members, .. }, draw) in self.sides.iter().zip(&draws) {
                for (i, &v) in members.iter().enumerate() {
                    self.psi.variances[v] = draw[(i, i)];
                    (0..i).for_each(|j| self.psi.join(members[j], v, draw[(i, j)]));
                }
            }
        }
    }

    /// Lists the two `ends`, and then the rest of their cliques in a random order.
    fn list_union(&mut self, ends: [usize; 2], is_one: bool, rng: &mut Rng) {
        self.union.clear();
        self.union.extend([(ends[0], true), (ends[1], is_one)]);
        for &end in if is_one { &ends[..1] } else { &ends } {
            for u in self.psi.neighbours(end).filter(|u| !ends.contains(u)) {
                // A step of the Fisher-Yates shuffle.
                self.union.push((u, end == ends[0]));
                let last = self.union.len() - 1;
                self.union.swap(last, 2 + below(last - 1, rng));
            }
        }
    }

    /// What the slab takes from an edge's log weight, beyond what the first test has counted.
    fn penalty(&self, value: f64) -> f64 {
        0.5 * self.target.slab.precision * value * value - self.counted_penalty()
    }

    fn counted_penalty(&self) -> f64 {
        if self.target.slab.precision > 0.0 {
            TYPICAL_PENALTY
        } else {
            0.0
        }
    }

    /// `Ψ ~ InvWishart(c - m - 1, U)` on one side, by Bartlett's decomposition.
    fn inverse_wishart(&self, side: usize, rng: &mut Rng) -> DMatrix<f64> {
        let (factor, size) = (&self.sides[side].factor, self.sides[side].members.len());
        let df = self.target.exponent - size as f64 - 1.0;
        let mut half =
            DMatrix::from_fn(size, size, |i, j| factor.row(j).get(i).copied().unwrap_or(0.0));
        bartlett(size, df, rng).solve_lower_triangular_mut(&mut half);
        half.tr_mul(&half)
    }

    fn clear_sides(&mut self) {
        for side in &mut self.sides {
            side.members.clear();
            side.factor.clear();
            side.log_det = 0.0;
        }
    }

    /// The log marginal of a clique of `m` vertices, on which `U` has this log determinant. With
    /// the weight `w` of an edge and `ν = c - m - 1`, it is the log of
    /// `w^(m (m - 1)/2) 2^(ν m/2) Γ_m(ν/2) |U|^(-ν/2)`.
    fn score(&mut self, size: usize, log_det: f64) -> f64 {
        let Target { exponent, slab, settings, .. } = self.target;
        let log_weight = slab.log_weight - self.counted_penalty() + 0.5 * PI.ln();
        for size in self.size_scores.len()..=size {
            let (m, df) = (size as f64, exponent - size as f64 - 1.0);
            let log_gammas: f64 = (0..size).map(|j| libm::lgamma(0.5 * (df - j as f64))).sum();
            let is_allowed = df > m - 1.0 && size.saturating_sub(1) <= settings.largest_degree();
            let score = 0.5 * m * ((m - 1.0) * log_weight + df * LN_2) + log_gammas;
            self.size_scores.push(if is_allowed { score } else { f64::NEG_INFINITY });
        }
        self.size_scores[size] - 0.5 * (exponent - size as f64 - 1.0) * log_det
    }

    /// Adds `v` to a side, and returns what that adds to its log marginal.
    fn grow(&mut self, side: usize, v: usize) -> f64 {
        let (Target { x, settings, .. }, Growing { members, factor, log_det }) =
            (self.target, &mut self.sides[side]);
        let is_barred = members.iter().any(|&u| settings.forbidden.has_edge(v, u));
        members.push(v);
        let (size, before) = (members.len(), *log_det);
        *log_det += factor
            .push(|j| dot(x.padded(members[j]), x.padded(v)) + f64::from(members[j] == v))
            .ln();
        let after = *log_det;
        let gain = self.score(size, after) - self.score(size - 1, before);
        if is_barred {
            f64::NEG_INFINITY
        } else {
            gain
        }
    }

    /// The log of target over proposal for one clique.
    fn merged(&mut self, power: f64) -> f64 {
        self.clear_sides();
        power * (0..self.union.len()).map(|i| self.grow(0, self.union[i].0)).sum::<f64>()
    }

    /// The log of target over proposal for two cliques: random ones, or without `rng` the present.
    ///
    /// Each vertex goes to a side in proportion to what it adds there. So whichever it takes, it
    /// multiplies that ratio by the sum of the two.
    fn allocated(&mut self, power: f64, mut rng: Option<&mut Rng>) -> f64 {
        self.clear_sides();
        let mut log_ratio = power * (self.grow(0, self.union[0].0) + self.grow(1, self.union[1].0));
        for i in 2..self.union.len() {
            let (v, is_with_first) = self.union[i];
            let log_dets = [self.sides[0].log_det, self.sides[1].log_det];
            let (first, second) = (power * self.grow(0, v), power * self.grow(1, v));
            let odds_of_worse = (-(first - second).abs()).exp();
            log_ratio += first.max(second) + odds_of_worse.ln_1p();
            let takes_first = match &mut rng {
                Some(rng) => {
                    let takes_better = uniform(rng) * (1.0 + odds_of_worse) < 1.0;
                    takes_better == (first > second)
                }
                None => is_with_first,
            };
            // It was added to both sides, and now leaves the other.
            let index = if takes_first { 1 } else { 0 };
            let other = &mut self.sides[index];
            other.members.pop();
            other.factor.truncate(other.members.len());
            other.log_det = log_dets[index];
        }
        log_ratio
    }
}
