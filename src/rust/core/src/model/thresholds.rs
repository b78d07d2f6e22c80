//! Ordered categories: a latent value, cut at thresholds.
//!
//! Up to two thresholds of a variable are fixed, which sets its location and scale and leaves its
//! mean and variance free, as the other steps need them. Draws are reported with unit variance.

use super::block::Block;
use super::item::{Item, Normals};
use super::settings::Model;
use super::state::State;
use super::step::{Context, Extent, HeldRows, Quantity, RowPart, RowStep, Units};
use crate::covariance::{Conditional, Saved};
use crate::error::Result;

/// Each setting has a column for every variable: the `categories` of its cells, counted from 1 with
/// zero for none, where its `thresholds` start, and which of those are `free` to move.
pub(super) fn part<'a>(model: &'a Model) -> Option<RowPart<'a>> {
    let settings = model.row_part("items")?;
    let [categories, thresholds, free] =
        ["categories", "thresholds", "free"].map(|name| settings.get(name));
    let width = thresholds.rows;
    Some(RowPart {
        // A draw's units depend on its factors and tails, so it needs one chain.
        couples: true,
        held_rows: HeldRows::All,
        quantities: vec![Quantity { name: "thresholds", extent: Extent::EachVariable(width) }],
        working_numbers: 3 * categories.values.len(),
        saved_numbers: categories.values.len(),
        start: Box::new(move |block, _| {
            let item = |(local, &v): (usize, &usize)| {
                let mut cells = Vec::<Vec<_>>::new();
                for (row, &origin) in block.rows.origins.iter().enumerate() {
                    if let Some(index) = (categories.column(v)[origin] as usize).checked_sub(1) {
                        cells.resize(cells.len().max(index + 1), Vec::new());
                        cells[index].push((row, block.rows.values.column(local)[row]));
                    }
                }
                Item::new(&cells, thresholds.column(v), free.column(v))
            };
            let items = block.variables.iter().enumerate().map(item).collect();
            Some(Box::new(Thresholds { block, items, width }))
        }),
    })
}

struct Thresholds<'a> {
    block: &'a Block,
    /// By variable, and the most thresholds that any has.
    items: Vec<Item>,
    width: usize,
}

impl RowStep for Thresholds<'_> {
    /// Given the rest of its row, a latent value `z` is normal with the precision `w Ω_vv` and the
    /// mean `z - (Ω e)_v / Ω_vv`, cut to its category. The stored residuals are `√w e`.
    fn draw(&mut self, state: &mut State, context: &mut Context) -> Result<()> {
        let (roots, mut normals) = (&state.root_weights, Normals::default());
        let inverse_roots = Vec::from_iter(roots.iter().map(|root| 1.0 / root));
        context.psi.scan(&mut state.residuals, |given, residuals| {
            let Conditional { variable, precision, gradient } = given;
            let (item, variance, root) =
                (&mut self.items[variable], 1.0 / precision, precision.sqrt());
            normals.means.resize(item.rows.len(), 0.0);
            normals.roots.resize(item.rows.len(), 0.0);
            for (i, (&row, value)) in item.rows.iter().zip(&item.values).enumerate() {
                normals.means[i] = value - variance * gradient[row] * inverse_roots[row];
                normals.roots[i] = root * roots[row];
                // The old value leaves the residual here, and the new one enters it below.
                residuals[row] -= roots[row] * value;
            }
            item.draw(&mut normals, context.rng);
            for (&row, value) in item.rows.iter().zip(&item.values) {
                residuals[row] += roots[row] * value;
            }
        });
        context.control.check()
    }

    /// Each cell takes random numbers and a square root.
    fn cell_work(&self) -> usize {
        200
    }

    /// Gives each ordered variable unit variance.
    fn adjust(&self, variances: &[f64], units: &mut Units) {
        for v in (0..self.items.len()).filter(|&v| !self.items[v].rows.is_empty()) {
            let sd = units.spread[v] * variances[v].sqrt();
            units.spread[v] /= sd;
            units.location[v] /= sd;
        }
    }

    fn record(&self, _: &State, units: &Units, draw: &mut Vec<f64>) {
        for (item, unit) in self.items.iter().zip(&units.location) {
            draw.extend((0..self.width).map(|j| item.thresholds.get(j).map_or(0.0, |x| x * unit)));
        }
    }

    fn save(&self, state: &State, units: &Units, saved: &mut Saved) {
        let rows = state.root_weights.len();
        saved
            .put("units", self.block.variables.iter().copied().zip(units.location.iter().copied()));
        saved.put_all("latent", std::iter::repeat(0.0).take(rows * self.items.len()));
        for (item, &v) in self.items.iter().zip(&self.block.variables) {
            saved.put("thresholds", (v * self.width..).zip(item.thresholds.iter().copied()));
            saved.put(
                "latent",
                item.rows.iter().map(|row| v * rows + row).zip(item.values.iter().copied()),
            );
        }
    }

    fn restore(&mut self, state: &mut State, saved: &Saved, _: &mut Context) -> Result<()> {
        let rows = state.root_weights.len();
        for (local, (item, &v)) in self.items.iter_mut().zip(&self.block.variables).enumerate() {
            for (j, threshold) in item.thresholds.iter_mut().enumerate() {
                *threshold = saved.get("thresholds", v * self.width + j)?;
            }
            for (row, value) in item.rows.iter().zip(&mut item.values) {
                let old = std::mem::replace(value, saved.get("latent", v * rows + *row)?);
                state.residuals.column_mut(local)[*row] +=
                    state.root_weights[*row] * (*value - old);
            }
        }
        Ok(())
    }
}
