//! One chain's factors, and the two ways in which they are drawn with `Ψ`.
//!
//! The plain sweep conditions on the scores, and moves what many variables share. The collapsed
//! sweep integrates the scores out, and trades one variable's loadings against its edges.

use nalgebra::DMatrix;

use super::dense::Dense;
use super::noise::ScoreNoise;
use super::phi::Phi;
use super::stated::Stated;
use crate::covariance::{Factorised, LoadingPrior, Loadings, LowRank, Saved};
use crate::error::Result;
use crate::linalg::{add_product, dot, Columns, View};
use crate::model::block::Block;
use crate::model::sample::Sample;
use crate::model::settings::FactorSettings;
use crate::model::step::Units;
use crate::random::{inverse_gamma, normal, normal_matrix, Rng};
use crate::runner::Control;

/// The sweeps in which each kind of factor settles, before there are any edges.
const STARTING_SWEEPS: usize = 20;

/// What a loading costs in a plain sweep: its products with each row and with each factor, and its
/// normal variate, in multiply-adds that take as long.
const ROW_PRODUCTS: usize = 4;
const LOADING_PRODUCTS: usize = 8;
const LOADING_WORK: usize = 300;

/// Draws `Ψ` from residuals. It gives none while the warm-up has yet to bring the data in.
pub(in crate::model) type DrawPsi<'a> =
    &'a mut dyn FnMut(Sample, &mut Rng) -> Result<Option<Factorised>>;

pub(in crate::model) struct Factors<'a> {
    settings: FactorSettings<'a>,
    block: &'a Block,
    /// The rows of a sample, and those that hold the scores of the rows that it left out.
    rows: usize,
    pub(super) stated: Option<Stated<'a>>,
    pub(super) dense: Option<Dense>,
    /// See [`Loadings::typical_shares`].
    typical_shares: Vec<f64>,
}

impl<'a> Factors<'a> {
    pub(in crate::model) fn new(
        settings: FactorSettings<'a>,
        block: &'a Block,
        rows: usize,
    ) -> Self {
        let p = block.variables.len();
        let stated = settings.stated.map(|stated| Stated::new(stated, block));
        let dense =
            settings.dense.map(|dense| Dense::new(p, dense.is_learned.then_some(dense.start.rows)));
        Self { settings, block, rows, stated, dense, typical_shares: vec![0.0; p] }
    }

    /// Finds a place to begin, and returns a diagonal `Ψ` to go with it. Stated factors settle
    /// first, because a dense one can take over from them by degrees, but not the other way.
    pub(in crate::model) fn start(
        &mut self,
        sample: Sample,
        rng: &mut Rng,
        control: &Control,
    ) -> Result<Factorised> {
        let mut psi = diagonal_psi(sample, rng, control)?;
        let waiting = self.dense.take();
        if let (Some(stated), Some(settings)) = (&mut self.stated, self.settings.stated) {
            stated.start(jittered(settings.start, self.block, sample.df, rng));
            psi = self.settle(sample, psi, rng, control)?;
        }
        if let (Some(mut dense), Some(settings)) = (waiting, self.settings.dense) {
            dense.start(jittered(settings.start, self.block, sample.df, rng));
            self.dense = Some(dense);
            psi = self.settle(sample, psi, rng, control)?;
        }
        if let Some(stated) = &mut self.stated {
            stated.end_start();
        }
        Ok(psi)
    }

    fn settle(
        &mut self,
        sample: Sample,
        mut psi: Factorised,
        rng: &mut Rng,
        control: &Control,
    ) -> Result<Factorised> {
        let mut draw_psi = |rows: Sample, rng: &mut Rng| diagonal_psi(rows, rng, control).map(Some);
        for _ in 0..STARTING_SWEEPS {
            psi = self.draw(sample, &psi, &mut draw_psi, rng)?.unwrap_or(psi);
        }
        Ok(psi)
    }

    fn none(&self) -> Columns {
        Columns::zeros(0, self.block.variables.len())
    }

    /// A root of `Λ C Λ'`.
    fn stated_root(&self) -> Columns {
        self.stated.as_ref().map_or_else(|| self.none(), Stated::root_loadings)
    }

