//! What each draw says about rows of data: their density, their missing values and their scores.
//! Every output has a row for each draw.

use std::collections::BTreeMap;

use super::clusters::{ClusterRow, Filter, Filtered};
use super::continuous::Continuous;
use super::draws::{Draw, Draws};
use super::observation::{self, Estimate, Observation, Scores};
use crate::error::Result;
use crate::graph::{Filled, Graph};
use crate::linalg::{axpy, dot, Named, View};
use crate::random::{normal, Rng};
use crate::runner::Control;

/// The rows to ask the draws about.
pub struct Query<'a> {
    /// NaN where a value is missing.
    pub rows: View<'a>,
    /// A row's mean is its design times the stored coefficients. If none are stored, each row of
    /// coefficients is drawn with the covariance of the variables, as their posterior has it.
    pub design: View<'a>,
    /// Those of the family of observations. With clusters, `cluster` has that of each row, counted
    /// from 1. If the draws have their `effects`, cluster by cluster, those join the rows' means.
    pub settings: Named<'a>,
    pub seed: u64,
}

/// The distribution of the rows under one draw.
struct Under<'a> {
    draw: &'a Draw<'a>,
    observation: &'a mut dyn Observation,
    coefficients: &'a [Vec<f64>],
}

/// One of the rows, under one draw.
struct Row<'a> {
    index: usize,
    values: &'a mut [f64],
    mean: &'a [f64],
    gaps: &'a [usize],
    observation: &'a mut dyn Observation,
    draw: &'a Draw<'a>,
    rng: &'a mut Rng,
}

/// Writes a column for each row: the log density of its observed values.
pub fn log_likelihood(
    draws: &Draws,
    query: &Query,
    output: &mut [f64],
    control: &Control,
) -> Result<()> {
    let walk = Walk::new(query, Estimate::Draw, |_| true);
    walk.run(draws, output, control, |row, result| {
        result[row.index] = row.observation.log_density(row.values, row.mean, row.rng);
    })
}

/// Writes a column for each NaN of the rows, in column-major order: an estimate of that value.
pub fn predict(
    draws: &Draws,
    query: &Query,
    estimate: Estimate,
    output: &mut [f64],
    control: &Control,
) -> Result<()> {
    // By row, the column of the output for each of its gaps.
    let View { values, rows } = query.rows;
    let mut columns = vec![Vec::new(); rows];
    let gaps = (0..values.len()).filter(|&cell| values[cell].is_nan());
    gaps.enumerate().for_each(|(column, cell)| columns[cell % rows].push(column));

    let walk = Walk::new(query, estimate, |gaps| !gaps.is_empty());
    walk.run(draws, output, control, |row, result| {
        row.observation.fill_gaps(row.values, row.mean, estimate, row.rng);
        for (&column, &v) in columns[row.index].iter().zip(row.gaps) {
            result[column] = row.values[v];
        }
    })
}

/// Writes a column for each row, and does so for one reported factor after another.
///
/// A reported factor has unit variance. It is `w'f`, for the draw's independent factors `f`, plus
/// a part of variance `1 - w'w` that no variable measures. The draws' parameter `score_weights`
/// has each one's `w` in turn.
pub fn scores(
    draws: &Draws,
    query: &Query,
    estimate: Estimate,
    output: &mut [f64],
    control: &Control,
) -> Result<()> {
    let (rows, stored_factors) = (query.rows.rows, draws.stored_factors());
    Walk::new(query, estimate, |_| true).run(draws, output, control, |row, result| {
        let Scores { values, spread } =
            row.observation.scores(row.values, row.mean, estimate, row.rng);
        for (h, weights) in row.draw.parameter("score_weights").chunks(stored_factors).enumerate() {
            // The draw leaves out any last factors that have no loadings.
            let weights = &weights[..values.len()];
            let mut score = dot(weights, values);
            if spread > 0.0 {
                score += spread * (1.0 - dot(weights, weights)).max(0.0).sqrt() * normal(row.rng);
            }
            result[h * rows + row.index] = score;
        }
    })
}

/// Writes a column for each cluster: the log density of all its observed values.
pub fn cluster_densities(
    draws: &Draws,
    query: &Query,
    output: &mut [f64],
    control: &Control,
) -> Result<()> {
    let walk = Walk::new(query, Estimate::Draw, |_| true);
    walk.run_on_clusters(draws, output, control, |j, filtered, result, _| {
        result[j] = filtered.log_density;
        Ok(())
    })
}

/// Writes a column for each variable, and does so for one cluster after another: an estimate of the
/// cluster's effect, given its rows.
pub fn cluster_effects(
    draws: &Draws,
    query: &Query,
    estimate: Estimate,
    output: &mut [f64],
    control: &Control,
) -> Result<()> {
    let (walk, p) = (Walk::new(query, estimate, |_| true), draws.graph.size());
    walk.run_on_clusters(draws, output, control, |j, filtered, result, rng| {
        filtered.effect(estimate, &mut result[j * p..][..p], rng)
    })
}

impl Query<'_> {
    fn cluster_of(&self, row: usize) -> usize {
        self.settings.get("cluster").values[row] as usize - 1
    }

    pub fn cluster_count(&self) -> usize {
        (0..self.rows.rows).map(|row| self.cluster_of(row) + 1).max().unwrap_or(0)
    }
}

impl Draws<'_> {
    fn stored_factors(&self) -> usize {
        self.loadings.columns() / self.graph.size()
    }

    /// The number of reported factors in [`scores`].
    pub fn score_count(&self) -> usize {
        self.parameters.get("score_weights").columns() / self.stored_factors()
    }
}

