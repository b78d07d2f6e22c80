//! The normalising constant when `U` is the identity, by sequential Monte Carlo over the vertices.
//!
//! Each vertex's conditional variance is drawn from the inverse gamma that it would have in a
//! Hasse order. What that leaves over is a weight between 0 and 1, so no weight can dominate.

use std::f64::consts::{LN_2, TAU};
use std::ops::RangeInclusive;

use super::refine::{normalise, Estimator};
use crate::error::{positive, Result};
use crate::graph::{Component, Kind};
use crate::linalg::{axpy, dot, Cholesky};
use crate::random::{inverse_gamma, normal, uniform, Rng};
use crate::runner::Control;

/// The most numbers that the particles of one run may hold.
const MOST_STORED: usize = 1 << 22;

/// The log constant if every weight were 1.
pub(super) fn log_bound(component: &Component, shape: &[f64]) -> f64 {
    let term = |v: usize| {
        let a = 0.5 * (shape[v] - component.shape_bound(v));
        libm::lgamma(a) + a * LN_2 + 0.5 * component.graph.earlier(v).len() as f64 * TAU.ln()
    };
    (0..component.size()).map(term).sum()
}

/// Estimates the mean weight. The effort is the number of particles.
pub(super) struct Particles<'a> {
    component: &'a Component,
    gamma_shapes: Vec<f64>,
}

/// Weights, and the log of the mean weights that resampling has set aside.
struct Weights {
    logs: Vec<f64>,
    banked: f64,
}

impl Weights {
    /// Resamples systematically once the effective number of particles has halved.
    /// Each array holds a block of equal length for every particle.
    fn resample<'a>(&mut self, arrays: impl Iterator<Item = &'a mut Vec<f64>>, rng: &mut Rng) {
        let (mut weights, count) = (self.logs.clone(), self.logs.len());
        let log_mean = normalise(&mut weights);
        if !log_mean.is_finite() || dot(&weights, &weights) < 2.0 * count as f64 {
            return;
        }
        self.banked += log_mean;
        self.logs.fill(0.0);
        let (mut ancestors, mut reached) = (Vec::with_capacity(count + 1), uniform(rng));
        for (particle, weight) in weights.iter().enumerate() {
            reached += weight;
            ancestors.resize(reached as usize, particle);
        }
        ancestors.resize(count, count - 1);
        for array in arrays {
            let block = array.len() / count;
            *array =
                ancestors.iter().flat_map(|&i| &array[i * block..][..block]).copied().collect();
        }
    }
}

impl<'a> Particles<'a> {
    pub(super) fn new(component: &'a Component, shape: &[f64]) -> Self {
        let gamma_shapes =
            (0..component.size()).map(|v| 0.5 * (shape[v] - component.shape_bound(v)));
        Self { component, gamma_shapes: gamma_shapes.collect() }
    }

    /// Down the elimination tree, where vertex `v` has the weight `(|Ω[P, P]| ∏_P D)^(-1/2)`.
    ///
    /// A front holds the rows of the Cholesky factor of `Ω[F, F]`, each followed by its `D^(-1/2)`.
    /// Rotations keep the pivots accurate even where the shapes are barely proper.
    fn by_columns(&self, weights: &mut Weights, rng: &mut Rng, control: &Control) -> Result<()> {
        let pattern = &self.component.pattern;
        let mut open: Vec<(usize, Vec<f64>)> = Vec::new();
        let mut rows = Vec::new();
        for v in (0..pattern.size()).rev() {
            control.check()?;
            let (later, stride) = (pattern.later(v), pattern.later(v).len() + 2);
            let mut fronts = vec![0.0; weights.logs.len() * (stride - 1) * stride];
            if let Some((parent, above)) = open.last() {
                let start = pattern.below(*parent).start;
                let places: Vec<_> =
                    later.iter().map(|&u| pattern.slot(u, *parent) - start).collect();
                let wide = pattern.later(*parent).len() + 2;
                let pairs =
                    above.chunks((wide - 1) * wide).zip(fronts.chunks_mut((stride - 1) * stride));
                for ((above, front), log) in pairs.zip(&mut weights.logs) {
                    rows.clear();
                    rows.extend(places.iter().flat_map(|&place| &above[place * wide..][..wide]));
                    let mut weight = 1.0;
                    for (i, &place) in places.iter().enumerate() {
                        rotate_onto_diagonal(&mut rows[i * wide..], wide, i, place);
                        let (row, own) =
                            (&rows[i * wide..][..wide], &mut front[i * stride..][..stride]);
                        own[..=i].copy_from_slice(&row[..=i]);
                        own[stride - 1] = row[wide - 1];
                        if row[i].abs() > row[wide - 1] {
                            weight *= row[wide - 1] / row[i].abs();
                        }
                    }
                    *log += f64::ln(weight);
                }
                // The heavy child comes last, and is the earliest neighbour that has this parent.
                let is_child = |u: &usize| self.component.graph.parent(*u) == Some(*parent);
                if !self
                    .component
                    .graph
                    .earlier(*parent)
                    .iter()
                    .take_while(|&&u| u < v)
                    .any(is_child)
                {
                    open.pop();
                }
            }
            if !pattern.earlier(v).is_empty() {
                for front in fronts.chunks_mut((stride - 1) * stride) {
                    let own = &mut front[later.len() * stride..];
                    own[..later.len()].fill_with(|| normal(rng));
                    own[later.len()..]
                        .fill(inverse_gamma(self.gamma_shapes[v], 0.5, rng).powf(-0.5));
                }
                open.push((v, fronts));
            }
            weights.resample(open.iter_mut().map(|(_, fronts)| fronts), rng);
        }
        Ok(())
    }

