//! What each draw says about rows of data: their missing values and their density.

use std::collections::BTreeMap;

use super::draws::{Draw, Draws};
use super::normal::{log_kernel, Normal};
use super::ordinal::Boxes;
use crate::error::Result;
use crate::graph::{Filled, Graph};
use crate::linalg::{axpy, View};
use crate::random::Rng;
use crate::runner::Control;

/// The rows to ask the draws about.
pub struct Query<'a> {
    /// NaN where a value is missing.
    pub rows: View<'a>,
    /// A row's mean is its design times the stored coefficients. If none are stored, each row of
    /// coefficients is drawn with the covariance of the variables, as their posterior has it.
    pub design: View<'a>,
    /// By variable, the number of categories or zero. Empty if all are continuous.
    pub categories: Vec<usize>,
    /// For the probability of a row's categories.
    pub particles: usize,
    pub seed: u64,
}

#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    Density,
    Means,
    Draws,
}

/// Writes a column for each NaN of the rows, in column-major order: under each draw, its
/// conditional mean or, if `is_random`, a draw from its conditional distribution. With ordered
/// variables it is always a draw.
pub fn predict(
    draws: &Draws,
    query: &Query,
    is_random: bool,
    output: &mut [f64],
    control: &Control,
) -> Result<()> {
    answer(draws, query, if is_random { Wanted::Draws } else { Wanted::Means }, output, control)
}

/// Writes a column for each row: the log density of its observed values under each draw.
pub fn log_likelihood(
    draws: &Draws,
    query: &Query,
    output: &mut [f64],
    control: &Control,
) -> Result<()> {
    answer(draws, query, Wanted::Density, output, control)
}

fn answer(
    draws: &Draws,
    query: &Query,
    wanted: Wanted,
    output: &mut [f64],
    control: &Control,
) -> Result<()> {
    let (p, data, shared) = (draws.graph.size(), query.rows, &draws.shared_pattern(control)?);
    // Rows with the same gaps share a factorisation.
    let mut groups: BTreeMap<Vec<usize>, Vec<usize>> = BTreeMap::new();
    let mut places = vec![Vec::new(); data.rows];
    let gaps = (0..data.values.len()).filter(|&cell| data.values[cell].is_nan());
    gaps.enumerate().for_each(|(place, cell)| places[cell % data.rows].push(place));
    for i in (0..data.rows).filter(|&i| wanted == Wanted::Density || !places[i].is_empty()) {
        groups.entry((0..p).filter(|&v| data.column(v)[i].is_nan()).collect()).or_default().push(i);
    }
    let by_row: Vec<_> =
        (0..data.rows).flat_map(|i| (0..p).map(move |v| data.column(v)[i])).collect();
    let each_draw = |draw: &Draw, result: &mut [f64], rng: &mut Rng| {
        let own = shared.is_none().then(|| {
            let entries = || draw.entries.iter().copied();
            Filled::sparse(&Graph::new(p, entries()), (0..p).collect(), entries(), control)
        });
        let own = own.transpose()?;
        let mut normal = Normal::new(shared.as_ref().or(own.as_ref()).expect("one of them"), draw)?;
        let mut boxes = (!query.categories.is_empty()).then(|| Boxes::new(draw, &query.categories));
        let q = query.design.columns();
        let coefficients: Vec<Vec<f64>> = match draw.mean {
            // The mean enters linearly, so its noise would only add Monte Carlo error.
            [] if wanted == Wanted::Means => Vec::new(),
            [] => (0..q).map(|_| normal.draw(rng)).collect(),
            stored => (0..q).map(|h| stored[h..].iter().step_by(q).copied().collect()).collect(),
        };
        let (mut mean, mut row) = (vec![0.0; p], vec![0.0; p]);
        for (gaps, members) in &groups {
            let log_det = match &mut boxes {
                Some(boxes) => boxes.mask(gaps).map(|()| 0.0),
                None => normal.mask(gaps),
            }?;
            for &i in members {
                control.check()?;
                mean.fill(0.0);
                coefficients
                    .iter()
                    .zip(0..)
                    .for_each(|(b, h)| axpy(query.design.column(h)[i], b, &mut mean));
                row.copy_from_slice(&by_row[i * p..][..p]);
                let mut density = 0.0;
                if let Some(boxes) = &boxes {
                    density = boxes.weigh(&mut row, &mean, query.particles, rng);
                } else if wanted == Wanted::Density {
                    axpy(-1.0, &mean, &mut row);
                    density = log_kernel(normal.observe(&row), (p - gaps.len()) as f64, draw.nu)
                        - 0.5 * log_det;
                } else {
                    axpy(-1.0, &mean, &mut row);
                    normal.complete(&mut row, (wanted == Wanted::Draws).then_some(&mut *rng));
                    axpy(1.0, &mean, &mut row);
                }
                match wanted {
                    Wanted::Density => result[i] = density,
                    _ => places[i].iter().zip(gaps).for_each(|(&place, &v)| result[place] = row[v]),
                }
            }
        }
        Ok(())
    };
    draws.map(output, query.seed, control, || &each_draw)
}
