//! Redrawing one row of `Ψ`: its neighbours with their covariances integrated out, then those
//! covariances, and then its conditional variance `γ`.
//!
//! With row `v` taken out, `Ω` is the inverse of the rest. If the row has the covariances `ψ` at
//! its neighbours, then `x_v ~ Normal(X Ω ψ, γ)`: a regression on the neighbours' columns of `X Ω`.
//! The prior's scale adds `Ω Ω` to their Gram matrix, and 1 to the sum of squares.

use super::candidates::Candidates;
use super::settings::SearchSettings;
use super::tally::Tally;
use crate::covariance::by_rows::{Blocks, Regression, Regressors, Slab, Sparse};
use crate::error::{positive, Result};
use crate::linalg::{dot, Columns};
use crate::random::{below, inverse_gamma, Rng};

/// How many sets each row is offered in a sweep.
const SET_MOVES: usize = 2;

/// One set in so many is a cluster of the partner, if it has any. The rest are its neighbours.
const CLUSTER_ONE_IN: usize = 3;

/// What holds still during a sweep.
#[derive(Clone, Copy)]
pub(super) struct Target<'a> {
    pub(super) settings: &'a SearchSettings,
    pub(super) x: &'a Columns,
    /// `c`.
    pub(super) exponent: f64,
    pub(super) slab: Slab,
}

/// The regressors of one row.
struct Neighbours<'a> {
    blocks: &'a Blocks,
    response: &'a [f64],
    slab: Slab,
}

impl<'a> Neighbours<'a> {
    fn of(v: usize, blocks: &'a Blocks, target: Target<'a>) -> Self {
        Self { blocks, response: target.x.padded(v), slab: target.slab }
    }
}

impl Regressors for Neighbours<'_> {
    fn slab(&self, _: usize) -> Slab {
        self.slab
    }

    fn products(&self, members: &[usize], u: usize, row: &mut [f64]) -> f64 {
        self.blocks.gram_row(members, u, self.response, row)
    }
}

pub(super) struct RowUpdate {
    pub(super) psi: Sparse,
    pub(super) blocks: Blocks,
    pub(super) candidates: Candidates,
    pub(super) is_learning: bool,
    pub(super) tally: Tally,
    /// By vertex, the clusters that hold it.
    clusters_of: Vec<Vec<usize>>,
    regression: Regression,
    /// Room for the partners of one move, and for `ψ`.
    list: Vec<usize>,
    values: Vec<f64>,
}

impl RowUpdate {
    /// Starts at the identity matrix, on the required edges.
    pub(super) fn new(settings: &SearchSettings) -> Self {
        let p = settings.required.size();
        let (mut psi, mut clusters_of) = (Sparse::identity(p), vec![Vec::new(); p]);
        settings.required.edges().for_each(|(u, v)| psi.join(u, v, 0.0));
        for (index, cluster) in settings.clusters.iter().enumerate() {
            cluster.iter().for_each(|&v| clusters_of[v].push(index));
        }
        Self {
            psi,
            blocks: Blocks::default(),
            candidates: Candidates::new(p, settings.moves),
            is_learning: false,
            tally: Tally::default(),
            clusters_of,
            regression: Regression::default(),
            list: Vec::new(),
            values: Vec::new(),
        }
    }

