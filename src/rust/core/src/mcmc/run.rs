//! Running every chain of a plan on every block. Results do not depend on the threads.

use std::ops::Range;
use std::sync::Mutex;

use super::chain::{Chain, Schedule};
use super::plan::{Plan, Settings};
use super::recorder::{Moments, Recorder};
use super::trace::{Edges, Trace};
use crate::covariance::{
    CovarianceStep, Fixed, OnGraph, Regressions, Sampled, Saved, Search, Wishart,
};
use crate::error::{Error, Result};
use crate::graph::{Component, Kind};
use crate::model::{Block, Covariance, Rows, Sampler};
use crate::random::{streams, substream, Rng};
use crate::runner::{map_jobs, Control};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Algorithm {
    Exact,
    Block,
    Row,
}

pub struct Outcome {
    /// As in [`Plan::levels`].
    pub levels: Vec<LevelOutcome>,
    /// By chain.
    pub states: Vec<Saved>,
    /// Of all chains, in multiply-adds or what takes as long. Unlike time, a seed fixes it.
    pub work: u64,
}

pub struct LevelOutcome {
    /// By entry of `Ψ` and then chain, the moments of the first half of the draws and of the rest.
    pub moments: Vec<[Moments; 2]>,
    /// By chain. Only a search has edges.
    pub edges: Vec<Option<Edges>>,
    /// By vertex.
    pub algorithms: Vec<Algorithm>,
}

/// What the chains on one block share.
struct Shared<'a> {
    sampled: &'a [Sampled<'a>],
    block: Block,
    /// The posterior of `Ψ`, unless a latent part changes it.
    wishart: Option<Wishart>,
    /// For each value of its draws, the place in a whole draw of its level.
    places: Vec<usize>,
    between: Option<Box<Shared<'a>>>,
}

/// One chain on one block.
struct Job<'a> {
    shared: &'a Shared<'a>,
    fixed: Option<&'a Fixed<'a>>,
    schedule: Schedule,
    chain: usize,
    rng: Rng,
    /// By level, the column that stores each value of its draws.
    columns: Vec<Vec<&'a mut [f64]>>,
}

