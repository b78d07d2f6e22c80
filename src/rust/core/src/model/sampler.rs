//! One sweep over all parts of the model.

use super::block::Block;
use super::clusters::Clusters;
use super::mean::{self, IntegratedMean};
use super::parts::Parts;
use super::sample::Sample;
use super::sigma::Sigma;
use super::state::State;
use super::step::{Context, RowStep, Units};
use crate::covariance::{whole_covariance, CovarianceStep, LowRank, Saved, Stage};
use crate::error::Result;
use crate::linalg::{dot, Columns};
use crate::random::{normal_matrix, Rng};
use crate::runner::Control;

/// One chain's state on one [`Block`] of variables.
pub(crate) struct Sampler<'a> {
    parts: &'a Parts<'a>,
    block: &'a Block,
    sigma: Sigma<'a>,
    steps: Vec<Box<dyn RowStep + 'a>>,
    state: State,
    clusters: Option<Clusters<'a>>,
}

impl<'a> Sampler<'a> {
    /// A model with clusters needs the sampler of the level `between` them.
    pub(crate) fn new(
        parts: &'a Parts<'a>,
        block: &'a Block,
        covariance: Box<dyn CovarianceStep + 'a>,
        between: Option<Self>,
        rng: &mut Rng,
    ) -> Self {
        // A part that has nothing to do on this block starts no step.
        let steps = parts.of_rows.iter().filter_map(|part| (part.start)(block, rng)).collect();
        let sigma = Sigma::new(parts, block, covariance, rng);
        let mut state = State::new(block);
        let clusters = between.map(|level| Clusters::new(parts.model, block, level, &mut state));
        Self { parts, block, sigma, steps, state, clusters }
    }

