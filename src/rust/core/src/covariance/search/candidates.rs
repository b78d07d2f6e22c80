//! Where a search spends its proposals.
//!
//! The *likely* pairs are proposed in every sweep, and each other pair at a low rate. The warm-up
//! chooses them. Afterwards they are fixed, so they cannot change the target.

use super::settings::Moves;
use crate::covariance::by_rows::Sparse;
use crate::error::Result;
use crate::linalg::{cross_product, dot, Columns};
use crate::random::{below, uniform, Rng};
use crate::runner::Control;

/// The columns of the correlation matrix that are held at a time.
const PANEL: usize = 256;

/// In the warm-up, a pair becomes likely once its log odds have been above this: a chance of 8%.
const LIKELY_LOG_ODDS: f64 = -2.5;

/// Among few variables, at most this share are proposed at random, and one in so many are likely
/// from the start.
const MOST_RATE: f64 = 0.25;
const CLOSEST_ONE_IN: usize = 3;

pub(super) struct Candidates {
    /// By vertex, in ascending order.
    pub(super) likely: Vec<Vec<usize>>,
    /// The chance that any other absent edge is proposed from one end.
    rate: f64,
    log_rate: f64,
    closest: usize,
}

impl Candidates {
    pub(super) fn new(size: usize, moves: Moves) -> Self {
        let random_partners = moves.random_partners.min(MOST_RATE * size as f64);
        let rate = if size <= moves.exhaustive_size { 1.0 } else { random_partners / size as f64 };
        Self { likely: vec![Vec::new(); size], rate, log_rate: rate.ln(), closest: moves.closest }
    }

    pub(super) fn promote(&mut self, u: usize, v: usize) {
        for (own, other) in [(u, v), (v, u)] {
            if let Err(at) = self.likely[own].binary_search(&other) {
                self.likely[own].insert(at, other);
            }
        }
    }

    /// Where `u` stands among the likely partners of `v`, if it does.
    pub(super) fn place(&self, v: usize, u: usize) -> Option<usize> {
        self.likely[v].binary_search(&u).ok()
    }

    /// The Hastings correction for adding the edge with this `place`. An edge is always proposed
    /// for removal, but an absent pair without a place is proposed only with probability `rate`.
    pub(super) fn log_hastings(&self, place: Option<usize>) -> f64 {
        if place.is_some() {
            0.0
        } else {
            -self.log_rate
        }
    }

    /// Takes note of the log odds of an edge, in the warm-up.
    pub(super) fn learn(&mut self, u: usize, v: usize, log_odds: f64) {
        if log_odds > LIKELY_LOG_ODDS {
            self.promote(u, v);
        }
    }

    /// Starts afresh from the present edges and the strongest correlations among the columns of `x`.
    pub(super) fn screen(&mut self, psi: &Sparse, x: &Columns, control: &Control) -> Result<()> {
        let p = x.count();
        self.likely.iter_mut().for_each(Vec::clear);
        psi.pairs().for_each(|(u, v, _)| self.promote(u, v));
        let norm = |v| dot(x.column(v), x.column(v)).sqrt().max(f64::MIN_POSITIVE);
        let (norms, count) =
            (Vec::from_iter((0..p).map(norm)), self.closest.min(p / CLOSEST_ONE_IN).max(1));
        for panel in Vec::from_iter(0..p).chunks(PANEL) {
            control.check()?;
            let products = cross_product(x, &x.select(panel));
            for (index, &v) in panel.iter().enumerate().filter(|_| p > 1) {
                let strength = |u: usize| (products.column(index)[u].abs() / norms[u], u);
                let mut others: Vec<_> = (0..p).filter(|&u| u != v).map(strength).collect();
                others.select_nth_unstable_by(count - 1, |a, b| b.0.total_cmp(&a.0));
                others[..count].iter().for_each(|&(_, u)| self.promote(u, v));
            }
        }
        Ok(())
    }

    /// About how many pairs a sweep proposes.
    pub(super) fn proposals(&self) -> usize {
        let others = (self.rate * self.likely.len() as f64) as usize;
        self.likely.iter().map(|own| own.len() + others).sum()
    }

    /// One of the likely partners of `v`.
    pub(super) fn partner(&self, v: usize, rng: &mut Rng) -> Option<usize> {
        self.likely[v].get(below(self.likely[v].len(), rng)).copied()
    }

    /// Lists the partners of `v` to consider now, in ascending order: the likely ones, those that
    /// it has, and some others by chance.
    pub(super) fn list(&self, v: usize, present: &[usize], list: &mut Vec<usize>, rng: &mut Rng) {
        list.clear();
        list.extend(self.likely[v].iter().chain(present));
        // Each variable is listed with the probability `rate`, so the gaps between them are
        // geometric.
        let (mut next, log_miss) = (0, (-self.rate).ln_1p());
        while next < self.likely.len() {
            if self.rate < 1.0 {
                next += ((1.0 - uniform(rng)).ln() / log_miss) as usize;
            }
            if next < self.likely.len() {
                list.push(next);
            }
            next += 1;
        }
        list.sort_unstable();
        list.dedup();
    }
}
