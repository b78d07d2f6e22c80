//! One chain on one component, from its start to its last draw.

use super::record::Recorder;
use super::{Part, Settings};
use crate::error::Result;
use crate::family::{Density, Root};
use crate::random::Rng;
use crate::runner::Control;
use crate::samplers::block::Tuner;
use crate::samplers::exact::Regressions;
use crate::samplers::missing::Imputer;
use crate::samplers::{Blueprint, Gibbs};
use crate::tempering::Path;

/// Fewer sweeps than this say too little about autocorrelation to tune by.
const SHORTEST_TUNING: usize = 40;

/// The sweeps between two reports of progress.
const REPORT_EVERY: usize = 16;

pub(super) enum Engine<'a> {
    Exact(Regressions<'a>),
    Gibbs(Blueprint<'a>),
}

/// Where a chain stands on one component, in the family's units.
#[derive(Clone)]
pub(super) struct Position {
    /// The covariance by slot and then, if values are missing, the mean by vertex.
    pub(super) parameters: Vec<f64>,
    pub(super) relaxation: Vec<f64>,
}

pub(super) struct Chain<'a> {
    part: &'a Part<'a>,
    control: &'a Control,
    rng: Rng,
    imputer: Option<Imputer<'a>>,
    position: Position,
    sweeps: usize,
}

impl<'a> Chain<'a> {
    pub(super) fn new(part: &'a Part<'a>, rng: Rng, control: &'a Control) -> Self {
        Self {
            part,
            control,
            rng,
            imputer: part.incomplete.as_ref().map(|rows| Imputer::new(rows, &part.family)),
            position: Position {
                parameters: vec![0.0; part.units.len()],
                relaxation: vec![0.0; part.component.size()],
            },
            sweeps: 0,
        }
    }

    pub(super) fn run(
        mut self,
        engine: &Engine,
        settings: &Settings,
        start: Option<Position>,
        recorder: &mut Recorder,
    ) -> Result<Position> {
        let slots = self.part.component.pattern.slot_count();
        match engine {
            Engine::Exact(regressions) => {
                let mut work = regressions.workspace();
                for _ in 0..settings.iter {
                    self.control.check()?;
                    regressions.draw(
                        &mut work,
                        &mut self.position.parameters[..slots],
                        &mut self.rng,
                    )?;
                    self.augment()?;
                    self.count_sweep();
                    recorder.push(&self.position.parameters);
                }
            }
            Engine::Gibbs(blueprint) => {
                let mut gibbs = blueprint.chain(root(self.part, &self.imputer));
                match start {
                    Some(position) => self.resume(&mut gibbs, position)?,
                    None => self.warm_up(&mut gibbs, settings.warmup)?,
                }
                for draw in 0..settings.iter {
                    for skipped in 0..settings.thin {
                        self.step(&mut gibbs, draw + skipped == 0)?;
                    }
                    gibbs.covariance(&mut self.position.parameters[..slots]);
                    recorder.push(&self.position.parameters);
                }
                let pairs = self.position.relaxation.iter_mut().zip(gibbs.relaxation());
                pairs.for_each(|(kept, value)| *kept = *value);
            }
        }
        Ok(self.position)
    }

    fn resume(&mut self, gibbs: &mut Gibbs, position: Position) -> Result<()> {
        let (slots, mean) = position.parameters.split_at(self.part.component.pattern.slot_count());
        gibbs.set_covariance(slots)?;
        let pairs = gibbs.relaxation().iter_mut().zip(&position.relaxation);
        pairs.for_each(|(value, kept)| *value = *kept);
        if let Some(imputer) = &mut self.imputer {
            imputer.set_parameters(slots, mean)?;
            imputer.impute(&mut self.rng, self.control)?;
        }
        Ok(())
    }

    /// Starts from a diffuse density, which sets chains apart, and brings the data in gradually,
    /// which keeps them out of minor modes. Then it settles, and tunes the over-relaxation.
    fn warm_up(&mut self, gibbs: &mut Gibbs, sweeps: usize) -> Result<()> {
        let mut path = Path::from_diffuse(self.part.component, &self.part.family);
        let (span, annealing) = (path.span(), sweeps * 3 / 10);
        for sweep in 0..=annealing {
            let t = (span.ln_1p() * sweep as f64 / (annealing + 1) as f64).exp_m1() / span;
            let density = path.at(t, root(self.part, &self.imputer));
            gibbs.sweep(&density, true, &mut self.rng, self.control)?;
            self.count_sweep();
        }
        let tuning = sweeps * 4 / 10..sweeps * 9 / 10;
        let mut tuner = None;
        for sweep in annealing..sweeps {
            self.step(gibbs, sweep == annealing)?;
            if let (Gibbs::Block(sampler), true) = (&mut *gibbs, tuning.len() >= SHORTEST_TUNING) {
                match &mut tuner {
                    None if sweep == tuning.start => tuner = Some(Tuner::new(sampler)),
                    Some(tuner) if sweep < tuning.end => tuner.observe(sampler),
                    Some(tuner) if sweep == tuning.end => tuner.apply(sampler),
                    _ => {}
                }
            }
        }
        Ok(())
    }

    fn step(&mut self, gibbs: &mut Gibbs, is_first: bool) -> Result<()> {
        let density =
            Density { root: root(self.part, &self.imputer), ..self.part.family.density() };
        gibbs.sweep(&density, is_first || self.part.has_gaps(), &mut self.rng, self.control)?;
        if self.imputer.is_some() {
            gibbs.covariance(
                &mut self.position.parameters[..self.part.component.pattern.slot_count()],
            );
            self.augment()?;
        }
        self.count_sweep();
        Ok(())
    }

    fn augment(&mut self) -> Result<()> {
        let Some(imputer) = &mut self.imputer else {
            return Ok(());
        };
        let (slots, mean) =
            self.position.parameters.split_at_mut(self.part.component.pattern.slot_count());
        imputer.draw_mean(slots, mean, &mut self.rng)?;
        imputer.impute(&mut self.rng, self.control)
    }

    fn count_sweep(&mut self) {
        self.sweeps += 1;
        if self.sweeps % REPORT_EVERY == 0 {
            self.control.advance((REPORT_EVERY * self.part.units.len()) as u64);
        }
    }
}

fn root<'a>(part: &'a Part, imputer: &'a Option<Imputer>) -> &'a Root {
    imputer.as_ref().map_or(&part.family.root, |imputer| &imputer.root)
}
