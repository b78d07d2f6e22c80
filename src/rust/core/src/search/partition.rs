//! Moves on whole cliques: splitting, merging and reshuffling the components that are complete.
//!
//! `Σ` integrates out of such a component in closed form, so these moves cross the valleys that
//! stop single edges: two groups of near copies are either joined by every edge or by none.

use std::f64::consts::{LN_2, PI};

use super::space::{Rule, Space};
use crate::linalg::Cholesky;
use crate::random::{below, uniform, Rng};

/// A clique that grows, with the factor of `U` on it.
#[derive(Default)]
struct Growing {
    members: Vec<usize>,
    factor: Cholesky,
    log_det: f64,
}

pub(super) struct Partition<'a> {
    space: &'a Space<'a>,
    /// By size, the part of a clique's log marginal that does not depend on the data.
    size_scores: Vec<f64>,
    /// The clique of each vertex, unless its component is not complete or has required edges.
    clique_of: Vec<Option<usize>>,
    cliques: Vec<Vec<usize>>,
    changed: Vec<bool>,
    sides: [Growing; 2],
    union: Vec<usize>,
}

impl<'a> Partition<'a> {
    pub(super) fn new(
        space: &'a Space<'a>,
        neighbours: &[Vec<usize>],
        log_edge_weight: f64,
    ) -> Self {
        let size_score = |size: usize| {
            let (m, df) = (size as f64, space.exponent - size as f64 - 1.0);
            let log_gammas: f64 = (0..size).map(|j| libm::lgamma(0.5 * (df - j as f64))).sum();
            0.5 * m * ((m - 1.0) * (log_edge_weight + 0.5 * PI.ln()) + df * LN_2) + log_gammas
        };
        let (mut clique_of, mut cliques) = (vec![None; neighbours.len()], Vec::new());
        for (v, own) in neighbours.iter().enumerate() {
            let is_twin = |&u: &usize| {
                u > v
                    && neighbours[u].len() == own.len()
                    && neighbours[u]
                        .iter()
                        .all(|w| space.rule(*w, u) == Rule::Free && (*w == v || own.contains(w)))
            };
            if own.iter().all(is_twin) {
                let clique = [own, &[v][..]].concat();
                clique.iter().for_each(|&u| clique_of[u] = Some(cliques.len()));
                cliques.push(clique);
            }
        }
        Self {
            space,
            size_scores: (0..=space.largest_degree + 1).map(size_score).collect(),
            clique_of,
            changed: vec![false; cliques.len()],
            cliques,
            sides: Default::default(),
            union: Vec::new(),
        }
    }

    /// The cliques that the moves have made. Their `Σ` is yet to be drawn.
    pub(super) fn new_cliques(&self) -> impl Iterator<Item = &[usize]> {
        let pairs = self.cliques.iter().zip(&self.changed);
        pairs
            .filter(|(clique, &changed)| changed && !clique.is_empty())
            .map(|(clique, _)| &clique[..])
    }

    /// Picks two vertices and proposes to deal the members of their cliques afresh: into one
    /// clique, or into two by sequential allocation (Dahl 2003). `power` tempers the target.
    pub(super) fn reshuffle(&mut self, power: f64, rng: &mut Rng) {
        let first = below(self.clique_of.len(), rng);
        let second = self.space.partner(first, rng);
        let (Some(left), Some(right)) = (self.clique_of[first], self.clique_of[second]) else {
            return;
        };
        let merge = uniform(rng) < 0.5;
        if first == second || (merge && left == right) {
            return;
        }
        self.union.clear();
        self.union.extend([first, second]);
        let homes = if left == right { &[left][..] } else { &[left, right] };
        for &v in homes
            .iter()
            .flat_map(|&home| &self.cliques[home])
            .filter(|&&v| v != first && v != second)
        {
            self.union.push(v);
            let last = self.union.len() - 1;
            self.union.swap(last, 2 + below(last - 1, rng));
        }
        let old = if left == right { self.merged(power) } else { self.dealt(power, None) };
        let new = if merge { self.merged(power) } else { self.dealt(power, Some(rng)) };
        if uniform(rng).ln() < new - old {
            let right = if left == right { self.vacancy() } else { right };
            for (home, side) in [left, right].into_iter().zip(&self.sides) {
                self.cliques[home].clone_from(&side.members);
                self.changed[home] = true;
                side.members.iter().for_each(|&v| self.clique_of[v] = Some(home));
            }
        }
    }

    fn vacancy(&mut self) -> usize {
        self.cliques.iter().position(Vec::is_empty).unwrap_or_else(|| {
            self.cliques.push(Vec::new());
            self.changed.push(true);
            self.cliques.len() - 1
        })
    }

    fn clear_sides(&mut self) {
        for side in &mut self.sides {
            side.members.clear();
            side.factor.clear();
            side.log_det = 0.0;
        }
    }

    fn score(&self, size: usize, log_det: f64) -> f64 {
        let size_score = self.size_scores.get(size).copied().unwrap_or(f64::NEG_INFINITY);
        size_score - 0.5 * (self.space.exponent - size as f64 - 1.0) * log_det
    }

    /// Adds `v` to a side, and returns what that gains and the side's former log determinant.
    fn grow(&mut self, side: usize, v: usize) -> (f64, f64) {
        let (space, Growing { members, factor, log_det }) = (self.space, &mut self.sides[side]);
        let is_barred = members.iter().any(|&u| space.rule(u, v) == Rule::Forbidden);
        members.push(v);
        let (size, before) = (members.len(), *log_det);
        *log_det += factor.push(|j| space.scale[(members[j], v)]).ln();
        let after = *log_det;
        let gain = self.score(size, after) - self.score(size - 1, before);
        (if is_barred { f64::NEG_INFINITY } else { gain }, before)
    }

    /// The log of target over proposal for one clique.
    fn merged(&mut self, power: f64) -> f64 {
        self.clear_sides();
        power * (0..self.union.len()).map(|i| self.grow(0, self.union[i]).0).sum::<f64>()
    }

    /// The log of target over proposal for two cliques: random ones, or without `rng` the present.
    fn dealt(&mut self, power: f64, mut rng: Option<&mut Rng>) -> f64 {
        self.clear_sides();
        let mut log_ratio = power * (self.grow(0, self.union[0]).0 + self.grow(1, self.union[1]).0);
        for i in 2..self.union.len() {
            let v = self.union[i];
            let options = [self.grow(0, v), self.grow(1, v)];
            let (left, right) = (power * options[0].0, power * options[1].0);
            let odds = (-(left - right).abs()).exp();
            log_ratio += left.max(right) + odds.ln_1p();
            let goes_left = match &mut rng {
                Some(rng) => (uniform(rng) * (1.0 + odds) < 1.0) == (left > right),
                None => self.clique_of[v] == self.clique_of[self.union[0]],
            };
            let spurned = &mut self.sides[usize::from(goes_left)];
            spurned.members.pop();
            spurned.factor.pop();
            spurned.log_det = options[usize::from(goes_left)].1;
        }
        log_ratio
    }
}
