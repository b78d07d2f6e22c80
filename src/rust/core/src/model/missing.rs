//! Values that are missing at random, each drawn given the rest of its row.

use super::block::Block;
use super::settings::Model;
use super::state::State;
use super::step::{Context, HeldRows, RowPart, RowStep, Units};
use crate::covariance::Saved;
use crate::error::Result;
use crate::linalg::View;
use crate::random::normal;

/// The scans that stand in for missing values that a stored chain did not keep.
const SETTLING_SCANS: usize = 200;

pub(super) fn part<'a>(model: &'a Model) -> Option<RowPart<'a>> {
    let (data, mut firsts) = (model.conjugate.rows, vec![0]);
    if !data.values.iter().any(|x| x.is_nan()) {
        return None;
    }
    // By variable, the rank of its first gap.
    for v in 0..model.size() {
        firsts.push(firsts[v] + data.column(v).iter().filter(|x| x.is_nan()).count());
    }
    let gaps = firsts[model.size()];
    Some(RowPart {
        couples: false,
        held_rows: HeldRows::None,
        quantities: Vec::new(),
        working_numbers: 2 * gaps,
        saved_numbers: gaps,
        start: Box::new(move |block, _| {
            let cells: Vec<_> =
                block.variables.iter().map(|&v| find_cells(block, data, v, firsts[v])).collect();
            let is_needed = cells.iter().any(|cells| !cells.is_empty());
            is_needed.then(|| Box::new(Missing { cells }) as Box<dyn RowStep>)
        }),
    })
}

/// A gap's row in the block, and its rank among all gaps of the data, column by column.
struct Cell {
    row: usize,
    rank: usize,
}

fn find_cells(block: &Block, data: View, variable: usize, first: usize) -> Vec<Cell> {
    let gaps = (0..data.rows).filter(|&i| data.column(variable)[i].is_nan()).zip(first..);
    let held =
        |(origin, rank)| Some(Cell { row: block.rows.origins.binary_search(&origin).ok()?, rank });
    gaps.filter_map(held).collect()
}

struct Missing {
    /// By variable.
    cells: Vec<Vec<Cell>>,
}

/// A gap lives in the residuals, and is saved as its distance from the mean.
impl RowStep for Missing {
    /// Given the rest of its row, a residual `e_v` is normal with the variance `1/Ω_vv` and the
    /// mean `e_v - (Ω e)_v / Ω_vv`.
    fn draw(&mut self, state: &mut State, context: &mut Context) -> Result<()> {
        context.psi.scan(&mut state.residuals, |given, residuals| {
            let (variance, spread) = (1.0 / given.precision, given.precision.sqrt().recip());
            for &Cell { row, .. } in &self.cells[given.variable] {
                residuals[row] += spread * normal(context.rng) - variance * given.gradient[row];
            }
        });
        context.control.check()
    }

    fn save(&self, state: &State, _: &Units, saved: &mut Saved) {
        for (v, cells) in self.cells.iter().enumerate() {
            let value = |row: usize| {
                (state.residuals.column(v)[row] + state.common(row, v)) / state.root_weights[row]
            };
            saved.put("gaps", cells.iter().map(|cell| (cell.rank, value(cell.row))));
        }
    }

    fn restore(&mut self, state: &mut State, saved: &Saved, context: &mut Context) -> Result<()> {
        if saved.all("gaps").is_err() {
            return (0..SETTLING_SCANS).try_for_each(|_| self.draw(state, context));
        }
        for (v, cells) in self.cells.iter().enumerate() {
            for &Cell { row, rank } in cells {
                let value = saved.get("gaps", rank)? * state.root_weights[row];
                state.residuals.column_mut(v)[row] = value - state.common(row, v);
            }
        }
        Ok(())
    }
}