    /// The loadings on independent factors of unit variance: a root of `Σ - Ψ`.
    pub(in crate::model) fn loadings(&self) -> Columns {
        match &self.dense {
            Some(dense) => self.stated_root().above(&dense.loadings),
            None => self.stated_root(),
        }
    }

    /// The plain sweep, round one call of `draw_psi`, whose result it returns.
    pub(in crate::model) fn draw(
        &mut self,
        sample: Sample,
        psi: &Factorised,
        draw_psi: DrawPsi,
        rng: &mut Rng,
    ) -> Result<Option<Factorised>> {
        let (mut noise, df) = (ScoreNoise::new(sample, self.rows), sample.df);
        let mut rows = sample.rows.with_rows(0..self.rows);

        // 1. Draw the dense scores, and integrate their loadings out. The rows then have covariance
        // Φ.
        let phi = Phi { psi, stated: &self.stated_root() };
        let integrated = self
            .dense
            .as_mut()
            .map(|dense| dense.integrate_out(&mut rows, df, phi, &mut noise, rng));
        // 2. Draw the stated scores and take them out. The rows then have covariance Ψ.
        let scores =
            self.stated.as_ref().map(|stated| stated.take_out(&mut rows, psi, &mut noise, rng));
        // 3. Draw Ψ.
        let residuals = Sample { rows: &rows, df };
        let Some(psi) = draw_psi(residuals, rng)? else {
            return Ok(None);
        };
        // 4. Draw the stated loadings and C, and last the dense loadings, whose prior involves
        // both.
        if let (Some(stated), Some(scores)) = (&mut self.stated, scores) {
            stated.draw(&scores, residuals, &psi, rng)?;
        }
        let phi = Phi { psi: &psi, stated: &self.stated_root() };
        if let (Some(dense), Some(integrated)) = (&mut self.dense, integrated) {
            dense.draw(integrated, phi, rng);
        }
        Ok(Some(psi))
    }

    /// The collapsed sweep, whose `draw_rows` redraws each variable's loadings with its row of `Ψ`.
    ///
    /// It needs dense loadings with the prior `N(0, T Ψ)`, and beside stated factors theirs is
    /// `N(0, T Φ)`. So they are split as `A = Λ R G + A*`, where `C = R R'`, `G ~ N(0, T)` and
    /// `A* ~ N(0, T Ψ)`. Then `Λ` and `A*` are the loadings of the factors `R (s + G f)` and `f`,
    /// where `s` and `f` are standard normal.
    pub(in crate::model) fn draw_collapsed(
        &mut self,
        psi: &Factorised,
        is_learning: bool,
        draw_rows: impl FnOnce(&mut Loadings, &mut Rng) -> Result<()>,
        rng: &mut Rng,
    ) -> Result<()> {
        let (stated_root, none) = (self.stated_root(), self.none());
        let (mut own, variances) = match &self.dense {
            Some(dense) => (dense.loadings.clone(), &dense.variances[..]),
            None => (none.clone(), &[][..]),
        };
        let (s, k) = (stated_root.rows(), own.rows());
        if s + k == 0 {
            return Ok(());
        }
        // `G'` is to the rows of `A'` what scores are to the rows of the data.
        let mut shared = normal_matrix(k, s, rng);
        if s > 0 && k > 0 {
            variances.iter().enumerate().for_each(|(h, t)| shared.scale_row(h, t.sqrt()));
            shared = LowRank::new(psi, &stated_root).draw_scores(&own, &shared);
            add_product(&mut own, -1.0, &shared, &stated_root);
        }
        // The factors' precision is `N'N`, where `N = [R⁻¹, -G; 0, I]` gives back `s` and `f`.
        let mut whitening = DMatrix::identity(s + k, s + k);
        if let Some(stated) = &self.stated {
            whitening.view_mut((0, 0), (s, s)).copy_from(&stated.inverse_root()?);
            whitening.view_mut((0, s), (s, k)).copy_from(&-shared.to_matrix().transpose());
        }
        let stated_prior = self.stated.as_ref().map(|stated| stated.draw_prior(rng));
        let mut loadings = Loadings {
            values: self.stated.as_ref().map_or(&none, |stated| &stated.loadings).above(&own),
            precision: Columns::from_matrix(&whitening.tr_mul(&whitening)),
            stated_prior: &|h, v| {
                stated_prior.as_ref().map_or(LoadingPrior::Zero, |of| of.at(h, v))
            },
            dense_variances: variances,
            typical_shares: &mut self.typical_shares,
            is_learning,
        };
        draw_rows(&mut loadings, rng)?;

        let values = loadings.values;
        if let Some(stated) = &mut self.stated {
            stated.loadings = values.with_rows(0..s);
        }
        let stated_root = self.stated_root();
        if let Some(dense) = &mut self.dense {
            dense.loadings = values.with_rows(s..s + k);
            add_product(&mut dense.loadings, 1.0, &shared, &stated_root);
        }
        Ok(())
    }

