//! Reading stored draws, which lie by parameter, one draw at a time.

use std::ops::Range;

use crate::error::Result;
use crate::graph::{Filled, Graph};
use crate::linalg::{dot, Columns, Named, View};
use crate::mcmc::recorder::{Recorder, BLOCK};
use crate::random::{streams, Rng};
use crate::runner::{map_jobs, Control};

/// The draws are cut into this many parts whatever the threads, so a seed fixes the result.
const PARTS: usize = 8;

/// The edges of a search's draws, one draw after another.
pub struct SearchEdges<'a> {
    pub starts: Vec<usize>,
    pub ends: Vec<(usize, usize)>,
    pub values: &'a [f64],
}

/// Each view has a row for each draw. Those of parts that the model lacks are empty.
pub struct Draws<'a> {
    /// The graph of `covariance`, which in a search has no edges, and a perfect order if it has one.
    pub graph: Graph,
    pub order: Vec<usize>,
    /// The free entries of `Ψ`.
    pub covariance: View<'a>,
    pub edges: Option<SearchEdges<'a>>,
    /// `A`, variable by variable.
    pub loadings: View<'a>,
    /// The other quantities, which are read by those who need them.
    pub parameters: Named<'a>,
}

/// One draw. `Σ = A A' + Ψ` is the covariance, also under heavy tails.
pub(super) struct Draw<'a> {
    pub(super) index: usize,
    /// The number of variables.
    pub(super) size: usize,
    /// The entries of `Ψ` that are not zero, each pair once, and their values.
    pub(super) entries: &'a [(usize, usize)],
    pub(super) values: &'a [f64],
    loadings: &'a [f64],
    parameters: &'a [(&'a str, &'a [f64])],
}

impl Draw<'_> {
    pub(super) fn factors(&self) -> usize {
        self.loadings.len() / self.size
    }

    /// Row `v` of `A`.
    pub(super) fn loadings_of(&self, v: usize) -> &[f64] {
        &self.loadings[v * self.factors()..][..self.factors()]
    }

    /// `A'`.
    pub(super) fn loading_matrix(&self) -> Columns {
        let k = self.factors();
        Columns::from_fn(k, self.size, |h, v| self.loadings[v * k + h])
    }

    /// `Σ`.
    pub(super) fn whole_covariance(&self) -> Columns {
        let common = |u, v| dot(self.loadings_of(u), self.loadings_of(v));
        let mut sigma = Columns::from_fn(self.size, self.size, common);
        for (&(u, v), value) in self.entries.iter().zip(self.values) {
            sigma.column_mut(u)[v] += value;
            sigma.column_mut(v)[u] = sigma.column(u)[v];
        }
        sigma
    }

    /// One of [`Draws::parameters`]. Empty if the model lacks it.
    pub(super) fn parameter(&self, name: &str) -> &[f64] {
        find(self.parameters, name)
    }
}

fn find<'a>(parameters: &[(&str, &'a [f64])], name: &str) -> &'a [f64] {
    parameters.iter().find(|&&(key, _)| key == name).map_or(&[], |&(_, values)| values)
}

/// Fills `joined` with the `stored` loadings, less any last factors that are not in use.
///
/// Results whose chains sampled modules have two more parameters: each variable's module, counted
/// from 1 with zero for none, and its loading there. Each module becomes a further factor.
fn join_loadings(
    size: usize,
    stored: &[f64],
    parameters: &[(&str, &[f64])],
    joined: &mut Vec<f64>,
) {
    let (modules, own) = (find(parameters, "modules"), find(parameters, "module_loadings"));
    let slots = stored.len() / size;
    let is_used = |h: &usize| stored[*h..].iter().step_by(slots).any(|&a| a != 0.0);
    let used = (0..slots).rfind(is_used).map_or(0, |last| last + 1);
    let k = used + modules.iter().fold(0.0, |count: f64, &m| count.max(m)) as usize;
    joined.clear();
    joined.resize(k * size, 0.0);
    for v in 0..size {
        joined[v * k..][..used].copy_from_slice(&stored[v * slots..][..used]);
        if let Some(&module) = modules.get(v).filter(|&&module| module > 0.0) {
            joined[v * k + used + module as usize - 1] = own[v];
        }
    }
}

