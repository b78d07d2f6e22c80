//! One ordered variable: its thresholds, and the latent value behind each of its cells.
//!
//! Given the values, a threshold could hardly move among thousands of them. So it maps those of
//! its two categories linearly, each keeping its place between their ends. That changes the log
//! density by a quadratic, of which a few sums over each category tell all.

use std::ops::Range;

use crate::linalg::{dot, slice_normals};
use crate::random::{fill_exponential, fill_uniform, slice, Rng};

/// The prior standard deviation of a free threshold.
const PRIOR_SPREAD: f64 = 3.0;

/// A slice step nearly forgets a value in a bounded category. The outer two take this many.
const OUTER_STEPS: usize = 2;

/// A threshold's slice is about this many of its standard deviations wide. To guess those, an outer
/// category counts as having the first width, and none as wider than the second, since the values'
/// own spread then limits the move.
const SLICE_DEVIATIONS: f64 = 8.0;
const OUTER_WIDTH: f64 = 0.5;
const WIDEST_TELLING: f64 = 0.8;

/// A continuous variable has no cells.
pub(super) struct Item {
    /// By cell, in order of category: its row, and its latent value.
    pub(super) rows: Vec<usize>,
    pub(super) values: Vec<f64>,
    categories: Vec<Range<usize>>,
    pub(super) thresholds: Vec<f64>,
    /// The index of each free threshold, and the width of its slices.
    free: Vec<(usize, f64)>,
}

/// The normal distribution of each cell's value given the rest of its row, and room to work in.
#[derive(Default)]
pub(super) struct Normals {
    pub(super) means: Vec<f64>,
    /// One over the standard deviation.
    pub(super) roots: Vec<f64>,
    work: [Vec<f64>; 2],
}

/// A linear map of a category's values: each `z` grows by `shift + stretch · z`.
#[derive(Clone, Copy)]
struct Map {
    shift: f64,
    stretch: f64,
}

impl Map {
    /// The one that takes a category from the `old` thresholds to the `new`. An outer category has
    /// only one, and is shifted.
    fn of(category: usize, old: &[f64], new: impl Fn(usize) -> f64) -> Self {
        let (low, high) = (category.saturating_sub(1), category.min(old.len() - 1));
        let stretch =
            if low < high { (new(high) - new(low)) / (old[high] - old[low]) - 1.0 } else { 0.0 };
        Self { shift: new(low) - old[low] - stretch * old[low], stretch }
    }
}

/// Sums over a category, weighted by precision, of `1`, `z`, `z²`, `r` and `z r`, where `z` is the
/// value and `r` its distance from the mean.
struct Sums([f64; 5]);

impl Sums {
    /// What minus the log density gains: the weighted sum of `½ d² + d r`, where `d` is what the
    /// value grows by.
    fn cost(&self, Map { shift, stretch }: Map) -> f64 {
        let squares = [0.5 * shift * shift, shift * stretch, 0.5 * stretch * stretch];
        dot(&squares, &self.0) + shift * self.0[3] + stretch * self.0[4]
    }
}

impl Item {
    /// `cells` has the row and the first value of each cell, by category.
    pub(super) fn new(cells: &[Vec<(usize, f64)>], starts: &[f64], is_free: &[f64]) -> Self {
        let thresholds = starts[..cells.len().saturating_sub(1)].to_vec();
        // Each cell of a category tells about its ends in inverse proportion to its squared width.
        let information = |index: usize| {
            let is_inner = (1..thresholds.len()).contains(&index);
            let width =
                if is_inner { thresholds[index] - thresholds[index - 1] } else { OUTER_WIDTH };
            cells[index].len() as f64 / width.min(WIDEST_TELLING).powi(2)
        };
        let slice_width =
            |j: usize| SLICE_DEVIATIONS / (information(j) + information(j + 1)).sqrt();
        let free = (0..thresholds.len()).filter(|&j| is_free[j] != 0.0);
        let free = free.map(|j| (j, slice_width(j))).collect();

        let (mut categories, mut end) = (Vec::new(), 0);
        for own in cells {
            categories.push(end..end + own.len());
            end += own.len();
        }
        let (rows, values) = cells.iter().flatten().copied().unzip();
        Self { rows, values, categories, thresholds, free }
    }

    pub(super) fn draw(&mut self, normals: &mut Normals, rng: &mut Rng) {
        self.draw_values(normals, rng);
        if !self.free.is_empty() {
            self.draw_thresholds(normals, rng);
        }
    }