impl Plan<'_> {
    /// Prepares a group of components, and fails if its posterior is not known to be proper.
    fn share(&self, group: &Range<usize>, control: &Control) -> Result<Shared<'_>> {
        let (model, sampled) = (self.model, &self.sampled[group.clone()]);
        let variables: Vec<_> = match model.covariance {
            Covariance::Search(_) => (0..model.size()).collect(),
            _ => sampled.iter().flat_map(|one| one.component.vertices.iter().copied()).collect(),
        };
        let unit: Vec<_> = variables.iter().map(|&v| model.unit[v]).collect();
        let mut block = Block { variables, unit, rows: Rows::default() };
        let (prior, is_coupled) = (&model.conjugate, self.parts.couples());
        if is_coupled || !self.parts.is_empty() {
            let is_held = |row| self.parts.holds(row);
            block.rows = Rows::new(model, &block.variables, &block.unit, is_held, control)?;
        }
        // A latent part cannot make a posterior proper. The complete rows can, if nothing couples.
        let posterior = |component: &Component| {
            if is_coupled {
                return Wishart::new(&prior.without_data(), component, control);
            } else if self.parts.is_empty() {
                return Wishart::new(prior, component, control);
            }
            let (column, df) = block.rows.pooled_residuals();
            let scaled = |v: usize| Vec::from_iter(column(v).iter().map(|x| x * block.unit[v]));
            let columns = Vec::from_iter((0..component.size()).map(scaled));
            Wishart::given(prior, component, |v| &columns[v], df, control)
        };
        let mut wishart = None;
        for Sampled { component, .. } in sampled {
            let mut found =
                posterior(component).map_err(|error| error.relabel(&component.vertices))?;
            if !is_coupled && block.rows.origins.is_empty() {
                found.fold_diagonal(control)?;
                wishart = Some(found);
            }
        }
        let between = match &self.between {
            Some(level) => Some(Box::new(level.share(&level.groups[0], control)?)),
            None => None,
        };
        let mut shared = Shared { sampled, block, wishart, places: Vec::new(), between };
        shared.places = self.layout.places(&shared.entries(), &shared.block.variables);
        Ok(shared)
    }

    fn start<'b>(
        &'b self,
        shared: &'b Shared<'b>,
        fixed: Option<&'b Fixed<'b>>,
        rng: &mut Rng,
    ) -> Sampler<'b> {
        let (block, prior) = (&shared.block, &self.model.conjugate);
        let covariance: Box<dyn CovarianceStep> = match &self.model.covariance {
            Covariance::Search(settings) => Box::new(Search::new(settings)),
            Covariance::OnGraph { .. } => Box::new(OnGraph::new(
                shared.sampled,
                prior,
                &block.unit,
                fixed,
                self.parts.residual_rows(block),
                self.settings.is_plain,
            )),
        };
        let level = self.between.as_ref().zip(shared.between.as_ref());
        let between = level.map(|(plan, shared)| plan.start(shared, None, rng));
        Sampler::new(&self.parts, block, covariance, between, rng)
    }

    /// Samples the posterior. For each level, `storage` holds arrays of `draws × chains × values`
    /// that together cover its layout, or nothing. `resume` has an earlier outcome's states, or
    /// none.
    pub fn run(
        &self,
        resume: &[Saved],
        storage: Vec<Vec<&mut [f64]>>,
        control: &Control,
    ) -> Result<Outcome> {
        let Settings { chains, schedule, .. } = self.settings;
        let shared = map_jobs(self.groups.iter().collect(), |group| self.share(group, control))?;
        let fixed = map_jobs(shared.iter().collect(), |shared| shared.fixed(control))?;
        // By level, a column for each value of each chain, which the jobs take for their own.
        let mut columns = Vec::from_iter(storage.into_iter().map(|arrays| {
            Vec::from_iter(arrays.into_iter().flat_map(|array| array.chunks_mut(schedule.draws())))
        }));
        let mut streams = Vec::from_iter(
            streams(self.settings.seed).skip(self.settings.first_chain).take(chains),
        );
        let mut levels = Vec::from_iter(self.levels().map(Plan::blank_outcome));
        let mut jobs = Vec::new();
        for (shared, fixed) in shared.iter().zip(&fixed) {
            let fixed = fixed.as_ref();
            let is_exact = fixed.is_some_and(|fixed| fixed.regressions.is_some());
            let schedule = if is_exact { schedule.for_exact_draws() } else { schedule };
            let sweeps = (chains * (schedule.warmup + schedule.sweeps)) as u64;
            control.expect(sweeps.saturating_mul(shared.entries().len() as u64));
            if is_exact {
                shared
                    .block
                    .variables
                    .iter()
                    .for_each(|&v| levels[0].algorithms[v] = Algorithm::Exact);
            }
            for (chain, stream) in streams.iter_mut().enumerate() {
                let own = shared.levels().zip(&mut columns).map(|(level, columns)| {
                    let take = |place| columns.get_mut(place * chains + chain).map(std::mem::take);
                    level.places.iter().filter_map(take).collect()
                });
                let (columns, rng) = (own.collect(), substream(stream));
                jobs.push(Job { shared, fixed, schedule, chain, rng, columns });
            }
        }
        drop(columns);
        let outcome =
            Mutex::new(Outcome { levels, states: vec![Saved::default(); chains], work: 0 });
        map_jobs(jobs, |job| self.run_job(job, resume, &outcome, control))?;
        Ok(outcome.into_inner().expect("no panic"))
    }

    /// One level's outcome before any chain has run, or any block has been found to be exact.
    fn blank_outcome(&self) -> LevelOutcome {
        let mut algorithms = vec![Algorithm::Row; self.model.size()];
        for component in self.model.components().iter().filter(|one| one.kind != Kind::General) {
            component.vertices.iter().for_each(|&v| algorithms[v] = Algorithm::Block);
        }
        LevelOutcome {
            moments: vec![Default::default(); self.layout.entries() * self.settings.chains],
            edges: (0..self.settings.chains).map(|_| None).collect(),
            algorithms,
        }
    }

    /// Adds what the chain found to the `outcome`.
    fn run_job(
        &self,
        job: Job,
        resume: &[Saved],
        outcome: &Mutex<Outcome>,
        control: &Control,
    ) -> Result<()> {
        let Job { shared, fixed, schedule, chain: index, mut rng, columns } = job;
        let mut traces = Vec::new();
        for ((plan, level), columns) in self.levels().zip(shared.levels()).zip(columns) {
            let entries = level.entries().len();
            let recorder = Recorder::new(columns, level.places.len(), entries, schedule.draws());
            traces.push(Trace::new(recorder, entries, plan.is_search()));
        }
        let mut chain = Chain { sampler: self.start(shared, fixed, &mut rng), rng, control };
        let relabel = |error: Error| error.relabel(&shared.block.variables);
        if let Some(saved) = resume.get(index) {
            chain.sampler.restore(saved, &mut chain.rng, control).map_err(relabel)?;
        }
        let work = chain.run(schedule, &mut traces).map_err(relabel)?;

        let mut outcome = outcome.lock().expect("no panic");
        for ((found, level), trace) in outcome.levels.iter_mut().zip(shared.levels()).zip(traces) {
            let (moments, edges) = trace.finish();
            for (place, halves) in level.places.iter().zip(moments) {
                found.moments[place * self.settings.chains + index] = halves;
            }
            found.edges[index] = edges;
        }
        outcome.work += work;
        chain.sampler.save(&mut outcome.states[index]);
        Ok(())
    }
}

impl Shared<'_> {
    fn levels(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(self.between.as_deref())
    }

    /// The place in a draw of each entry of `Ψ` that the block's chains always have.
    fn entries(&self) -> Vec<usize> {
        match self.sampled {
            [] => self.block.variables.clone(),
            sampled => {
                sampled.iter().flat_map(|one| one.component.entries.iter().copied()).collect()
            }
        }
    }

    fn fixed(&self, control: &Control) -> Result<Option<Fixed<'_>>> {
        let Some(wishart) = &self.wishart else {
            return Ok(None);
        };
        let Sampled { component, symbolic } = &self.sampled[0];
        let regressions =
            symbolic.is_none().then(|| Regressions::new(component, wishart.density(), control));
        let regressions =
            regressions.transpose().map_err(|error| error.relabel(&component.vertices))?;
        Ok(Some(Fixed { wishart, regressions }))
    }
}