/// A few consecutive draws of one quantity, transposed so that each draw's values lie together.
struct Batch<'a> {
    stored: View<'a>,
    values: Vec<f64>,
}

impl<'a> Batch<'a> {
    fn new(stored: View<'a>) -> Self {
        Self { stored, values: vec![0.0; BLOCK * stored.columns()] }
    }

    fn load(&mut self, draws: Range<usize>) {
        let width = self.stored.columns();
        for column in 0..width {
            for (row, &value) in self.stored.column(column)[draws.clone()].iter().enumerate() {
                self.values[row * width + column] = value;
            }
        }
    }

    fn draw(&self, row: usize) -> &[f64] {
        let width = self.stored.columns();
        &self.values[row * width..][..width]
    }
}

impl Draws<'_> {
    pub fn count(&self) -> usize {
        self.covariance.rows
    }

    /// The pattern of the factor of `Ψ`, if all draws share it.
    pub(super) fn shared_pattern(&self, control: &Control) -> Result<Option<Filled>> {
        let find =
            || Filled::sparse(&self.graph, self.order.clone(), self.graph.entries(), control);
        self.edges.is_none().then(find).transpose()
    }

    /// Visits the draws in a range, in order.
    pub(super) fn for_each(
        &self,
        range: Range<usize>,
        control: &Control,
        mut visit: impl FnMut(&Draw) -> Result<()>,
    ) -> Result<()> {
        let size = self.graph.size();
        let (mut covariance, mut loadings) =
            (Batch::new(self.covariance), Batch::new(self.loadings));
        let mut others = Vec::from_iter(
            self.parameters.0.iter().map(|(name, stored)| (&name[..], Batch::new(*stored))),
        );
        let (mut entries, mut joined) = (Vec::from_iter(self.graph.entries()), Vec::new());
        for start in range.clone().step_by(BLOCK) {
            let draws = start..range.end.min(start + BLOCK);
            covariance.load(draws.clone());
            loadings.load(draws.clone());
            others.iter_mut().for_each(|(_, batch)| batch.load(draws.clone()));
            for (row, index) in draws.clone().enumerate() {
                control.check()?;
                let values = match &self.edges {
                    None => covariance.draw(row),
                    // A search's edges follow its variances.
                    Some(edges) => {
                        let own = edges.starts[index]..edges.starts[index + 1];
                        entries.splice(size.., edges.ends[own.clone()].iter().copied());
                        &[covariance.draw(row), &edges.values[own]].concat()
                    }
                };
                let parameters =
                    &Vec::from_iter(others.iter().map(|(name, batch)| (*name, batch.draw(row))));
                join_loadings(size, loadings.draw(row), parameters, &mut joined);
                visit(&Draw {
                    index,
                    size,
                    entries: &entries,
                    values,
                    loadings: &joined,
                    parameters,
                })?;
            }
            control.advance(draws.len() as u64);
        }
        Ok(())
    }

    /// Fills `output`, a column-major matrix with a row for each draw, in parallel.
    /// `worker` makes the function that turns a draw into its row.
    pub(super) fn map<F: FnMut(&Draw, &mut [f64], &mut Rng) -> Result<()>>(
        &self,
        output: &mut [f64],
        seed: u64,
        control: &Control,
        worker: impl Fn() -> F + Sync,
    ) -> Result<()> {
        if output.is_empty() {
            return Ok(());
        }
        let (total, width) = (self.count(), output.len() / self.count());
        let size = total.div_ceil(PARTS);
        let starts = (0..total).step_by(size);
        let mut jobs: Vec<_> =
            starts.zip(streams(seed)).map(|(start, rng)| (start, rng, Vec::new())).collect();
        // Each job gets its own stretch of every column.
        for column in output.chunks_mut(total) {
            for ((_, _, columns), stretch) in jobs.iter_mut().zip(column.chunks_mut(size)) {
                columns.push(stretch);
            }
        }
        control.expect(total as u64);
        map_jobs(jobs, |(start, mut rng, columns)| {
            let range = start..total.min(start + size);
            let mut recorder = Recorder::new(columns, width, 0, range.len());
            let (mut compute, mut row) = (worker(), vec![0.0; width]);
            self.for_each(range, control, |draw| {
                compute(draw, &mut row, &mut rng).map(|()| recorder.push(&row))
            })
        })
        .map(drop)
    }
}