    /// Along the rows of `Σ`, where vertex `v` has the weight `|(Ω Ω)[J, J]|^(-1/2) / ∏_J γ`.
    ///
    /// A particle holds the inverse `Ω` of the rows so far, and then their `log γ`.
    fn by_rows(&self, weights: &mut Weights, rng: &mut Rng, control: &Control) -> Result<()> {
        let p = self.component.size();
        let mut particles = vec![0.0; weights.logs.len() * p * (p + 1)];
        let (mut gram, mut row, mut b) = (Cholesky::default(), Vec::new(), Vec::new());
        for v in 0..p {
            let earlier = self.component.graph.earlier(v);
            for (particle, log) in particles.chunks_mut(p * (p + 1)).zip(&mut weights.logs) {
                control.check()?;
                let (omega, log_gammas) = particle.split_at_mut(p * p);
                gram.clear();
                for &u in earlier {
                    positive(
                        gram.push(|j| dot(&omega[u * p..][..v], &omega[earlier[j] * p..])),
                        v,
                    )?;
                    *log -= log_gammas[u];
                }
                *log -= 0.5 * gram.log_det(earlier.len());
                let gamma = positive(inverse_gamma(self.gamma_shapes[v], 0.5, rng), v)?;
                log_gammas[v] = gamma.ln();
                row.clear();
                row.extend(earlier.iter().map(|_| gamma.sqrt() * normal(rng)));
                gram.backward(&mut row);
                b.clear();
                b.resize(v, 0.0);
                for (&u, &value) in earlier.iter().zip(&row) {
                    axpy(value, &omega[u * p..][..v], &mut b);
                }
                b.push(-1.0);
                for (column, &entry) in
                    omega.chunks_mut(p).zip(&b).filter(|(_, &entry)| entry != 0.0)
                {
                    axpy(entry / gamma, &b, column);
                }
            }
            weights.resample(std::iter::once(&mut particles), rng);
        }
        Ok(())
    }

    /// The numbers that one particle holds and touches at a vertex, at most.
    fn footprint(&self, v: usize) -> usize {
        match self.component.kind {
            Kind::General => self.component.size().pow(2),
            _ => (self.component.graph.later(v).len() + 2).pow(2),
        }
    }
}

/// Rotates columns `i + 1 ..= last` into column `i`, so that the first of `rows` ends there.
fn rotate_onto_diagonal(rows: &mut [f64], stride: usize, i: usize, last: usize) {
    for column in i + 1..=last {
        let length = (rows[i].powi(2) + rows[column].powi(2)).sqrt();
        if length > 0.0 {
            let (cos, sin) = (rows[i] / length, rows[column] / length);
            for row in rows.chunks_mut(stride) {
                (row[i], row[column]) =
                    (cos * row[i] + sin * row[column], cos * row[column] - sin * row[i]);
            }
        }
    }
}

impl Estimator for Particles<'_> {
    fn efforts(&self) -> RangeInclusive<usize> {
        let largest = (0..self.component.size()).map(|v| self.footprint(v)).max().unwrap_or(1);
        let most = (MOST_STORED / largest).clamp(4, 1 << 14);
        most.min(16)..=most
    }

    fn cost(&self) -> f64 {
        let each = if self.component.kind == Kind::General { 0.2 } else { 4.0 };
        (0..self.component.size()).map(|v| 1e-9 * (100.0 + each * self.footprint(v) as f64)).sum()
    }

    fn run(&self, effort: usize, rng: &mut Rng, control: &Control) -> Result<f64> {
        let mut weights = Weights { logs: vec![0.0; effort], banked: 0.0 };
        match self.component.kind {
            Kind::General => self.by_rows(&mut weights, rng, control)?,
            _ => self.by_columns(&mut weights, rng, control)?,
        }
        // Every weight can underflow, which is a legitimate estimate of zero.
        Ok((weights.banked + normalise(&mut weights.logs)).max(f64::MIN / 1e200))
    }
}
