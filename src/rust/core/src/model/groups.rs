//! Groups that share the model. Nothing is drawn for them, but each kept draw has every group's
//! scatter of latent rows, from which their differences are read.

use super::settings::Model;
use super::state::State;
use super::step::{Context, Extent, HeldRows, Quantity, RowPart, RowStep, Units};
use crate::covariance::Saved;
use crate::error::Result;
use crate::linalg::{cross_product, Columns};

/// The setting `member` has the group of each row, counted from 1. Only the rows that other parts
/// hold count. The rest never change, so the caller knows their scatter.
pub(super) fn part<'a>(model: &'a Model) -> Option<RowPart<'a>> {
    let (member, p) = (model.row_part("groups")?.get("member").values, model.size());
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
            let mut places = vec![0; p];
            block.variables.iter().enumerate().for_each(|(place, &v)| places[v] = place);
            Some(Box::new(Groups { rows, places }))
        }),
    })
}

struct Groups {
    /// By group, its rows in the chain. By the caller's variable, its place in the chain.
    rows: Vec<Vec<usize>>,
    places: Vec<usize>,
}

impl RowStep for Groups {
    fn draw(&mut self, _: &mut State, _: &mut Context) -> Result<()> {
        Ok(())
    }

    fn cell_work(&self) -> usize {
        0
    }

    /// For each group, the lower triangle of its scatter, column by column. Its rows are weighted,
    /// and less their means and any clusters' effects, but with what the factors explain.
    fn record(&self, state: &State, units: &Units, draw: &mut Vec<f64>) {
        let (whole, p) = (state.with_common(), self.places.len());
        for rows in &self.rows {
            let own = Columns::from_fn(rows.len(), p, |i, v| {
                whole.column(self.places[v])[rows[i]] * units.spread[self.places[v]]
            });
            let scatter = cross_product(&own, &own);
            (0..p).for_each(|v| draw.extend(&scatter.column(v)[v..]));
        }
    }

    fn save(&self, _: &State, _: &Units, _: &mut Saved) {}

    fn restore(&mut self, _: &mut State, _: &Saved, _: &mut Context) -> Result<()> {
        Ok(())
    }
}
