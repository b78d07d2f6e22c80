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
    /// By entry of `Ψ` and then chain, the moments of the first half of the draws and of the rest.
    pub moments: Vec<[Moments; 2]>,
    /// By chain. Only a search has edges.
    pub states: Vec<Saved>,
    pub edges: Vec<Edges>,
    /// By vertex.
    pub algorithms: Vec<Algorithm>,
    /// Of all chains, in multiply-adds or what takes as long. Unlike time, a seed fixes it.
    pub work: u64,
}

/// What the chains on one block share.
struct Shared<'a> {
    sampled: &'a [Sampled<'a>],
    block: Block,
    /// The posterior of `Ψ`, unless a latent part changes it.
    wishart: Option<Wishart>,
}

/// One chain on one block.
struct Job<'a> {
    shared: &'a Shared<'a>,
    fixed: Option<&'a Fixed<'a>>,
    schedule: Schedule,
    chain: usize,
    rng: Rng,
    /// For each value of its draws: the place in a whole draw, and the column that stores it.
    places: &'a [usize],
    columns: Vec<&'a mut [f64]>,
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
            let needs_every_row = self.parts.needs_every_row();
            block.rows = Rows::new(model, &block.variables, &block.unit, needs_every_row, control)?;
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
        Ok(Shared { sampled, block, wishart })
    }

    fn start<'b>(
        &'b self,
        shared: &'b Shared<'b>,
        fixed: Option<&'b Fixed<'b>>,
        mut rng: Rng,
        control: &'b Control,
    ) -> Chain<'b> {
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
        let fixed_entries = shared.entries().len();
        let sampler = Sampler::new(&self.parts, block, covariance, &mut rng);
        Chain { sampler, unit: &block.unit, fixed_entries, rng, control }
    }

    /// Samples the posterior. `storage` holds arrays of `draws × chains × values` that together
    /// cover the layout, or nothing. `resume` has an earlier outcome's states, or none.
    pub fn run(
        &self,
        resume: &[Saved],
        storage: Vec<&mut [f64]>,
        control: &Control,
    ) -> Result<Outcome> {
        let Settings { chains, schedule, .. } = self.settings;
        let shared = map_jobs(self.groups.iter().collect(), |group| self.share(group, control))?;
        let fixed = map_jobs(shared.iter().collect(), |shared| shared.fixed(control))?;
        let places = Vec::from_iter(
            shared.iter().map(|one| self.layout.places(&one.entries(), &one.block.variables)),
        );
        // A column for each value of each chain, which the jobs take for their own.
        let mut columns = Vec::from_iter(
            storage.into_iter().flat_map(|array| array.chunks_mut(schedule.draws())),
        );
        let mut streams = Vec::from_iter(
            streams(self.settings.seed).skip(self.settings.first_chain).take(chains),
        );
        let (mut jobs, mut algorithms) = (Vec::new(), vec![Algorithm::Row; self.model.size()]);
        for ((shared, fixed), places) in shared.iter().zip(&fixed).zip(&places) {
            let fixed = fixed.as_ref();
            let is_exact = fixed.is_some_and(|fixed| fixed.regressions.is_some());
            let schedule = if is_exact { schedule.for_exact_draws() } else { schedule };
            let sweeps = (chains * (schedule.warmup + schedule.sweeps)) as u64;
            control.expect(sweeps.saturating_mul(shared.entries().len() as u64));
            for Sampled { component, .. } in shared.sampled {
                if component.kind != Kind::General {
                    let algorithm = if is_exact { Algorithm::Exact } else { Algorithm::Block };
                    component.vertices.iter().for_each(|&v| algorithms[v] = algorithm);
                }
            }
            for (chain, stream) in streams.iter_mut().enumerate() {
                let take = |place| columns.get_mut(place * chains + chain).map(std::mem::take);
                let (columns, rng) = (places.iter().filter_map(take).collect(), substream(stream));
                jobs.push(Job { shared, fixed, schedule, chain, rng, places, columns });
            }
        }
        drop(columns);
        let outcome = Mutex::new(Outcome {
            moments: vec![Default::default(); self.layout.entries() * chains],
            states: vec![Saved::default(); chains],
            edges: Vec::new(),
            algorithms,
            work: 0,
        });
        let edges = map_jobs(jobs, |job| self.run_job(job, resume, &outcome, control))?;
        Ok(Outcome {
            edges: edges.into_iter().flatten().collect(),
            ..outcome.into_inner().expect("no panic")
        })
    }

    /// Adds what the chain found to the `outcome`. A search's edges are returned instead, so that
    /// they stay in the order of the chains.
    fn run_job(
        &self,
        job: Job,
        resume: &[Saved],
        outcome: &Mutex<Outcome>,
        control: &Control,
    ) -> Result<Option<Edges>> {
        let Job { shared, fixed, schedule, chain: index, rng, places, columns } = job;
        let recorder =
            Recorder::new(columns, places.len(), shared.entries().len(), schedule.draws());
        let mut trace = Trace::new(recorder, self.is_search());
        let mut chain = self.start(shared, fixed, rng, control);
        let relabel = |error: Error| error.relabel(&shared.block.variables);
        if let Some(saved) = resume.get(index) {
            chain.sampler.restore(saved, &mut chain.rng, control).map_err(relabel)?;
        }
        let work = chain.run(schedule, &mut trace).map_err(relabel)?;

        let (moments, edges) = trace.finish();
        let mut outcome = outcome.lock().expect("no panic");
        for (place, halves) in places.iter().zip(moments) {
            outcome.moments[place * self.settings.chains + index] = halves;
        }
        outcome.work += work;
        chain.sampler.save(&mut outcome.states[index]);
        Ok(edges)
    }
}

impl Shared<'_> {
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