    /// A slice step on each value, within its category.
    fn draw_values(&mut self, Normals { means, roots, work }: &mut Normals, rng: &mut Rng) {
        for (category, cells) in self.categories.iter().enumerate() {
            let low = category.checked_sub(1).map_or(f64::NEG_INFINITY, |j| self.thresholds[j]);
            let high = self.thresholds.get(category).copied().unwrap_or(f64::INFINITY);
            work.iter_mut().for_each(|numbers| numbers.resize(cells.len(), 0.0));
            for _ in 0..if (high - low).is_finite() { 1 } else { OUTER_STEPS } {
                fill_exponential(&mut work[0], rng);
                fill_uniform(&mut work[1], rng);
                let (means, roots) = (&means[cells.clone()], &roots[cells.clone()]);
                let values = &mut self.values[cells.clone()];
                slice_normals(values, low..high, means, roots, &work[0], &work[1]);
            }
        }
    }

    /// A slice step on each free threshold. The values follow once all have moved.
    fn draw_thresholds(&mut self, Normals { means, roots, .. }: &Normals, rng: &mut Rng) {
        let sums = Vec::from_iter(self.categories.iter().map(|cells| {
            Sums(cells.clone().fold([0.0; 5], |sums, i| {
                let (z, weight) = (self.values[i], roots[i] * roots[i]);
                let terms = [1.0, z, z * z, z - means[i], z * (z - means[i])];
                std::array::from_fn(|j| sums[j] + weight * terms[j])
            }))
        }));
        let old = self.thresholds.clone();
        for &(index, width) in &self.free {
            let log_density = |x: f64| {
                let new = |j: usize| if j == index { x } else { self.thresholds[j] };
                let of = |category: usize| {
                    let map = Map::of(category, &old, new);
                    let count = self.categories[category].len() as f64;
                    // The first term is the log Jacobian. Past a neighbour it is NaN, which is in
                    // no slice.
                    count * map.stretch.ln_1p() - sums[category].cost(map)
                };
                of(index) + of(index + 1) - 0.5 * (x / PRIOR_SPREAD).powi(2)
            };
            self.thresholds[index] = slice(self.thresholds[index], width, log_density, rng);
        }
        for (category, cells) in self.categories.iter().enumerate() {
            let Map { shift, stretch } = Map::of(category, &old, |j| self.thresholds[j]);
            self.values[cells.clone()].iter_mut().for_each(|z| *z += shift + stretch * *z);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::axpy;
    use crate::linalg::simd::FORCE_SCALAR;
    use crate::random::{normal, streams, uniform, Interval};
    use crate::testing::mean_and_error;

    /// The plain form integrates the values out, and draws them exactly given the thresholds.
    #[test]
    fn thresholds_and_values_match_the_plain_form_on_a_grid() {
        let rng = &mut streams(1).next().unwrap();
        let category = |i: usize| [0, 0, 0, 1, 1, 2, 2, 2, 2, 3, 3, 3][i];
        let means =
            Vec::from_iter((0..12).map(|i| 0.4 * category(i) as f64 - 0.5 + 0.6 * normal(rng)));
        let roots = Vec::from_iter((0..12).map(|_| 0.7 + 1.5 * uniform(rng)));
        let statistics = |cuts: &[f64], values: &[f64]| {
            [
                cuts[1],
                cuts[2],
                cuts[1] * cuts[2],
                values[0],
                values[4],
                values[6],
                values[11].powi(2),
            ]
        };
        let (mut expected, mut mass) = ([0.0; 7], 0.0);
        for i in 0..400 * 400 {
            let middle = -0.5 + (f64::from(i / 400) + 0.5) / 150.0;
            let cuts = [-0.5, middle, middle + (f64::from(i % 400) + 0.5) / 100.0];
            let interval =
                |i: usize| Interval::of_category(&cuts, category(i), means[i], 1.0 / roots[i]);
            let prior = (-(cuts[1].powi(2) + cuts[2].powi(2)) / 18.0).exp();
            let weight = prior * (0..12).map(|i| interval(i).probability()).product::<f64>();
            let values =
                Vec::from_iter((0..12).map(|i| means[i] + interval(i).sample(rng) / roots[i]));
            axpy(weight, &statistics(&cuts, &values), &mut expected);
            mass += weight;
        }
        let cells =
            Vec::from_iter((0..4).map(|own| {
                Vec::from_iter((0..12).filter(|&i| category(i) == own).map(|i| (i, 0.0)))
            }));
        let mut item = Item::new(&cells, &[-0.5, 0.0, 0.5], &[0.0, 1.0, 1.0]);
        let (mut normals, mut batches) =
            (Normals { means, roots, ..Normals::default() }, [[0.0; 7]; 40]);
        for draw in 0..20_000 {
            FORCE_SCALAR.set(draw % 2 == 0);
            item.draw(&mut normals, rng);
            axpy(
                1.0 / 500.0,
                &statistics(&item.thresholds, &item.values),
                &mut batches[draw / 500],
            );
        }
        for (at, expected) in expected.iter().enumerate() {
            // The grid's draws of the values have about the same error as the chain's.
            let (mean, error) = mean_and_error(batches.map(|batch| batch[at]));
            assert!((mean - expected / mass).abs() < 4.0 * 2_f64.sqrt() * error, "statistic {at}");
        }
    }
}
