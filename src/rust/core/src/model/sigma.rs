//! One draw of `Σ = A A' + Ψ` from independent rows with mean zero.
//!
//! Nothing here outlasts a draw but parameters, so the rows may differ from one draw to the next.

use super::block::Block;
use super::factors::Factors;
use super::parts::Parts;
use super::sample::Sample;
use super::scales::Scales;
use super::step::{Context, Units};
use crate::covariance::{CovarianceStep, Factorised, Given, Loadings, Saved, Stage};
use crate::error::Result;
use crate::linalg::Columns;
use crate::random::{uniform, Rng};
use crate::runner::Control;

pub(super) struct Sigma<'a> {
    pub(super) covariance: Box<dyn CovarianceStep + 'a>,
    /// The conjugate prior's diagonal and shape, unless there are `scales`.
    conjugate: [Vec<f64>; 2],
    scales: Option<Scales<'a>>,
    factors: Option<Factors<'a>>,
    is_collapsed: bool,
    /// Whether any part reads `Ψ`, and its last draw that had seen the data.
    is_read: bool,
    psi: Option<Factorised>,
    work: usize,
}

/// Some rows, with the conjugate prior or else the present value of the learned one.
fn given<'a>(
    sample: Sample<'a>,
    conjugate: &'a [Vec<f64>; 2],
    scales: &'a Option<Scales>,
) -> Given<'a> {
    let [diagonal, shape] = scales.as_ref().map_or(conjugate, |scales| &scales.prior);
    Given { residuals: sample.rows, df: sample.df, diagonal, shape }
}

impl<'a> Sigma<'a> {
    pub(super) fn new(
        (parts, block): (&'a Parts<'a>, &'a Block),
        covariance: Box<dyn CovarianceStep + 'a>,
        rng: &mut Rng,
    ) -> Self {
        let (prior, variables) = (&parts.model.conjugate, block.variables.iter());
        let diagonal =
            variables.clone().zip(&block.unit).map(|(&v, unit)| prior.diagonal[v] / (unit * unit));
        let scales = |strength| Scales::new(block, strength, 1.0 + 2.0 * uniform(rng));
        Self {
            covariance,
            conjugate: [diagonal.collect(), variables.map(|&v| prior.shape[v]).collect()],
            scales: parts.strength.clone().map(scales),
            factors: parts
                .model
                .factors
                .map(|one| Factors::new(one, block, parts.residual_rows(block))),
            is_collapsed: parts.model.factors.is_some_and(|factors| factors.is_collapsed),
            is_read: !parts.is_empty(),
            psi: None,
            work: 0,
        }
    }

    pub(super) fn psi(&self) -> Option<&Factorised> {
        self.psi.as_ref()
    }

    /// `A'`, with any stated factors made independent.
    pub(super) fn loadings(&self) -> Columns {
        self.factors
            .as_ref()
            .map_or(Columns::zeros(0, self.conjugate[0].len()), |factors| factors.loadings())
    }

    pub(super) fn draw(
        &mut self,
        sample: Sample,
        stage: Stage,
        rng: &mut Rng,
        control: &Control,
    ) -> Result<()> {
        control.check()?;
        let Self { covariance, conjugate, scales, is_read, .. } = self;
        let mut draw_psi = |residuals: Sample, rng: &mut Rng| {
            let given = given(residuals, conjugate, scales);
            if !(covariance.draw(given, stage, rng, control)? && *is_read) {
                return Ok(None);
            }
            let mut psi = covariance.factorise(control)?;
            if let Some(scales) = scales {
                let factors = scales.draw(residuals, &mut Context { psi: &psi, rng, control });
                covariance.rescale(&factors)?;
                psi.rescale(&factors);
            }
            Ok(Some(psi))
        };
        let Some(factors) = &mut self.factors else {
            self.psi = draw_psi(sample, rng)?;
            return Ok(());
        };
        let old = self.psi.take().map_or_else(|| factors.start(sample, rng, control), Ok)?;
        let drawn = factors.draw(sample, &old, &mut draw_psi, rng)?;
        self.work += factors.work();
        self.psi = Some(match drawn {
            Some(psi) if self.is_collapsed => {
                let given = given(sample, conjugate, scales);
                let draw_rows = |loadings: &mut Loadings, rng: &mut Rng| {
                    covariance.draw_collapsed(given, loadings, rng, control)
                };
                factors.draw_collapsed(&psi, stage.sweep < stage.warmup, draw_rows, rng)?;
                covariance.factorise(control)?
            }
            Some(psi) => psi,
            None => old,
        });
        Ok(())
    }

    /// See [`CovarianceStep::take_work`].
    pub(super) fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work) + self.covariance.take_work()
    }

    pub(super) fn record(&self, units: &Units, draw: &mut Vec<f64>) {
        self.factors.iter().for_each(|factors| factors.record(units, draw));
        draw.extend(self.scales.as_ref().map(Scales::strength));
    }

    pub(super) fn save(&mut self, saved: &mut Saved) {
        self.covariance.save(saved);
        self.factors.iter().for_each(|factors| factors.save(saved));
        self.scales.iter().for_each(|scales| scales.save(saved));
    }

    pub(super) fn restore(&mut self, saved: &Saved, control: &Control) -> Result<()> {
        self.covariance.restore(saved)?;
        self.psi = self.is_read.then(|| self.covariance.factorise(control)).transpose()?;
        self.factors.iter_mut().try_for_each(|factors| factors.restore(saved))?;
        self.scales.iter_mut().try_for_each(|scales| scales.restore(saved))
    }
}
