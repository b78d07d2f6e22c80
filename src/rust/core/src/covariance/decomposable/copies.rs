//! Where a tree has paths of near copies, and how often a chain visits each.
//!
//! Two vertices without an edge are uncorrelated, so the one between them can be close to only one.
//! Each way of pairing off a path of near copies is then a mode, and Gibbs sweeps do not leave it.
//! Mostly one pairing has all the mass. The warm-up finds the paths on which the chain does move,
//! and those then get most of the visits.

use super::subtree::LARGEST;
use super::sweep::Sweep;
use super::window::Window;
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

/// The promise of a window that is yet to be tried, and the most that counts. One that has a single
/// mode shows about 0.003, and one with two about 0.2.
const FIRST_PROMISE: f64 = 0.05;
const MOST_PROMISE: f64 = 0.3;

/// The mobility at which slowness alone would have a promise of 1.
const CREEPING: f64 = 0.015;

pub(super) struct Copies {
    /// Each with its centre. They are chosen once, when they are first needed.
    windows: Option<Vec<(usize, Window)>>,
    /// By centre: the mean promise of its visits in the warm-up, and their number.
    pub(super) promises: Vec<f64>,
    counts: Vec<f64>,
}

impl Copies {
    pub(super) fn new(size: usize) -> Self {
        Self { windows: None, promises: vec![FIRST_PROMISE; size], counts: vec![1.0; size] }
    }

    /// Near copies can also leave one long ridge, along which the sweeps only creep.
    pub(super) fn favour_slow(&mut self, mobilities: &[f64]) {
        for (centre, Window(members)) in self.windows.iter().flatten() {
            let least = members.iter().map(|&v| mobilities[v]).fold(1.0, f64::min);
            self.promises[*centre] += (CREEPING / least).powi(2).min(MOST_PROMISE);
        }
    }

    /// Makes a round of visits, and returns their work.
    pub(super) fn visit(
        &mut self,
        sweep: &mut Sweep,
        (density, is_learning): (&Density, bool),
        rng: &mut Rng,
        control: &Control,
    ) -> Result<usize> {
        let (pattern, p) = (sweep.pattern, sweep.pattern.size());
        let windows = self.windows.get_or_insert_with(|| find_windows(pattern, density));
        // On a small tree one visit costs many sweeps, and is made only as often as it is of use.
        let promise: f64 = windows.iter().map(|&(v, _)| self.promises[v]).sum();
        let chance = p as f64 / VISIT_COST as f64 + promise / FIRST_PROMISE;
        if windows.is_empty() || uniform(rng) > chance {
            return Ok(0);
        }
        sweep.go_up(density);
        let (mut room, mut spent, mut total_work) = (vec![0.0; p], 0, 0);
        while spent < p {
            let weights = windows.iter().map(|&(v, _)| self.promises[v].min(MOST_PROMISE));
            let (centre, window) = &windows[pick(&Vec::from_iter(weights), rng)];
            let (promise, work) = window.visit((sweep, &mut room), density, rng, control)?;
            total_work += work;
            spent += VISIT_COST + window.ancestors(pattern).count();
            if is_learning {
                self.counts[*centre] += 1.0;
                self.promises[*centre] += (promise - self.promises[*centre]) / self.counts[*centre];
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
    let rivalry = |v: usize| closest[v].get(1).map_or(0.0, |second| second.0);
    let mut centres = Vec::from_iter((0..pattern.size()).filter(|&v| rivalry(v) > CLOSE));
    centres.sort_by(|&u, &v| rivalry(v).total_cmp(&rivalry(u)));
    let (mut windows, mut is_covered) = (Vec::new(), vec![false; pattern.size()]);
    for centre in centres {
        if is_covered[centre] {
            continue;
        }
        let (mut members, mut offers) = (Vec::new(), vec![(1.0_f64, centre)]);
        while let Some((reach, v)) = offers.pop().filter(|_| members.len() < LARGEST) {
            members.push(v);
            let new = closest[v].iter().filter(|(_, u)| !members.contains(u)).take(LARGEST);
            offers.extend(new.map(|&(size, u)| (reach * size, u)));
            offers.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
        members.iter().take(CORE).for_each(|&v| is_covered[v] = true);
        members.sort_unstable();
        windows.push((centre, Window(members)));
    }
    windows
}
