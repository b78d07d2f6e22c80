//! One chain over graphs and covariance matrices, and its moves on the neighbours of one row.

use std::f64::consts::PI;

use super::partition::Partition;
use super::space::{Rule, Space};
use super::tableau::{Effect, Tableau};
use crate::error::Result;
use crate::family::Family;
use crate::graph::{components, Graph};
use crate::random::{below, uniform, Rng};
use crate::runner::Control;
use crate::samplers::exact::Regressions;
use crate::samplers::row_state::RowState;

/// How many sets each row is offered in a sweep.
const SET_MOVES: usize = 12;

pub(super) struct Walker<'a> {
    pub(super) space: &'a Space<'a>,
    pub(super) neighbours: Vec<Vec<usize>>,
    pub(super) state: RowState,
    pub(super) rng: Rng,
    tableau: Tableau,
    /// By degree, the part of a row's log score that depends on nothing else.
    size_scores: Vec<f64>,
    log_edge_weight: f64,
    set: Vec<usize>,
}

impl<'a> Walker<'a> {
    /// Starts at the identity matrix, on the given graph.
    pub(super) fn new(space: &'a Space<'a>, neighbours: Vec<Vec<usize>>, rng: Rng) -> Self {
        Self {
            space,
            state: RowState::identity(neighbours.len()),
            neighbours,
            rng,
            tableau: Tableau::default(),
            size_scores: Vec::new(),
            log_edge_weight: 0.0,
            set: Vec::new(),
        }
    }

    pub(super) fn set_edge_weight(&mut self, log_edge_weight: f64) {
        self.log_edge_weight = log_edge_weight;
        let exponent = self.space.exponent;
        let score = |k: f64| {
            k * (log_edge_weight + 0.5 * PI.ln()) + libm::lgamma(0.5 * (exponent - k) - 1.0)
        };
        self.size_scores = (0..=self.space.largest_degree).map(|k| score(k as f64)).collect();
    }

    /// Redraws the neighbours and then the values of each row of `Σ`.
    pub(super) fn sweep(&mut self, changed: bool, control: &Control) -> Result<()> {
        let density = self.space.density();
        self.state.begin_sweep(&density, changed, control)?;
        for v in 0..self.neighbours.len() {
            control.check()?;
            self.state.take_row(v, &self.neighbours[v], &density);
            self.move_edges(v);
            self.state.draw_row(&self.neighbours[v], self.space.exponent, &mut self.rng)?;
        }
        Ok(())
    }

    /// Makes `count` moves on the complete components, and draws `Σ` on those that are new.
    /// Returns whether there are any, which the next sweep must be told.
    pub(super) fn move_cliques(
        &mut self,
        count: usize,
        power: impl Fn(usize) -> f64,
        control: &Control,
    ) -> Result<bool> {
        let mut partition = Partition::new(self.space, &self.neighbours, self.log_edge_weight);
        for attempt in 0..count {
            control.check()?;
            partition.reshuffle(power(attempt), &mut self.rng);
        }
        for clique in partition.new_cliques() {
            for &v in clique {
                self.state.sigma.column_mut(v).fill(0.0);
                self.neighbours[v] = clique.iter().copied().filter(|&u| u != v).collect();
            }
            self.draw_clique(clique, control)?;
        }
        let changed = partition.new_cliques().next().is_some();
        Ok(changed)
    }

    /// An inverse Wishart draw.
    fn draw_clique(&mut self, clique: &[usize], control: &Control) -> Result<()> {
        let (size, model) = (clique.len(), self.space.model());
        let complete = Graph::new(size, (0..size).flat_map(|v| (0..v).map(move |u| (u, v))));
        let mut component = components(&complete, &(0..size).collect::<Vec<_>>())?.remove(0);
        component.vertices = clique.to_vec();
        let mut family = Family::new(&model, &component, control)?;
        family
            .shape
            .iter_mut()
            .rev()
            .zip(0..)
            .for_each(|(shape, later)| *shape -= f64::from(2 * later));
        let regressions = Regressions::new(&component, &family, control)?;
        let mut slots = vec![0.0; component.entries.len()];
        regressions.draw(&mut regressions.workspace(), &mut slots, &mut self.rng)?;
        for ((u, v), value) in component.pattern.positions().zip(slots) {
            let value = value * family.unit[u] * family.unit[v];
            self.state.sigma[(clique[u], clique[v])] = value;
            self.state.sigma[(clique[v], clique[u])] = value;
        }
        Ok(())
    }

    /// Hands the edges of `v` to the tableau. Proposals may depend on the graph that remains.
    fn detach(&mut self, v: usize) {
        self.tableau.reset(&self.state, &self.neighbours[v]);
        self.neighbours[v].clear();
        for &u in &self.tableau.members {
            self.neighbours[u].retain(|&w| w != v);
        }
    }

