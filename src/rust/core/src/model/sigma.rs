//! One draw of `Σ = A A' + Ψ` from independent rows with mean zero.
//!
//! Nothing here outlasts a draw but parameters, so the rows may differ from one draw to the next.

use super::block::Block;
use super::factors::FactorStep;
use super::parts::Parts;
use super::sample::Sample;
use super::scales::Scales;
use super::step::{Context, Units};
use crate::covariance::{CovarianceStep, Factorised, Given, Saved, Stage};
use crate::error::Result;
use crate::linalg::Columns;
use crate::random::{uniform, Rng};
use crate::runner::Control;

pub(super) struct Sigma<'a> {
    pub(super) covariance: Box<dyn CovarianceStep + 'a>,
    /// The conjugate prior's diagonal and shape, unless there are `scales`.
    conjugate: [Vec<f64>; 2],
    scales: Option<Scales<'a>>,
    factors: Option<Box<dyn FactorStep + 'a>>,
    /// Whether any part reads `Ψ`, and its last draw that had seen the data.
    is_read: bool,
    psi: Option<Factorised>,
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
            factors: parts.model.factors.map(|one| one.step(block, parts.residual_rows(block))),
            is_read: !parts.is_empty(),
            psi: None,
        }
    }

    pub(super) fn psi(&self) -> Option<&Factorised> {
        self.psi.as_ref()
    }

    /// `A'`, modules included.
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
            let [diagonal, shape] = scales.as_ref().map_or(&*conjugate, |scales| &scales.prior);
            let given = Given { residuals: residuals.rows, df: residuals.df, diagonal, shape };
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
        self.psi = match &mut self.factors {
            None => draw_psi(sample, rng)?,
            Some(factors) => {
                let psi =
                    self.psi.take().map_or_else(|| factors.start(sample, rng, control), Ok)?;
                Some(factors.draw(sample, psi, &mut draw_psi, rng)?)
            }
        };
        Ok(())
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
