//! One face for the two Gibbs samplers on a component.

use super::decomposable::BlockSampler;
use super::general::{Reach, RowPlan, RowSampler};
use super::tempering::Tempering;
use super::wishart::Density;
use crate::error::Result;
use crate::graph::{Component, Kind};
use crate::linalg::Fronts;
use crate::random::Rng;
use crate::runner::Control;

/// Up to this size whole rows cost little more than partial ones, and mix better.
const LARGEST_WHOLE: usize = 24;

/// What all Gibbs chains on a component share, which depends on its graph alone.
pub(crate) enum Symbolic {
    Block(Fronts),
    Row(RowPlan),
}

impl Symbolic {
    pub(crate) fn new(component: &Component, control: &Control) -> Result<Self> {
        if component.kind != Kind::General {
            return Ok(Self::Block(Fronts::new(&component.pattern)));
        }
        let reach = if component.size() <= LARGEST_WHOLE { Reach::Whole } else { Reach::Narrow };
        RowPlan::new(component, reach, control).map(Self::Row)
    }

    fn fronts(&self) -> &Fronts {
        match self {
            Self::Block(fronts) | Self::Row(RowPlan { fronts, .. }) => fronts,
        }
    }

    /// A rough model of the time of a tempered sweep, if `X` has this many rows. The coefficients
    /// are fitted to timings, in a vertex's later neighbours `n`, its front and the rows `r`.
    pub(crate) fn sweep_seconds(&self, component: &Component, rows: usize) -> f64 {
        let nanoseconds = |v: usize| {
            let (front, r) = (self.fronts().with_own(v).len() as f64, rows as f64);
            let n = component.graph.later(v).len() as f64;
            match self {
                Self::Block(_) => 60.0 + front * (15.0 + 3.0 * n + 0.25 * r),
                Self::Row(_) => 400.0 + front * (50.0 + front + 0.3 * r) + n * n * (20.0 + 0.3 * r),
            }
        };
        1e-9 * (0..component.size()).map(nanoseconds).sum::<f64>()
    }

    /// The same as multiply-adds, of which a core does about ten billion a second.
    pub(crate) fn sweep_work(&self, component: &Component, rows: usize) -> usize {
        (1e10 * self.sweep_seconds(component, rows)) as usize
    }

    /// The numbers that a chain works in, if `X` has this many rows.
    pub(crate) fn working_numbers(&self, component: &Component, rows: usize) -> usize {
        let width = self.fronts().width;
        let slots = match self {
            Self::Block(_) => component.entries.len(),
            Self::Row(plan) => plan.slot_count(),
        };
        (component.size() + 2 * width) * (rows + 8) + 3 * width * width + 9 * slots
    }
}

pub(crate) enum Gibbs<'a> {
    Block(Box<BlockSampler<'a>>),
    Row(Box<RowSampler<'a>>),
}

impl<'a> Gibbs<'a> {
    /// A chain at the identity matrix, for an `X` with the given number of rows.
    pub(crate) fn new(component: &'a Component, symbolic: &'a Symbolic, rows: usize) -> Self {
        match symbolic {
            Symbolic::Block(fronts) => {
                Self::Block(Box::new(BlockSampler::new(&component.pattern, fronts, rows)))
            }
            Symbolic::Row(plan) => Self::Row(Box::new(RowSampler::new(component, plan, rows))),
        }
    }

    /// Returns `tr(Ω X'X)` as it was before.
    pub(crate) fn sweep(
        &mut self,
        density: &Density,
        rng: &mut Rng,
        control: &Control,
    ) -> Result<f64> {
        control.check()?;
        match self {
            Self::Block(sampler) => sampler.sweep(density, Some(rng)),
            Self::Row(sampler) => sampler.sweep(density, Some(rng), control),
        }
    }

    /// A sweep that returns the slope of the tempered log density at the state before it.
    pub(crate) fn tempered_sweep(
        &mut self,
        density: &Density,
        tempering: &Tempering,
        rng: &mut Rng,
        control: &Control,
    ) -> Result<f64> {
        let mut slope = 0.0;
        if let Self::Block(sampler) = self {
            slope = tempering.slope(|v| sampler.precision_and_pivot(v));
        }
        let misfit = self.sweep(density, rng, control)?;
        if let Self::Row(sampler) = self {
            let before = sampler.precisions_and_pivots();
            slope = tempering.slope(|v| before[v]);
        }
        Ok(slope - 0.5 * misfit)
    }

    pub(crate) fn covariance(&self, slots: &mut [f64]) {
        match self {
            Self::Block(sampler) => sampler.covariance(slots),
            Self::Row(sampler) => slots.copy_from_slice(&sampler.sigma),
        }
    }

    pub(crate) fn set_covariance(&mut self, slots: &[f64]) -> Result<()> {
        match self {
            Self::Block(sampler) => sampler.set_covariance(slots)?,
            Self::Row(sampler) => sampler.sigma.copy_from_slice(slots),
        }
        Ok(())
    }
}