    /// The log prior density of `log t`, if the loadings of `v` were multiplied by `t` along with
    /// its row of `Ψ`. The dense ones have their prior in the units of that.
    pub(in crate::model) fn log_stretch_prior(&self, v: usize, log_t: f64) -> f64 {
        self.stated.as_ref().map_or(0.0, |stated| stated.log_stretch_prior(v, log_t))
    }

    /// Multiplies each variable's loadings.
    pub(in crate::model) fn stretch(&mut self, multipliers: &[f64]) {
        let divisors = Vec::from_iter(multipliers.iter().map(|t| 1.0 / t));
        if let Some(stated) = &mut self.stated {
            stated.loadings.divide_columns(&divisors);
        }
        if let Some(dense) = &mut self.dense {
            dense.loadings.divide_columns(&divisors);
        }
    }

    /// About the multiply-adds of a plain sweep.
    pub(in crate::model) fn work(&self) -> usize {
        let k = self.settings.stated_count()
            + self.dense.as_ref().map_or(0, |dense| dense.variances.len());
        k * self.block.variables.len()
            * (ROW_PRODUCTS * self.rows + LOADING_PRODUCTS * k + LOADING_WORK)
    }

    /// Appends the values of its quantities. Dense factors that are not in use have zero loadings.
    pub(in crate::model) fn record(&self, units: &Units, draw: &mut Vec<f64>) {
        let slots = self.settings.stated_count() + self.settings.most_dense();
        self.loadings().with_rows(0..slots).append_scaled(&units.spread, draw);
        if let Some(stated) = &self.stated {
            stated.record(units, draw);
        }
    }

    pub(in crate::model) fn save(&self, saved: &mut Saved) {
        if let Some(stated) = &self.stated {
            stated.save(saved);
        }
        if let Some(dense) = &self.dense {
            self.block.save("loadings", &dense.loadings, saved);
            saved.put_all("factor_variances", dense.variances.iter().copied());
        }
        let variables = self.block.variables.iter().copied();
        saved.put("typical_shares", variables.zip(self.typical_shares.iter().copied()));
    }

    pub(in crate::model) fn restore(&mut self, saved: &Saved) -> Result<()> {
        if let Some(stated) = &mut self.stated {
            stated.restore(saved)?;
        }
        if let Some(dense) = &mut self.dense {
            dense.variances = saved.all("factor_variances")?.to_vec();
            dense.loadings = self.block.restore("loadings", dense.variances.len(), saved)?;
        }
        for (share, &v) in self.typical_shares.iter_mut().zip(&self.block.variables) {
            *share = saved.get("typical_shares", v)?;
        }
        Ok(())
    }
}

/// The caller's loadings with their sampling error, which sets the chains apart.
fn jittered(start: View, block: &Block, df: f64, rng: &mut Rng) -> Columns {
    Columns::from_fn(start.rows, block.variables.len(), |h, v| {
        start.column(block.variables[v])[h] + normal(rng) / (df + 1.0).sqrt()
    })
}

/// Variances alone, under the prior `InvGamma(1.5, 0.25)`, whose mean is half of a variable's.
fn diagonal_psi(
    Sample { rows, df }: Sample,
    rng: &mut Rng,
    control: &Control,
) -> Result<Factorised> {
    control.check()?;
    let draw =
        |v| inverse_gamma(1.5 + 0.5 * df, 0.25 + 0.5 * dot(rows.padded(v), rows.padded(v)), rng);
    Factorised::diagonal(&Vec::from_iter((0..rows.count()).map(draw)), control)
}
