//! What each draw says about rows of data: their missing values and their density.

use super::map_draws;
use crate::conditional::{Normal, Rows};
use crate::error::Result;
use crate::graph::Graph;
use crate::linalg::{Filled, View};
use crate::random::Rng;
use crate::runner::Control;

/// The mean that goes with each draw of the covariance.
#[derive(Clone, Copy)]
pub enum Mean<'a> {
    Zero,
    /// Drawn from its posterior, given that this many rows averaged zero.
    AroundZero(f64),
    /// A row for each draw.
    Stored(View<'a>),
}

impl Mean<'_> {
    fn set(self, normal: &mut Normal, order: &[usize], draw: usize, rng: &mut Rng) {
        match self {
            Self::Zero => {}
            Self::AroundZero(count) => normal.draw_mean(|_| 0.0, count, rng),
            Self::Stored(means) => {
                normal
                    .mean
                    .iter_mut()
                    .zip(order)
                    .for_each(|(mean, &v)| *mean = means.column(v)[draw]);
            }
        }
    }
}

fn arrange(graph: &Graph, order: &[usize], data: View) -> (Filled, Rows) {
    let columns: Vec<_> = order.iter().map(|&v| (v, 1.0)).collect();
    let rows = Rows::new(data, &(0..data.rows).collect::<Vec<_>>(), &columns);
    (Filled::new(graph, order.to_vec(), graph.entries()), rows)
}

/// Writes a column for each NaN of `data`, in column-major order: its conditional mean under each
/// draw or, with a seed, a draw from its conditional distribution.
pub fn predict(
    (graph, order): (&Graph, &[usize]),
    (draws, mean): (View, Mean),
    data: View,
    seed: Option<u64>,
    output: &mut [f64],
    control: &Control,
) -> Result<()> {
    let (filled, rows) = &arrange(graph, order, data);
    let (p, position) = (graph.size(), crate::graph::positions(order));
    let gaps = (0..data.values.len()).filter(|&cell| data.values[cell].is_nan());
    let cells: &Vec<_> =
        &gaps.map(|cell| cell % data.rows * p + position[cell / data.rows]).collect();
    map_draws(draws, output, seed.unwrap_or(0), control, || {
        let (mut normal, mut values) = (Normal::new(filled), rows.values.clone());
        move |index, draw, result, rng| {
            normal.set_covariance(draw)?;
            mean.set(&mut normal, order, index, rng);
            for (gaps, members) in rows.groups.iter().filter(|(gaps, _)| !gaps.is_empty()) {
                control.check()?;
                normal.mask(gaps)?;
                for &row in members {
                    normal.complete(&mut values[row * p..][..p], gaps, seed.and(Some(rng)));
                }
            }
            result.iter_mut().zip(cells).for_each(|(result, &cell)| *result = values[cell]);
            Ok(())
        }
    })
}

/// Writes a column for each row of `data`: the log density of its observed values under each draw.
pub fn log_likelihood(
    (graph, order): (&Graph, &[usize]),
    (draws, mean): (View, Mean),
    data: View,
    seed: u64,
    output: &mut [f64],
    control: &Control,
) -> Result<()> {
    let ((filled, rows), p) = (&arrange(graph, order, data), graph.size());
    map_draws(draws, output, seed, control, || {
        let mut normal = Normal::new(filled);
        move |index, draw, result, rng| {
            normal.set_covariance(draw)?;
            mean.set(&mut normal, order, index, rng);
            for (gaps, members) in &rows.groups {
                control.check()?;
                normal.mask(gaps)?;
                let constant = normal.log_constant(gaps);
                for &row in members {
                    result[row] = constant
                        - 0.5 * normal.squared_distance(&rows.values[row * p..][..p], gaps);
                }
            }
            Ok(())
        }
    })
}
