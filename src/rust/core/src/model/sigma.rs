//! One draw of `Σ = A A' + Ψ` from independent rows with mean zero.
//!
//! Nothing here outlasts a draw but parameters, so the rows may differ from one draw to the next.

use super::block::Block;
use super::factors::Factors;
use super::parts::Parts;
use super::sample::Sample;
use super::scales::Scales;
use super::settings::Model;
use super::step::{Context, Units};
use crate::covariance::{
    whole_covariance, CovarianceStep, Factorised, Given, Loadings, Parameters, Saved, Stage,
};
use crate::error::Result;
use crate::linalg::Columns;
use crate::random::Rng;
use crate::runner::Control;

pub(super) struct Sigma<'a> {
    pub(super) covariance: Box<dyn CovarianceStep + 'a>,
    /// The conjugate prior's diagonal and shape, unless there are `scales`.
    conjugate: Parameters,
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
    conjugate: &'a Parameters,
    scales: &'a Option<Scales>,
) -> Given<'a> {
    let Parameters { diagonal, shape } = scales.as_ref().map_or(conjugate, |scales| &scales.prior);
    Given { residuals: sample.rows, df: sample.df, diagonal, shape }
}

impl<'a> Sigma<'a> {
    pub(super) fn new(
        parts: &'a Parts<'a>,
        block: &'a Block,
        covariance: Box<dyn CovarianceStep + 'a>,
        rng: &mut Rng,
    ) -> Self {
        let (Model { conjugate, factors, .. }, variables) = (parts.model, block.variables.iter());
        let in_units = |(&v, unit): (&usize, &f64)| conjugate.diagonal[v] / (unit * unit);
        let prior = Parameters {
            diagonal: variables.clone().zip(&block.unit).map(in_units).collect(),
            shape: variables.map(|&v| conjugate.shape[v]).collect(),
        };
        Self {
            covariance,
            conjugate: prior,
            scales: parts.strength.clone().map(|strength| Scales::random(block, strength, rng)),
            factors: factors.map(|one| Factors::new(one, block, parts.residual_rows(block))),
            is_collapsed: factors.is_some_and(|factors| factors.is_collapsed),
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
            .map_or(Columns::zeros(0, self.conjugate.shape.len()), |factors| factors.loadings())
    }

    /// Without factors this is one draw of `Ψ`. With them, the factors' plain sweep asks for that
    /// draw once it has the residuals, and the collapsed sweep may follow.
    pub(super) fn draw(
        &mut self,
        sample: Sample,
        stage: Stage,
        rng: &mut Rng,
        control: &Control,
    ) -> Result<()> {
        control.check()?;
        let Self { covariance, conjugate, scales, is_read, .. } = self;
        // Draws `Ψ` and any learned prior. `Ψ` is factored only if it has seen the data, and is
        // read.
        let mut draw_psi = |residuals: Sample, rng: &mut Rng| {
            let given = given(residuals, conjugate, scales);
            let has_seen_data = covariance.draw(given, stage, rng, control)?;
            if !has_seen_data || !*is_read {
                return Ok(None);
            }
            let mut psi = covariance.factorise(control)?;
            if let Some(scales) = scales {
                let multipliers = scales.draw(residuals, &mut Context { psi: &psi, rng, control });
                covariance.rescale(&multipliers)?;
                psi.rescale(&multipliers);
            }
            Ok(Some(psi))
        };
        let Some(factors) = &mut self.factors else {
            self.psi = draw_psi(sample, rng)?;
            return Ok(());
        };
        let old = match self.psi.take() {
            Some(psi) => psi,
            None => factors.start(sample, rng, control)?,
        };
        let drawn = factors.draw(sample, &old, &mut draw_psi, rng)?;
        self.work += factors.work();
        self.psi = Some(match drawn {
            Some(psi) if self.is_collapsed => {
                let given = given(sample, conjugate, scales);
                let draw_rows = |loadings: &mut Loadings, rng: &mut Rng| {
                    covariance.draw_collapsed(given, loadings, rng, control)
                };
                factors.draw_collapsed(&psi, stage.is_warmup(), draw_rows, rng)?;
                covariance.factorise(control)?
            }
            Some(psi) => psi,
            None => old,
        });
        Ok(())
    }

    /// `Σ` as a whole matrix, once there is one.
    pub(super) fn whole(&self) -> Option<Columns> {
        self.psi.as_ref().map(|psi| whole_covariance(psi, &self.loadings()))
    }

    /// Whether the prior learns a scale for each variable. To *stretch* a variable by `t` is then
    /// to multiply its row of `Σ` by `t`, and its scale by `t²`.
    pub(super) fn can_stretch(&self) -> bool {
        self.scales.is_some() || self.covariance.log_scale_prior(0, 0.0).is_some()
    }

    /// The log prior density of `log t`. That of `Ψ` and the dense loadings does not change with
    /// it.
    pub(super) fn log_stretch_prior(&self, v: usize, log_t: f64) -> f64 {
        let of_scale = match &self.scales {
            Some(scales) => scales.log_scale_prior(v, log_t),
            None => self.covariance.log_scale_prior(v, log_t).unwrap_or_default(),
        };
        of_scale + self.factors.as_ref().map_or(0.0, |factors| factors.log_stretch_prior(v, log_t))
    }

    pub(super) fn stretch(&mut self, multipliers: &[f64]) -> Result<()> {
        if let Some(psi) = &mut self.psi {
            psi.rescale(multipliers);
        }
        if let Some(scales) = &mut self.scales {
            scales.stretch(multipliers);
        }
        if let Some(factors) = &mut self.factors {
            factors.stretch(multipliers);
        }
        self.covariance.rescale(multipliers)
    }

    /// See [`CovarianceStep::take_work`].
    pub(super) fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work) + self.covariance.take_work()
    }

    pub(super) fn record(&self, units: &Units, draw: &mut Vec<f64>) {
        if let Some(factors) = &self.factors {
            factors.record(units, draw);
        }
        if let Some(scales) = &self.scales {
            draw.push(scales.strength());
        }
    }

    pub(super) fn save(&mut self, saved: &mut Saved) {
        self.covariance.save(saved);
        if let Some(factors) = &self.factors {
            factors.save(saved);
        }
        if let Some(scales) = &self.scales {
            scales.save(saved);
        }
    }

    pub(super) fn restore(&mut self, saved: &Saved, control: &Control) -> Result<()> {
        self.covariance.restore(saved)?;
        self.psi = self.is_read.then(|| self.covariance.factorise(control)).transpose()?;
        if let Some(factors) = &mut self.factors {
            factors.restore(saved)?;
        }
        if let Some(scales) = &mut self.scales {
            scales.restore(saved)?;
        }
        Ok(())
    }
}