    /// Redraws row `v`. Since `|Ψ| = γ |rest|`, and `tr(Ψ⁻¹ U)` splits likewise, the row's part of
    /// the target is
    ///
    /// ```text
    /// γ^(-c/2) exp(-(|x_v - X Ω ψ|² + |Ω ψ|² + 1) / 2γ) · a slab for each entry of ψ.
    /// ```
    ///
    /// At a fixed `γ` that is normal in `ψ`, and at a fixed `ψ` inverse gamma in `γ`.
    pub(super) fn draw(&mut self, v: usize, target: Target, rng: &mut Rng) -> Result<()> {
        // 1. Take the row out, and start the regression on its present neighbours.
        let (x, gamma) = (target.x.padded(v), self.blocks.take_row(v));
        self.regression.start(gamma);
        for u in self.psi.neighbours(v) {
            self.regression.push(u, &Neighbours::of(v, &self.blocks, target));
        }

        // 2. Add and drop neighbours, with `ψ` integrated out. Proposals may depend on the graph
        // that remains. One that saw the row's own edges would have no reverse move.
        self.psi.isolate(v);
        if target.settings.moves.sets {
            (0..SET_MOVES).for_each(|_| self.toggle_set(v, target, rng));
        }
        self.toggle_each(v, target, rng);

        // 3. Draw `ψ`, and then `γ ~ InvGamma(c/2 - 1, residual/2)`. The regression counted the
        // slab as a ridge, but the slab does not involve `γ`, so that penalty comes off.
        let (members, beta) = (&self.regression.members, &mut self.values);
        let explained = self.regression.draw(beta, rng);
        let penalty = gamma * target.slab.precision * dot(beta, beta);
        let residual = 1.0 + dot(x, x) - explained - penalty;
        let gamma = positive(inverse_gamma(0.5 * target.exponent - 1.0, 0.5 * residual, rng), v)?;

        // 4. Put the row back.
        self.psi.variances[v] = self.blocks.put_row(v, x, members, beta, gamma);
        members.iter().zip(&*beta).for_each(|(&u, &value)| self.psi.join(u, v, value));
        Ok(())
    }

    /// Proposes to drop every edge, and to add those that the candidates list. The warm-up learns
    /// from their odds which pairs are likely, and later sweeps tally them.
    fn toggle_each(&mut self, v: usize, target: Target, rng: &mut Rng) {
        let mut list = std::mem::take(&mut self.list);
        self.candidates.list(v, &self.regression.members, &mut list, rng);
        for (at, &u) in list.iter().enumerate() {
            if let Some(&next) = list.get(at + 1) {
                self.blocks.g.prefetch(next);
            }
            let (is_present, degree) =
                (self.regression.index_of(u).is_some(), self.regression.members.len());
            let other_edges = if is_present { degree - 1 } else { degree };
            let can_toggle = target.settings.can_join(&self.psi, v, u)
                && other_edges < target.settings.largest_degree();
            let place = self.candidates.place(v, u).filter(|_| can_toggle);
            if !self.is_learning && place.is_none() && is_present {
                self.tally.count(u, v);
            }
            if !can_toggle {
                continue;
            }
            let neighbours = &Neighbours::of(v, &self.blocks, target);
            let log_odds =
                self.regression.toggle(u, self.candidates.log_hastings(place), neighbours, rng);
            match place {
                Some(place) if !self.is_learning => self.tally.weigh(v, place, log_odds),
                None if self.is_learning => self.candidates.learn(u, v, log_odds),
                _ => {}
            }
        }
        self.list = list;
    }

    /// Joins `v` to a whole set or parts it from one: a partner with its neighbours or its cluster.
    fn toggle_set(&mut self, v: usize, target: Target, rng: &mut Rng) {
        let Some(u) = self.candidates.partner(v, rng) else {
            return;
        };
        let mut set = std::mem::take(&mut self.list);
        set.clear();
        match self.clusters_of[u].get(below(CLUSTER_ONE_IN * self.clusters_of[u].len(), rng)) {
            Some(&cluster) => set.extend(&target.settings.clusters[cluster]),
            None => set.extend(self.psi.neighbours(u).chain([u])),
        }
        set.retain(|&u| target.settings.can_join(&self.psi, v, u));
        let outside = self.regression.members.iter().filter(|u| !set.contains(u)).count();
        if set.len() > 1 && outside + set.len() <= target.settings.largest_degree() {
            self.regression.toggle_set(&set, &Neighbours::of(v, &self.blocks, target), rng);
        }
        self.list = set;
    }
}
