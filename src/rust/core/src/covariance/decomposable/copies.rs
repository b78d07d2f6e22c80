//! Where a tree has paths of near copies, and how often a chain visits each.
//!
//! Two vertices without an edge are uncorrelated, so the one between them can be close to only one.
//! Each way of pairing off a path of near copies is then a mode, and Gibbs sweeps do not leave it.
//! Mostly one pairing has all the mass. The warm-up finds the paths on which the chain does move,
//! and those then get most of the visits.

use super::subtree::LARGEST;
use super::sweep::Sweep;
use super::window::{Visit, Window};
use crate::covariance::wishart::Density;
use crate::error::Result;
use crate::linalg::Pattern;
use crate::random::{pick, uniform, Rng};
use crate::runner::Control;

/// The least correlation of near copies, in the posterior's scale matrix.
const CLOSE: f64 = 0.8;

/// A window needs no other centred on this many of its closest vertices.
const CORE: usize = 4;

/// A visit takes about as long as a sweep over this many vertices and the window's ancestors. A
/// round of visits takes about as long as one whole sweep.
const VISIT_COST: usize = 400;

/// The weight of a window that is yet to be tried, and the most that counts. One that has a single
/// mode gets about 0.003, and one with two about 0.2.
const FIRST_WEIGHT: f64 = 0.05;
const MOST_WEIGHT: f64 = 0.3;

/// A window gains the weight 1 if its slowest edge has this mobility, which is one less its
/// autocorrelation.
const SLOW_MOBILITY: f64 = 0.015;

pub(super) struct Copies {
    /// Each with its centre. They are chosen once, when they are first needed.
    windows: Option<Vec<(usize, Window)>>,
    /// By centre, the weight with which its window is picked: the mean of [`Visit::jump`] in the
    /// warm-up, over so many `counts`.
    pub(super) weights: Vec<f64>,
    counts: Vec<f64>,
}

impl Copies {
    pub(super) fn new(size: usize) -> Self {
        Self { windows: None, weights: vec![FIRST_WEIGHT; size], counts: vec![1.0; size] }
    }

    /// Near copies can also leave one long ridge, along which the sweeps move slowly.
    pub(super) fn favour_slow(&mut self, mobilities: &[f64]) {
        let Some(windows) = &self.windows else {
            return;
        };
        for (centre, Window(members)) in windows {
            let least = members.iter().map(|&v| mobilities[v]).fold(1.0, f64::min);
            self.weights[*centre] += (SLOW_MOBILITY / least).powi(2).min(MOST_WEIGHT);
        }
    }

    /// Makes a round of visits, and returns their work. The weights change only while the chain
    /// `is_learning`, so afterwards the choice of windows does not depend on its state.
    pub(super) fn visit(
        &mut self,
        sweep: &mut Sweep,
        density: &Density,
        is_learning: bool,
        rng: &mut Rng,
        control: &Control,
    ) -> Result<usize> {
        let (pattern, p) = (sweep.pattern, sweep.pattern.size());
        let windows = self.windows.get_or_insert_with(|| find_windows(pattern, density));
        // On a small tree one visit costs many sweeps, and is made only as often as it is of use.
        let total_weight: f64 = windows.iter().map(|&(v, _)| self.weights[v]).sum();
        let chance = p as f64 / VISIT_COST as f64 + total_weight / FIRST_WEIGHT;
        if windows.is_empty() || uniform(rng) > chance {
            return Ok(0);
        }
        sweep.go_up(density);
        let (mut scratch, mut spent, mut total_work) = (vec![0.0; p], 0, 0);
        while spent < p {
            let weights = windows.iter().map(|&(v, _)| self.weights[v].min(MOST_WEIGHT));
            let (centre, window) = &windows[pick(&Vec::from_iter(weights), rng)];
            let Visit { jump, work } = window.visit(sweep, &mut scratch, density, rng, control)?;
            total_work += work;
            spent += VISIT_COST + window.ancestors(pattern).count();
            if is_learning {
                self.counts[*centre] += 1.0;
                self.weights[*centre] += (jump - self.weights[*centre]) / self.counts[*centre];
            }
        }
        Ok(total_work)
    }
}

/// By vertex, its neighbours with the sizes of their correlations, largest first. Vertices in a
/// triangle are left out.
fn closest_neighbours(pattern: &Pattern, density: &Density) -> Vec<Vec<(f64, usize)>> {
    let is_single = |v: usize| pattern.later(v).len() <= 1;
    let is_in_tree = |v| is_single(v) && pattern.earlier(v).iter().all(|&(u, _)| is_single(u));
    let in_tree = Vec::from_iter((0..pattern.size()).map(is_in_tree));
    let mut closest = vec![Vec::new(); pattern.size()];
    for (u, v) in pattern.positions().filter(|&(u, v)| u != v && in_tree[u] && in_tree[v]) {
        let size = density.scale(u, v).abs() / (density.scale(u, u) * density.scale(v, v)).sqrt();
        closest[u].push((size, v));
        closest[v].push((size, u));
    }
    closest.iter_mut().for_each(|own| own.sort_by(|a, b| b.0.total_cmp(&a.0)));
    closest
}

/// Round each vertex with two near copies, the vertices that it has the closest paths to.
fn find_windows(pattern: &Pattern, density: &Density) -> Vec<(usize, Window)> {
    let closest = closest_neighbours(pattern, density);
    let second_correlation = |v: usize| closest[v].get(1).map_or(0.0, |second| second.0);
    let mut centres =
        Vec::from_iter((0..pattern.size()).filter(|&v| second_correlation(v) > CLOSE));
    centres.sort_by(|&u, &v| second_correlation(v).total_cmp(&second_correlation(u)));
    let (mut windows, mut is_covered) = (Vec::new(), vec![false; pattern.size()]);
    for centre in centres {
        if is_covered[centre] {
            continue;
        }
        // A best-first search, in which a path's length is the product of its correlations.
        let (mut members, mut frontier) = (Vec::new(), vec![(1.0_f64, centre)]);
        while let Some((product, v)) = frontier.pop().filter(|_| members.len() < LARGEST) {
            members.push(v);
            let new = closest[v].iter().filter(|(_, u)| !members.contains(u)).take(LARGEST);
            frontier.extend(new.map(|&(size, u)| (product * size, u)));
            frontier.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
        members.iter().take(CORE).for_each(|&v| is_covered[v] = true);
        members.sort_unstable();
        windows.push((centre, Window(members)));
    }
    windows
}
