//! Groups that share the model. Nothing is drawn for them, but each kept draw has every group's
//! scatter of latent rows, from which their differences are read.
//!
//! Clusters' effects are drawn as if the groups were alike, so a scatter must not depend on them.
//! It is either of whole rows, or about the mean of each cluster's rows in the group.

use std::collections::BTreeMap;

use super::clusters::{members, Member};
use super::settings::Model;
use super::state::State;
use super::step::{Context, Extent, HeldRows, Quantity, RowPart, RowStep, Units};
use crate::covariance::Saved;
use crate::error::Result;
use crate::linalg::{cross_product, Columns};

/// The setting `member` has the group of each row, counted from 1. Only the rows that other parts
/// hold count. The rest never change, so the caller knows their scatter. The flag `has_effects`
/// asks for whole rows.
pub(super) fn part<'a>(model: &'a Model) -> Option<RowPart<'a>> {
    let settings = model.row_part("groups")?;
    let (member, has_effects) = (settings.get("member").values, settings.flag("has_effects"));
    let p = model.size();
    let count = member.iter().fold(0.0, |count: f64, &group| count.max(group)) as usize;
    let extent = Extent::Whole(count * p * (p + 1) / 2);
    Some(RowPart {
        couples: true,
        held_rows: HeldRows::None,
        quantities: vec![Quantity { name: "group_scatters", extent }],
        working_numbers: p * p,
        saved_numbers: 0,
        start: Box::new(move |block, _| {
            let mut rows = vec![Vec::new(); count];
            for (row, &origin) in block.rows.origins.iter().enumerate() {
                if let Some(&group) = member.get(origin) {
                    rows[group as usize - 1].push(row);
                }
            }
            let mut cells: BTreeMap<_, Vec<_>> = BTreeMap::new();
            for one in members(model, block) {
                let group = member[block.rows.origins[one.row]] as usize;
                cells.entry((group, one.cluster)).or_default().push(one);
            }
            let mut places = vec![0; p];
            block.variables.iter().enumerate().for_each(|(place, &v)| places[v] = place);
            Some(Box::new(Groups {
                rows,
                places,
                cells: cells.into_values().collect(),
                has_effects,
            }))
        }),
    })
}

struct Groups {
    /// By group, its rows in the chain. By the caller's variable, its place in the chain.
    rows: Vec<Vec<usize>>,
    places: Vec<usize>,
    /// The rows that share a group and a cluster.
    cells: Vec<Vec<Member>>,
    has_effects: bool,
}

impl Groups {
    /// The rows less their means, in the caller's units: `e_i + z_i u_j`, with what the factors
    /// explain.
    fn whole_rows(&self, state: &State, units: &Units) -> Columns {
        let mut rows = state.with_common();
        for (v, unit) in units.location.iter().enumerate() {
            let (column, effects) = (rows.column_mut(v), state.effects.column(v));
            column.iter_mut().zip(&state.root_weights).for_each(|(x, root)| *x *= unit / root);
            for one in self.cells.iter().flatten() {
                column[one.row] += unit * one.multiplier * effects[one.cluster];
            }
        }
        rows
    }

    /// The weighted rows `r`, without the direction `a` in which an effect moves those of a cell:
    /// `r - a (a'r) / (a'a)`.
    fn deviations(&self, state: &State, units: &Units) -> Columns {
        let mut rows = state.with_common();
        for (v, unit) in units.spread.iter().enumerate() {
            let column = rows.column_mut(v);
            for cell in &self.cells {
                let along: f64 = cell.iter().map(|one| one.weight(state) * column[one.row]).sum();
                let size: f64 = cell.iter().map(|one| one.weight(state).powi(2)).sum();
                cell.iter().for_each(|one| column[one.row] -= one.weight(state) * along / size);
            }
            column.iter_mut().for_each(|x| *x *= unit);
        }
        rows
    }
}

impl RowStep for Groups {
    fn draw(&mut self, _: &mut State, _: &mut Context) -> Result<()> {
        Ok(())
    }

    fn cell_work(&self) -> usize {
        0
    }

    /// For each group, the lower triangle of its scatter, column by column.
    fn record(&self, state: &State, units: &Units, draw: &mut Vec<f64>) {
        let all = if self.has_effects {
            self.whole_rows(state, units)
        } else {
            self.deviations(state, units)
        };
        let p = self.places.len();
        for rows in &self.rows {
            let own = Columns::from_fn(rows.len(), p, |i, v| all.column(self.places[v])[rows[i]]);
            let scatter = cross_product(&own, &own);
            (0..p).for_each(|v| draw.extend(&scatter.column(v)[v..]));
        }
    }

    fn save(&self, _: &State, _: &Units, _: &mut Saved) {}

    fn restore(&mut self, _: &mut State, _: &Saved, _: &mut Context) -> Result<()> {
        Ok(())
    }
}