/// A pass over the rows of a query, to be made under each draw.
struct Walk<'a> {
    query: &'a Query<'a>,
    estimate: Estimate,
    /// The rows that have each set of gaps, and so share a factorisation.
    by_gaps: BTreeMap<Vec<usize>, Vec<usize>>,
    /// The values, one row after another.
    by_row: Vec<f64>,
}

impl<'a> Walk<'a> {
    /// Visits only the rows whose gaps are wanted.
    fn new(query: &'a Query, estimate: Estimate, is_wanted: impl Fn(&[usize]) -> bool) -> Self {
        let (data, p) = (query.rows, query.rows.columns());
        let (mut by_gaps, mut by_row) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
        for i in 0..data.rows {
            by_row.extend((0..p).map(|v| data.column(v)[i]));
            let gaps = Vec::from_iter((0..p).filter(|&v| data.column(v)[i].is_nan()));
            if is_wanted(&gaps) {
                by_gaps.entry(gaps).or_default().push(i);
            }
        }
        Self { query, estimate, by_gaps, by_row }
    }

    /// `visit` gets each row under each draw, with that draw's row of the output.
    fn run(
        &self,
        draws: &Draws,
        output: &mut [f64],
        control: &Control,
        visit: impl Fn(Row, &mut [f64]) + Sync,
    ) -> Result<()> {
        self.for_each_draw(
            draws,
            output,
            control,
            |Under { draw, observation, coefficients }, result, rng| {
                let (p, effects) = (draw.size, draw.parameter("effects"));
                let (mean, values) = (&mut vec![0.0; p], &mut vec![0.0; p]);
                for (gaps, members) in &self.by_gaps {
                    observation.set_gaps(gaps)?;
                    for &index in members {
                        control.check()?;
                        self.find_mean(index, coefficients, mean);
                        if !effects.is_empty() {
                            axpy(1.0, &effects[self.query.cluster_of(index) * p..][..p], mean);
                        }
                        values.copy_from_slice(&self.by_row[index * p..][..p]);
                        visit(Row { index, values, mean, gaps, observation, draw, rng }, result);
                    }
                }
                Ok(())
            },
        )
    }

    /// `visit` gets the number of each cluster and what its rows say, under each draw.
    fn run_on_clusters(
        &self,
        draws: &Draws,
        output: &mut [f64],
        control: &Control,
        visit: impl Fn(usize, Filtered, &mut [f64], &mut Rng) -> Result<()> + Sync,
    ) -> Result<()> {
        let (p, mut clusters) = (draws.graph.size(), vec![Vec::new(); self.query.cluster_count()]);
        // The complete rows come first, and those without any value say nothing.
        for (_, members) in self.by_gaps.iter().filter(|(gaps, _)| gaps.len() < p) {
            members.iter().for_each(|&index| clusters[self.query.cluster_of(index)].push(index));
        }
        self.for_each_draw(
            draws,
            output,
            control,
            |Under { draw, observation, coefficients }, result, rng| {
                let mut filter = Filter::new(draw, observation);
                for (j, members) in clusters.iter().enumerate() {
                    control.check()?;
                    let rows = Vec::from_iter(members.iter().map(|&index| {
                        let mut mean = vec![0.0; p];
                        self.find_mean(index, coefficients, &mut mean);
                        ClusterRow { values: &self.by_row[index * p..][..p], mean }
                    }));
                    visit(j, filter.run(&rows, rng)?, result, rng)?;
                }
                Ok(())
            },
        )
    }

    fn for_each_draw(
        &self,
        draws: &Draws,
        output: &mut [f64],
        control: &Control,
        visit: impl Fn(Under, &mut [f64], &mut Rng) -> Result<()> + Sync,
    ) -> Result<()> {
        let shared_pattern = draws.shared_pattern(control)?;
        let under_draw = |draw: &Draw, result: &mut [f64], rng: &mut Rng| {
            let filled = match &shared_pattern {
                Some(filled) => filled,
                None => &own_pattern(draw, control)?,
            };
            let mut latent = Continuous::new(filled, draw)?;
            let coefficients = &self.coefficients(draw, &mut latent, rng);
            let observation = &mut *observation::of_draw(latent, draw, &self.query.settings)?;
            visit(Under { draw, observation, coefficients }, result, rng)
        };
        draws.map(output, self.query.seed, control, || &under_draw)
    }

    /// A row's design times the coefficients.
    fn find_mean(&self, index: usize, coefficients: &[Vec<f64>], mean: &mut [f64]) {
        mean.fill(0.0);
        for (h, coefficients) in coefficients.iter().enumerate() {
            axpy(self.query.design.column(h)[index], coefficients, mean);
        }
    }

    /// For each column of the design, its coefficient on every variable.
    fn coefficients(&self, draw: &Draw, latent: &mut Continuous, rng: &mut Rng) -> Vec<Vec<f64>> {
        let q = self.query.design.columns();
        match draw.parameter("mean") {
            // The mean enters linearly, so its noise would only add Monte Carlo error.
            [] if self.estimate == Estimate::Mean => Vec::new(),
            [] => (0..q).map(|_| latent.draw_normal(rng)).collect(),
            stored => (0..q).map(|h| stored[h..].iter().step_by(q).copied().collect()).collect(),
        }
    }
}

/// The pattern of the factor of `Ψ` in one draw of a search.
fn own_pattern(draw: &Draw, control: &Control) -> Result<Filled> {
    let entries = || draw.entries.iter().copied();
    Filled::sparse(&Graph::new(draw.size, entries()), (0..draw.size).collect(), entries(), control)
}