    pub(crate) fn block(&self) -> &'a Block {
        self.block
    }

    pub(super) fn sigma(&self) -> &Sigma<'a> {
        &self.sigma
    }

    pub(super) fn sigma_mut(&mut self) -> &mut Sigma<'a> {
        &mut self.sigma
    }

    /// For a level whose rows another one draws.
    pub(super) fn replace_rows(&mut self, rows: Columns) {
        self.state.residuals = rows;
    }

    /// The sampler of the level between clusters.
    pub(crate) fn between(&mut self) -> Option<&mut Self> {
        self.clusters.as_mut().map(|clusters| &mut *clusters.between)
    }

    /// The units of that level's draw, given the `units` of this one's.
    pub(crate) fn units_between(&self, units: &Units) -> Option<Units> {
        self.clusters.as_ref().map(|clusters| clusters.units_between(units))
    }

    pub(crate) fn covariance(&mut self) -> &mut dyn CovarianceStep {
        &mut *self.sigma.covariance
    }

    /// One sweep of a partially collapsed Gibbs sampler, for the model
    ///
    /// ```text
    /// row i = B' design_i + A f_i + e_i,    Σ = A A' + Ψ.
    /// ```
    ///
    /// The coefficients `B` and the scores `f` are integrated out while `Σ` is drawn. They are then
    /// drawn afresh before any other step conditions on them, which keeps the posterior invariant
    /// (van Dyk and Park 2008).
    pub(crate) fn sweep(&mut self, stage: Stage, rng: &mut Rng, control: &Control) -> Result<()> {
        // 1. Integrate out `f` and `B`. That leaves the least-squares residuals.
        self.state.forget_scores();
        let has_mean = self.state.design.count() > 0;
        let mean = has_mean.then(|| IntegratedMean::new(&mut self.state));

        // 2. Draw `Ψ` and `A` from those, and the same for any clusters' effects.
        self.draw_sigma(stage, rng, control)?;
        if let Some(clusters) = &mut self.clusters {
            clusters.draw_between(&self.state, stage, rng, control)?;
        }

        // There is no more to do if the rows never change, or while the warm-up has yet to give a
        // `Ψ` that has seen them.
        let Some(psi) = self.sigma.psi().filter(|_| self.parts.has_rows()) else {
            return Ok(());
        };

        // 3. Draw `B` and any effects given `Σ`, and then `f`. The residuals are now the `e_i`.
        let (state, loadings) = (&mut self.state, self.sigma.loadings());
        if let Some(mean) = mean {
            mean.draw(state, psi, &loadings, rng);
        }
        if let Some(clusters) = &mut self.clusters {
            clusters.draw_effects(state, &whole_covariance(psi, &loadings), rng)?;
        }
        if loadings.rows() > 0 && !self.steps.is_empty() {
            let noise = normal_matrix(state.residuals.rows(), loadings.rows(), rng);
            let scores = LowRank::new(psi, &loadings).draw_scores(&state.residuals, &noise);
            state.take_out(scores, loadings);
        }

        // 4. Draw what belongs to single rows: missing values, weights and latent values.
        let mut context = Context { psi, rng, control };
        self.steps.iter_mut().try_for_each(|step| step.draw(state, &mut context))
    }

    /// `Σ` depends on the residuals only through their scatter, whose degrees of freedom are the
    /// rows less the columns of the design. Where it pays, many rows are first reduced to a few
    /// with the same scatter. A draw then costs far less than the rows did, and so may be repeated.
    fn draw_sigma(&mut self, stage: Stage, rng: &mut Rng, control: &Control) -> Result<()> {
        let State { residuals, design, .. } = &self.state;
        let count = self.parts.sample_rows(residuals.rows(), residuals.count());
        let rows = if count < residuals.rows() {
            &independent_rows(&self.state, count, control)?
        } else {
            residuals
        };
        let sample = Sample { rows, df: self.block.rows.count - design.count() as f64 };
        let draws = self.parts.model.repeats + 1;
        for index in 0..draws {
            // To the covariance step, each of these is a sweep.
            let stage = Stage { sweep: stage.sweep * draws + index, warmup: stage.warmup * draws };
            self.sigma.draw(sample, stage, rng, control)?;
        }
        Ok(())
    }

    /// The work of the last sweep, in multiply-adds or what takes as long.
    pub(crate) fn take_work(&mut self) -> usize {
        let of_sigma = self.sigma.take_work();
        if !self.parts.has_rows() {
            return of_sigma;
        }
        let State { residuals, loadings, .. } = &self.state;
        let (rows, p) = (residuals.rows(), residuals.count());
        // For each cell: products among all variables to reduce the rows, three products with the
        // loadings, and the steps.
        let reducing = if self.parts.sample_rows(rows, p) < rows { 2 * p.min(rows) } else { 0 };
        let of_steps: usize = self.steps.iter().map(|step| step.cell_work()).sum();
        let of_clusters = self.clusters.as_mut().map_or(0, |own| own.take_work(&self.state));
        of_sigma + of_clusters + rows * p * (reducing + 3 * loadings.rows() + of_steps)
    }

    /// Sets the units in which the caller sees this draw.
    pub(crate) fn adjust(&mut self, units: &mut Units) {
        if self.steps.is_empty() {
            return;
        }
        // The diagonal of `A A' + Ψ`.
        let loadings = &self.state.loadings;
        let mut variances = Vec::from_iter(
            (0..loadings.count()).map(|v| dot(loadings.column(v), loadings.column(v))),
        );
        let (positions, values) = self.sigma.covariance.entries();
        let diagonal = positions.iter().zip(values).filter(|((u, v), _)| u == v);
        diagonal.for_each(|(&(v, _), &value)| variances[v] += value);
        units.location.clone_from(&self.block.unit);
        units.spread.clone_from(&self.block.unit);
        self.steps.iter().for_each(|step| step.adjust(&variances, units));
    }

    /// Appends the values of [`Parts::quantities`].
    pub(crate) fn record(&self, units: &Units, draw: &mut Vec<f64>) {
        if self.state.design.count() > 0 {
            self.state.coefficients.append_scaled(&units.location, draw);
        }
        self.steps.iter().for_each(|step| step.record(&self.state, units, draw));
        self.sigma.record(units, draw);
    }

    pub(crate) fn save(&mut self, saved: &mut Saved) {
        self.sigma.save(saved);
        if self.state.design.count() > 0 {
            self.block.save("mean", &self.state.coefficients, saved);
        }
        let mut units = Units::of(&self.block.unit);
        self.adjust(&mut units);
        self.steps.iter().for_each(|step| step.save(&self.state, &units, saved));
        if let Some(clusters) = &mut self.clusters {
            clusters.save(&self.state, &units, saved);
        }
    }

    pub(crate) fn restore(
        &mut self,
        saved: &Saved,
        rng: &mut Rng,
        control: &Control,
    ) -> Result<()> {
        self.sigma.restore(saved, control)?;
        let Some(psi) = self.sigma.psi().filter(|_| self.parts.has_rows()) else {
            return Ok(());
        };
        mean::restore(self.block, &mut self.state, saved)?;
        if let Some(clusters) = &mut self.clusters {
            clusters.restore(&mut self.state, saved, rng, control)?;
        }
        let mut context = Context { psi, rng, control };
        self.steps
            .iter_mut()
            .try_for_each(|step| step.restore(&mut self.state, saved, &mut context))
    }
}

/// `count` rows with the scatter of the least-squares residuals. Unlike those, they are independent.
///
/// A QR decomposition of the design beside the residuals rotates the rows. The first `q` then hold
/// the design, and the residuals are zero there.
fn independent_rows(state: &State, count: usize, control: &Control) -> Result<Columns> {
    let (q, p) = (state.design.count(), state.residuals.count());
    let mut both = state.design.beside(&state.residuals);
    both.reflect(if q + count < both.rows() { q + p } else { q }, control)?;
    Ok(Columns::from_fn(count, p, |i, v| both.column(q + v)[q + i]))
}
