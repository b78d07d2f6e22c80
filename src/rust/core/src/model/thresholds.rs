//! Ordered categories: a latent value, cut at thresholds.
//!
//! Up to two thresholds of a variable are fixed, which sets its location and scale and leaves its
//! mean and variance free, as the other steps need them. Draws are reported with unit variance. The
//! other thresholds move with the latent values integrated out (Cowles 1996).

use super::block::Block;
use super::settings::{Items, Model};
use super::state::State;
use super::step::{Context, Extent, Quantity, RowPart, RowStep, Units};
use crate::covariance::{Conditional, Saved};
use crate::error::Result;
use crate::linalg::View;
use crate::random::{accept, normal, Interval, Rng};

/// The prior standard deviation of a free threshold.
const PRIOR_SPREAD: f64 = 3.0;

pub(super) fn part<'a>(model: &'a Model) -> Option<RowPart<'a>> {
    let Items { categories, thresholds, free } = model.items?;
    let width = thresholds.rows;
    Some(RowPart {
        // A draw's units depend on its factors and tails, so it needs one chain.
        couples: true,
        needs_every_row: true,
        quantities: vec![Quantity { name: "thresholds", extent: Extent::EachVariable(width) }],
        working_numbers: 3 * categories.values.len(),
        saved_numbers: categories.values.len(),
        start: Box::new(move |block, _| {
            let item = |v| Item::new(block, v, categories, (thresholds, free));
            let items = (0..block.variables.len()).map(item).collect();
            Some(Box::new(Thresholds { block, items, width, sweeps: 0 }))
        }),
    })
}

/// One variable. A continuous one has no categories.
struct Item {
    /// By category, the row and the latent value of each cell.
    cells: Vec<Vec<(usize, f64)>>,
    thresholds: Vec<f64>,
    /// The index of each free threshold, and the size of its proposals.
    free: Vec<(usize, f64)>,
}

impl Item {
    fn new(block: &Block, local: usize, categories: View, (starts, free): (View, View)) -> Self {
        let (v, mut cells) = (block.variables[local], Vec::<Vec<_>>::new());
        for (row, &origin) in block.rows.origins.iter().enumerate() {
            if let Some(index) = (categories.column(v)[origin] as usize).checked_sub(1) {
                cells.resize(cells.len().max(index + 1), Vec::new());
                cells[index].push((row, block.rows.values.column(local)[row]));
            }
        }
        let thresholds = starts.column(v)[..cells.len().saturating_sub(1)].to_vec();
        // A category tells about its ends in inverse proportion to its width.
        let information = |index: usize| {
            let is_inner = (1..thresholds.len()).contains(&index);
            let width = if is_inner { thresholds[index] - thresholds[index - 1] } else { 0.5 };
            cells[index].len() as f64 / width.min(0.8).powi(2)
        };
        let free = (0..thresholds.len()).filter(|&j| free.column(v)[j] != 0.0);
        let free = free.map(|j| (j, 2.4 / (information(j) + information(j + 1)).sqrt())).collect();
        Self { cells, thresholds, free }
    }

    /// `normal_of` gives the conditional mean and standard deviation of a cell.
    fn move_threshold(
        &mut self,
        (index, step): (usize, f64),
        normal_of: impl Fn(&(usize, f64)) -> (f64, f64),
        rng: &mut Rng,
    ) {
        let mut proposed = self.thresholds.clone();
        proposed[index] += step * normal(rng);
        if proposed.windows(2).any(|pair| pair[0] >= pair[1]) {
            return;
        }
        let squares = self.thresholds[index].powi(2) - proposed[index].powi(2);
        let mut log_ratio = 0.5 * squares / PRIOR_SPREAD.powi(2);
        for category in [index, index + 1] {
            for (mean, sd) in self.cells[category].iter().map(&normal_of) {
                let of = |cuts| Interval::of_category(cuts, category, mean, sd).log_probability();
                log_ratio += of(&proposed) - of(&self.thresholds);
            }
        }
        if accept(log_ratio, rng) {
            self.thresholds = proposed;
        }
    }
}

struct Thresholds<'a> {
    block: &'a Block,
    items: Vec<Item>,
    width: usize,
    sweeps: usize,
}

impl RowStep for Thresholds<'_> {
    fn draw(&mut self, state: &mut State, context: &mut Context) -> Result<()> {
        let (roots, rng) = (&state.root_weights, &mut *context.rng);
        let spreads = Vec::from_iter(roots.iter().map(|root| 1.0 / root));
        self.sweeps += 1;
        context.psi.scan(&mut state.residuals, |given, residuals| {
            let Conditional { variable, precision, gradient } = given;
            let (item, variance, sd) =
                (&mut self.items[variable], 1.0 / precision, precision.sqrt().recip());
            let normal_of = |&(row, value): &(usize, f64)| {
                (value - variance * gradient[row] * spreads[row], sd * spreads[row])
            };
            // One a sweep, since each costs as much as drawing all the values.
            if let Some(at) = self.sweeps.checked_rem(item.free.len()) {
                item.move_threshold(item.free[at], normal_of, rng);
            }
            for (category, cells) in item.cells.iter_mut().enumerate() {
                for cell in cells {
                    let (mean, sd) = normal_of(cell);
                    let interval = Interval::of_category(&item.thresholds, category, mean, sd);
                    let value = mean + sd * interval.sample(rng);
                    residuals[cell.0] += roots[cell.0] * (value - cell.1);
                    cell.1 = value;
                }
            }
        });
        context.control.check()
    }

    fn adjust(&self, variances: &[f64], units: &mut Units) {
        for v in (0..self.items.len()).filter(|&v| !self.items[v].cells.is_empty()) {
            let sd = units.spread[v] * variances[v].sqrt();
            units.spread[v] /= sd;
            units.location[v] /= sd;
        }
    }

    fn record(&self, units: &Units, draw: &mut Vec<f64>) {
        for (item, unit) in self.items.iter().zip(&units.location) {
            draw.extend((0..self.width).map(|j| item.thresholds.get(j).map_or(0.0, |x| x * unit)));
        }
    }

    fn save(&self, state: &State, saved: &mut Saved) {
        let rows = state.root_weights.len();
        for (item, &v) in self.items.iter().zip(&self.block.variables) {
            saved.put("thresholds", (v * self.width..).zip(item.thresholds.iter().copied()));
            saved.put("latent", item.cells.iter().flatten().map(|&(row, x)| (v * rows + row, x)));
        }
    }

    fn restore(&mut self, state: &mut State, saved: &Saved, _: &mut Context) -> Result<()> {
        let rows = state.root_weights.len();
        for (local, (item, &v)) in self.items.iter_mut().zip(&self.block.variables).enumerate() {
            for (j, threshold) in item.thresholds.iter_mut().enumerate() {
                *threshold = saved.get("thresholds", v * self.width + j)?;
            }
            for (row, value) in item.cells.iter_mut().flatten() {
                let old = std::mem::replace(value, saved.get("latent", v * rows + *row)?);
                state.residuals.column_mut(local)[*row] +=
                    state.root_weights[*row] * (*value - old);
            }
        }
        Ok(())
    }
}
