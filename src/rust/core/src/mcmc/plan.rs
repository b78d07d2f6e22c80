//! Splitting a problem into blocks that can run apart. Each component of the graph is a block, unless
//! a latent part or a search couples them.

use std::ops::Range;

use super::chain::Schedule;
use super::trace::Layout;
use crate::covariance::Sampled;
use crate::error::Result;
use crate::model::{Covariance, Model, Parts};
use crate::runner::{map_jobs, Control};

#[derive(Clone, Copy)]
pub struct Settings {
    pub seed: u64,
    /// The number of chains of the same seed that run elsewhere before these.
    pub first_chain: usize,
    pub chains: usize,
    pub schedule: Schedule,
    /// Whether to draw exactly where that is possible.
    pub allow_exact: bool,
    /// Keeps the block sampler to its plain sweep.
    pub is_plain: bool,
}

/// All that follows from the graph and the kinds of latent part, before any heavy work.
pub struct Plan<'a> {
    pub(super) model: &'a Model<'a>,
    pub(super) settings: Settings,
    pub(super) parts: Parts<'a>,
    pub(super) sampled: Vec<Sampled<'a>>,
    /// Each block's range of `sampled`, the largest first so that no thread is left alone with one.
    pub(super) groups: Vec<Range<usize>>,
    pub layout: Layout,
    /// With clusters, the plan of the level between them. Each level is then one block.
    pub(super) between: Option<Box<Plan<'a>>>,
}

impl<'a> Plan<'a> {
    pub fn new(model: &'a Model<'a>, settings: Settings, control: &Control) -> Result<Self> {
        let sampled = map_jobs(model.components().iter().collect(), |component| {
            Sampled::new(component, settings.allow_exact, control)
        })?;
        let parts = Parts::new(model, control)?;
        let entries = model.components().iter().map(|component| component.entries.len()).sum();
        let quantities = parts.quantities().into_iter();
        let layout = Layout::new(model.size().max(entries), model.size(), quantities);
        let between = match &model.between {
            Some(level) => Some(Box::new(Self::new(level, settings, control)?)),
            None => None,
        };
        let mut plan =
            Self { model, settings, parts, sampled, groups: Vec::new(), layout, between };
        if plan.parts.couples() {
            plan.groups.push(0..plan.sampled.len());
        } else {
            plan.groups.extend((0..plan.sampled.len()).map(|index| index..index + 1));
            plan.groups.sort_by_key(|group| {
                std::cmp::Reverse(model.components()[group.start].entries.len())
            });
        }
        Ok(plan)
    }

    /// This plan, and then that of any level between clusters.
    pub fn levels(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(self.between.as_deref())
    }

    pub(super) fn is_search(&self) -> bool {
        matches!(self.model.covariance, Covariance::Search(_))
    }
}