    fn move_edges(&mut self, v: usize) {
        self.detach(v);
        if self.space.moves.sets {
            (0..SET_MOVES).for_each(|_| self.toggle_set(v));
        }
        self.flip_each(v);
        self.neighbours[v].clone_from(&self.tableau.members);
        for &u in &self.tableau.members {
            self.neighbours[u].push(v);
        }
    }

    fn is_movable(&self, v: usize, u: usize) -> bool {
        u != v
            && self.space.rule(u, v) == Rule::Free
            && self.neighbours[u].len() < self.space.largest_degree
    }

    /// The log score of a row with `degree` neighbours, up to the current `log |M_AA|`.
    #[inline]
    fn score(&self, degree: usize, effect: Effect) -> f64 {
        let shape = 0.5 * (self.space.exponent - degree as f64) - 1.0;
        let size_score = self.size_scores.get(degree).copied().unwrap_or(f64::NEG_INFINITY);
        size_score - 0.5 * effect.log_det - shape * effect.residual.ln()
    }

    fn current_score(&self) -> f64 {
        self.score(
            self.tableau.members.len(),
            Effect { log_det: 0.0, residual: self.tableau.residual },
        )
    }

    #[inline]
    fn toggled_score(&self, u: usize) -> f64 {
        let (growth, residual) = self.tableau.single(u);
        let degree = self.tableau.members.len();
        let degree = if self.tableau.contains(u) { degree - 1 } else { degree + 1 };
        self.score(degree, Effect { log_det: growth.ln(), residual })
    }

    /// A test for weak candidates: if adding one leaves more than the first value as residual, its
    /// odds are below the root of the second value over the growth of `|M_AA|`.
    fn weak_candidates(&self, current: f64) -> (f64, f64) {
        let residual = self.tableau.residual * (-3.0 / self.space.exponent).exp();
        let score = self.score(self.tableau.members.len() + 1, Effect { log_det: 0.0, residual });
        (residual, (2.0 * (score - current)).exp())
    }

    /// Draws each membership from its conditional.
    fn flip_each(&mut self, v: usize) {
        let mut current = self.current_score();
        let mut weak = self.weak_candidates(current);
        for u in 0..self.neighbours.len() {
            let (chance, (growth, residual)) = (uniform(&mut self.rng), self.tableau.single(u));
            // Most candidates are turned down here, without a logarithm.
            let is_hopeless =
                !self.tableau.contains(u) && residual > weak.0 && chance * chance * growth > weak.1;
            if !is_hopeless
                && self.is_movable(v, u)
                && chance * (1.0 + (current - self.toggled_score(u)).exp()) < 1.0
            {
                self.tableau.toggle(&self.state, u);
                current = self.current_score();
                weak = self.weak_candidates(current);
            }
        }
    }

    /// Joins `v` to a whole set or parts it from one: a cluster, or a vertex with its neighbours.
    fn toggle_set(&mut self, v: usize) {
        let mut set = std::mem::take(&mut self.set);
        let (p, clusters) = (self.neighbours.len(), &self.space.clusters);
        match below(p + clusters.len(), &mut self.rng) {
            u if u < p => {
                set.clone_from(&self.neighbours[u]);
                set.push(u);
            }
            index => set.clone_from(&clusters[index - p]),
        }
        set.retain(|&u| self.is_movable(v, u));
        let inside = set.iter().filter(|&&u| self.tableau.contains(u)).count();
        if set.len() > 1 && (inside == 0 || inside == set.len()) {
            let degree = self.tableau.members.len() + set.len() - 2 * inside;
            let effect = self.tableau.joint(&self.state, &set);
            if uniform(&mut self.rng).ln() < self.score(degree, effect) - self.current_score() {
                set.iter().for_each(|&u| self.tableau.toggle(&self.state, u));
            }
        }
        self.set = set;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::View;
    use crate::random::streams;
    use crate::search::{Moves, Settings};

    /// A proposal that depended on the row's own neighbours would have no reverse move.
    #[test]
    fn proposals_do_not_see_the_row_that_they_change() {
        let (none, control) = (Graph::new(3, []), Control::default());
        let settings = Settings {
            seed: 1,
            chains: 1,
            iter: 1,
            warmup: 0,
            exponent: 20.0,
            log_edge_weight: 0.0,
            largest_degree: 2,
            required: &none,
            forbidden: &none,
            moves: Moves { sets: true, cliques: true, warm_start: true },
        };
        let space =
            Space::new(View { values: &[1.0, 2.0, 3.0], rows: 1 }, &settings, &control).unwrap();
        let triangle = vec![vec![1, 2], vec![0, 2], vec![0, 1]];
        let mut walker = Walker::new(&space, triangle, streams(1).next().unwrap());
        walker.state.refresh(&space.density(), &control).unwrap();
        walker.state.take_row(0, &[1, 2], &space.density());
        walker.detach(0);
        assert_eq!(walker.neighbours, [vec![], vec![2], vec![1]]);
        assert_eq!(walker.tableau.members, [1, 2]);
    }
}
