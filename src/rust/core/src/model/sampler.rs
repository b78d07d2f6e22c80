//! One sweep over all parts of the model.

use super::block::Block;
use super::mean::{self, IntegratedMean};
use super::parts::Parts;
use super::sample::Sample;
use super::sigma::Sigma;
use super::state::State;
use super::step::{Context, RowStep, Units};
use crate::covariance::{CovarianceStep, LowRank, Saved, Stage};
use crate::error::Result;
use crate::linalg::{dot, Columns};
use crate::random::{normal_matrix, Rng};
use crate::runner::Control;

pub(crate) struct Sampler<'a> {
    parts: &'a Parts<'a>,
    block: &'a Block,
    sigma: Sigma<'a>,
    steps: Vec<Box<dyn RowStep + 'a>>,
    state: State,
}

impl<'a> Sampler<'a> {
    pub(crate) fn new(
        (parts, block): (&'a Parts<'a>, &'a Block),
        covariance: Box<dyn CovarianceStep + 'a>,
        rng: &mut Rng,
    ) -> Self {
        let steps = parts.of_rows.iter().filter_map(|part| (part.start)(block, rng)).collect();
        let sigma = Sigma::new((parts, block), covariance, rng);
        Self { parts, block, sigma, steps, state: State::new(block) }
    }

    pub(crate) fn covariance(&mut self) -> &mut dyn CovarianceStep {
        &mut *self.sigma.covariance
    }

    pub(crate) fn sweep(&mut self, stage: Stage, rng: &mut Rng, control: &Control) -> Result<()> {
        let (state, q) = (&mut self.state, self.block.rows.design.count());
        state.forget_scores();
        let mean = (q > 0).then(|| IntegratedMean::new(state));
        let held = state.residuals.rows();
        let count = self.parts.sample_rows(held, self.block.variables.len());
        let reduced =
            (count < held).then(|| independent_rows(state, count, control)).transpose()?;
        let rows = reduced.as_ref().unwrap_or(&state.residuals);
        let (sample, draws) =
            (Sample { rows, df: self.block.rows.count - q as f64 }, self.parts.model.repeats + 1);
        for index in 0..draws {
            let stage = Stage { sweep: stage.sweep * draws + index, warmup: stage.warmup * draws };
            self.sigma.draw(sample, stage, rng, control)?;
        }
        let Some(psi) = self.sigma.psi().filter(|_| self.parts.has_rows()) else {
            return Ok(());
        };
        let loadings = self.sigma.loadings();
        mean.into_iter().for_each(|mean| mean.draw(state, (psi, &loadings), rng));
        if loadings.rows() > 0 && !self.steps.is_empty() {
            let noise = normal_matrix(held, loadings.rows(), rng);
            let scores = LowRank::new(psi, &loadings).draw_scores(&state.residuals, &noise);
            state.take_out(scores, loadings);
        }
        let mut context = Context { psi, rng, control };
        self.steps.iter_mut().try_for_each(|step| step.draw(state, &mut context))
    }

    /// The work of the last sweep, in multiply-adds or what takes as long.
    pub(crate) fn take_work(&mut self) -> usize {
        let State { residuals, loadings, .. } = &self.state;
        let (rows, p) = (residuals.rows(), residuals.count());
        // Reducing the rows to their scatter takes products among all variables.
        let reducing = if self.parts.sample_rows(rows, p) < rows { 2 * p.min(rows) } else { 0 };
        let of_steps: usize = self.steps.iter().map(|step| step.cell_work()).sum();
        let of_rows =
            if self.parts.has_rows() { reducing + 3 * loadings.rows() + of_steps } else { 0 };
        self.sigma.take_work() + rows * p * of_rows
    }

    /// Sets the units in which the caller sees this draw.
    pub(crate) fn adjust(&mut self, units: &mut Units) {
        if self.steps.is_empty() {
            return;
        }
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
        self.steps.iter().for_each(|step| step.record(units, draw));
        self.sigma.record(units, draw);
    }

    pub(crate) fn save(&mut self, saved: &mut Saved) {
        self.sigma.save(saved);
        if self.state.design.count() > 0 {
            self.block.save("mean", &self.state.coefficients, saved);
        }
        self.steps.iter().for_each(|step| step.save(&self.state, saved));
        if self.parts.model.items.is_some() {
            let mut units = Units::of(&self.block.unit);
            self.adjust(&mut units);
            saved.put("units", self.block.variables.iter().copied().zip(units.location));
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
        let mut context = Context { psi, rng, control };
        self.steps
            .iter_mut()
            .try_for_each(|step| step.restore(&mut self.state, saved, &mut context))
    }
}

/// `count` rows with the scatter of the least-squares residuals. Unlike those, they are independent.
fn independent_rows(state: &State, count: usize, control: &Control) -> Result<Columns> {
    let (q, p) = (state.design.count(), state.residuals.count());
    let mut both = state.design.beside(&state.residuals);
    both.reflect(if q + count < both.rows() { q + p } else { q }, control)?;
    Ok(Columns::from_fn(count, p, |i, v| both.column(q + v)[q + i]))
}
