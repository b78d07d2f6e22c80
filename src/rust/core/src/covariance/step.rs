//! The seam between a chain and whatever draws its covariance matrix.

use std::collections::BTreeMap;

use super::collapsed::Loadings;
use super::factorised::Factorised;
use super::saved::Saved;
use crate::error::Result;
use crate::linalg::Columns;
use crate::random::Rng;
use crate::runner::Control;

/// What `Ψ` is drawn from, with a column or an entry for each of the chain's variables.
#[derive(Clone, Copy)]
pub(crate) struct Given<'a> {
    pub(crate) residuals: &'a Columns,
    pub(crate) df: f64,
    /// The diagonal part of the prior's scale, and its shape. A search has a prior of its own.
    pub(crate) diagonal: &'a [f64],
    pub(crate) shape: &'a [f64],
}

/// How far a chain has come.
#[derive(Clone, Copy)]
pub(crate) struct Stage {
    pub(crate) sweep: usize,
    pub(crate) warmup: usize,
}

impl Stage {
    pub(crate) fn is_warmup(self) -> bool {
        self.sweep < self.warmup
    }

    /// The sweep that ends this many tenths of the warm-up.
    pub(crate) fn after_tenths(self, tenths: usize) -> usize {
        self.warmup * tenths / 10
    }
}

pub(crate) trait CovarianceStep: Send {
    /// Draws `Ψ`. Returns false while the warm-up has yet to bring the data in.
    fn draw(
        &mut self,
        given: Given,
        stage: Stage,
        rng: &mut Rng,
        control: &Control,
    ) -> Result<bool>;

    /// Redraws each row of `Ψ` together with its `loadings`, with the factors' scores integrated
    /// out. Here the rows that are `given` still hold what the factors explain. A step for which
    /// this would cost too much leaves both as they are.
    fn draw_collapsed(
        &mut self,
        given: Given,
        loadings: &mut Loadings,
        rng: &mut Rng,
        control: &Control,
    ) -> Result<()>;

    /// The work since the last call, in multiply-adds or what takes as long.
    fn take_work(&mut self) -> usize;

    /// The two variables and the value of each entry of `Ψ` that may be non-zero. Those that
    /// every draw has come first, always in the same order.
    fn entries(&mut self) -> (&[(usize, usize)], &[f64]);

    /// Of a search: the probability of each pair, over the draws since the warm-up.
    fn edge_probabilities(&self) -> BTreeMap<(usize, usize), f64> {
        BTreeMap::new()
    }

    /// `Ψ` in the form in which model steps use it.
    fn factorise(&mut self, control: &Control) -> Result<Factorised>;

    /// Multiplies each variable's row and column of `Ψ` by its multiplier. A step with scales
    /// of its own multiplies each by the square of that.
    fn rescale(&mut self, multipliers: &[f64]) -> Result<()>;

    /// For a step that learns a scale for each variable: the log prior density of `log t`, if `v`
    /// were rescaled by `t`.
    fn log_scale_prior(&self, _v: usize, _log_t: f64) -> Option<f64> {
        None
    }

    fn save(&mut self, saved: &mut Saved);

    fn restore(&mut self, saved: &Saved) -> Result<()>;
}
