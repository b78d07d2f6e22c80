//! The parts that a model has, and what they need, before any chain starts.

use std::sync::Arc;

use super::block::{Block, Rows};
use super::settings::{Covariance, FactorSettings, Model};
use super::step::{Extent, HeldRows, Quantity, RowPart};
use super::strength::Strength;
use super::{clusters, groups, missing, tails, thresholds};
use crate::error::Result;
use crate::runner::Control;

pub(crate) struct Parts<'a> {
    pub(super) model: &'a Model<'a>,
    /// In the order in which a sweep draws them. Any order is valid.
    pub(super) of_rows: Vec<RowPart<'a>>,
    /// Under the learned prior on a graph.
    pub(super) strength: Option<Arc<Strength>>,
}

impl<'a> Parts<'a> {
    pub(crate) fn new(model: &'a Model<'a>, control: &Control) -> Result<Self> {
        let of_rows = [
            missing::part,
            tails::part,
            thresholds::part,
            groups::part,
            clusters::part,
            clusters::effects_part,
        ];
        let strength = model.has_learned_scales().then(|| Strength::new(model, control));
        Ok(Self {
            model,
            of_rows: of_rows.iter().filter_map(|part| part(model)).collect(),
            strength: strength.transpose()?.map(Arc::new),
        })
    }

    /// Whether there is nothing to draw but `Ψ`.
    pub(crate) fn is_empty(&self) -> bool {
        !self.has_rows() && self.model.factors.is_none() && self.strength.is_none()
    }

    /// Whether the rows change from sweep to sweep.
    pub(crate) fn has_rows(&self) -> bool {
        self.model.design.columns() > 0 || !self.of_rows.is_empty()
    }

    /// Whether `Σ` is drawn whole, so that a sweep gains by reducing many rows to their scatter.
    pub(super) fn is_whole(&self) -> bool {
        self.model.factors.is_some() || matches!(self.model.covariance, Covariance::Search(_))
    }

    /// Whether the graph's components need one chain.
    pub(crate) fn couples(&self) -> bool {
        self.is_whole() || self.strength.is_some() || self.of_rows.iter().any(|part| part.couples)
    }

    pub(crate) fn needs_every_row(&self) -> bool {
        self.of_rows.iter().any(|part| part.held_rows == HeldRows::All)
    }

    /// Whether one of the caller's complete rows must keep its identity.
    pub(crate) fn holds(&self, row: usize) -> bool {
        self.of_rows.iter().any(|part| match part.held_rows {
            HeldRows::None => false,
            HeldRows::Marked(marks) => marks.get(row).is_some_and(|&mark| mark > 0.0),
            HeldRows::All => true,
        })
    }

    /// In the order in which [`super::Sampler::record`] gives them.
    pub(crate) fn quantities(&self) -> Vec<Quantity> {
        let (q, mut all) = (self.model.design.columns(), Vec::new());
        if q > 0 {
            all.push(Quantity { name: "mean", extent: Extent::EachVariable(q) });
        }
        all.extend(self.of_rows.iter().flat_map(|part| &part.quantities));
        if let Some(factors) = self.model.factors {
            all.extend(factors.quantities());
        }
        if self.strength.is_some() {
            all.push(Quantity { name: "strength", extent: Extent::Whole(1) });
        }
        all
    }

    /// The numbers that one chain's parts of rows work in.
    pub(crate) fn working_numbers(&self) -> usize {
        self.of_rows.iter().map(|part| part.working_numbers).sum()
    }

    /// The numbers that they save.
    pub(crate) fn saved_numbers(&self) -> usize {
        self.of_rows.iter().map(|part| part.saved_numbers).sum()
    }

    /// The most factors that a draw can have.
    pub(crate) fn most_factors(&self) -> usize {
        self.model.factors.map_or(0, FactorSettings::most_scores)
    }

    /// The rows from which `Σ` is drawn, when a chain holds `held` rows of `p` variables.
    pub(crate) fn sample_rows(&self, held: usize, p: usize) -> usize {
        let free = held.saturating_sub(self.model.design.columns());
        match self.is_whole() {
            // A triangle of `p` rows pays for its reduction once it halves them.
            true if free > 2 * p => p,
            true => free,
            false => held,
        }
    }

    /// The rows that the covariance step gets: the sample's, and some that hold the scores of the
    /// rows that were rotated to zero.
    pub(crate) fn residual_rows(&self, Block { rows, variables, .. }: &Block) -> usize {
        let Rows { values, design, count, .. } = rows;
        let (sample, df) = (self.sample_rows(values.rows(), variables.len()), *count as usize);
        sample + self.most_factors().min(df.saturating_sub(design.count() + sample))
    }
}
