//! Reading stored draws, which lie by parameter, one draw at a time.

use std::ops::Range;

use crate::error::Result;
use crate::graph::{Filled, Graph};
use crate::linalg::View;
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
    /// These have their values variable by variable.
    pub loadings: View<'a>,
    /// Only in stored results whose chains sampled modules: each variable's module, counted from 1
    /// with zero for none, and its loading there.
    pub modules: View<'a>,
    pub module_loadings: View<'a>,
    pub mean: View<'a>,
    pub thresholds: View<'a>,
    /// The degrees of freedom of Student's distribution.
    pub nu: View<'a>,
}

/// One draw. `Σ = A A' + Ψ` is the covariance, also under heavy tails.
pub(super) struct Draw<'a> {
    pub(super) index: usize,
    pub(super) size: usize,
    pub(super) entries: &'a [(usize, usize)],
    pub(super) values: &'a [f64],
    pub(super) loadings: &'a [f64],
    pub(super) mean: &'a [f64],
    pub(super) thresholds: &'a [f64],
    pub(super) nu: Option<f64>,
}

impl Draw<'_> {
    pub(super) fn factors(&self) -> usize {
        self.loadings.len() / self.size
    }

    /// Row `v` of `A`.
    pub(super) fn loadings_of(&self, v: usize) -> &[f64] {
        &self.loadings[v * self.factors()..][..self.factors()]
    }
}

/// The loadings on the dense factors that are in use, and then on the modules.
fn join_loadings(size: usize, [dense, modules, own]: [&[f64]; 3], joined: &mut Vec<f64>) {
    let slots = dense.len() / size;
    let is_used = |h: &usize| dense[*h..].iter().step_by(slots).any(|&a| a != 0.0);
    let used = (0..slots).rfind(is_used).map_or(0, |last| last + 1);
    let k = used + modules.iter().fold(0.0, |count: f64, &m| count.max(m)) as usize;
    joined.clear();
    joined.resize(k * size, 0.0);
    for v in 0..size {
        joined[v * k..][..used].copy_from_slice(&dense[v * slots..][..used]);
        if let Some(&module) = modules.get(v).filter(|&&module| module > 0.0) {
            joined[v * k + used + module as usize - 1] = own[v];
        }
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

    pub(super) fn for_each(
        &self,
        range: Range<usize>,
        control: &Control,
        mut visit: impl FnMut(&Draw) -> Result<()>,
    ) -> Result<()> {
        let parts = [
            self.covariance,
            self.loadings,
            self.mean,
            self.thresholds,
            self.nu,
            self.modules,
            self.module_loadings,
        ];
        let mut blocks = parts.map(|part| vec![0.0; BLOCK * part.columns()]);
        let (mut entries, mut values) = (Vec::from_iter(self.graph.entries()), Vec::new());
        let mut loadings = Vec::new();
        for start in range.clone().step_by(BLOCK) {
            let count = BLOCK.min(range.end - start);
            for (part, block) in parts.iter().zip(&mut blocks) {
                let width = part.columns();
                for column in 0..width {
                    let stored = part.column(column)[start..][..count].iter().enumerate();
                    stored.for_each(|(row, &value)| block[row * width + column] = value);
                }
            }
            for (row, index) in (start..start + count).enumerate() {
                control.check()?;
                let part = |i: usize| &blocks[i][row * parts[i].columns()..][..parts[i].columns()];
                if let Some(edges) = &self.edges {
                    let own = edges.starts[index]..edges.starts[index + 1];
                    entries.splice(self.graph.size().., edges.ends[own.clone()].iter().copied());
                    values = [part(0), &edges.values[own]].concat();
                }
                join_loadings(self.graph.size(), [part(1), part(5), part(6)], &mut loadings);
                visit(&Draw {
                    index,
                    size: self.graph.size(),
                    entries: &entries,
                    values: if self.edges.is_some() { &values } else { part(0) },
                    loadings: &loadings,
                    mean: part(2),
                    thresholds: part(3),
                    nu: part(4).first().copied(),
                })?;
            }
            control.advance(count as u64);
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
        for column in output.chunks_mut(total) {
            jobs.iter_mut().zip(column.chunks_mut(size)).for_each(|(job, part)| job.2.push(part));
        }
        control.expect(total as u64);
        map_jobs(jobs, |(start, mut rng, columns)| {
            let range = start..total.min(start + size);
            let mut recorder = Recorder::new(columns, (width, 0), range.len());
            let (mut compute, mut row) = (worker(), vec![0.0; width]);
            self.for_each(range, control, |draw| {
                compute(draw, &mut row, &mut rng).map(|()| recorder.push(&row))
            })
        })
        .map(drop)
    }
}
