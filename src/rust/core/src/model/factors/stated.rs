//! Factors that the user states: `Λ C Λ'`, where `Λ` has the user's zeros.
//!
//! `C` has a block for each set of `k` correlated factors. That is inverse Wishart with `k + 1`
//! degrees of freedom, so each correlation is uniform. The free scale helps the chain to mix, and
//! draws are reported with unit variances. A stated loading is `N(0, 1)`. A cross-loading is zero
//! or, with a probability that is `Beta(1, 19)`, `N(0, 0.5²)`.

use std::f64::consts::TAU;

use nalgebra::DMatrix;

use super::noise::ScoreNoise;
use crate::covariance::{Conditional, Factorised, LoadingPrior, LowRank, Saved, Slab};
use crate::error::{Error, Result};
use crate::linalg::{add_product, axpy, cross_product, product, Columns, View};
use crate::model::block::Block;
use crate::model::sample::Sample;
use crate::model::settings::StatedFactors;
use crate::model::step::Units;
use crate::random::{bartlett, gamma, normal, uniform, Rng};

const STATED_VARIANCE: f64 = 1.0;
const CROSS_VARIANCE: f64 = 0.25;

/// The second parameter of the beta prior, which expects one cross-loading in twenty.
const CROSS_RARITY: f64 = 19.0;

/// Which loadings are stated.
#[derive(Clone, Copy)]
struct Pattern<'a> {
    places: View<'a>,
    block: &'a Block,
}

impl Pattern<'_> {
    fn has(self, h: usize, v: usize) -> bool {
        self.places.column(self.block.variables[v])[h] > 0.0
    }

    /// The prior variance of a loading that is not zero.
    fn variance(self, h: usize, v: usize) -> f64 {
        if self.has(h, v) {
            STATED_VARIANCE
        } else {
            CROSS_VARIANCE
        }
    }

    /// Each factor with each variable.
    fn cells(self) -> impl Iterator<Item = (usize, usize)> {
        let k = self.places.rows;
        (0..self.block.variables.len()).flat_map(move |v| (0..k).map(move |h| (h, v)))
    }
}

/// The prior of the loadings, at one value of the probability of a cross-loading.
pub(super) struct Prior<'a> {
    pattern: Pattern<'a>,
    stated: LoadingPrior,
    other: LoadingPrior,
}

impl Prior<'_> {
    pub(super) fn at(&self, h: usize, v: usize) -> LoadingPrior {
        if self.pattern.has(h, v) {
            self.stated
        } else {
            self.other
        }
    }
}

pub(super) struct Stated<'a> {
    pattern: Pattern<'a>,
    sets: &'a [f64],
    has_cross_loadings: bool,
    /// Cross-loadings wait until the factors are correlated, or they would stand in for that.
    is_starting: bool,
    /// `Λ'`, and a square root `R` of `C = R R'`.
    pub(super) loadings: Columns,
    root: DMatrix<f64>,
}

const SINGULAR: Error = Error::Breakdown { vertex: 0 };

impl<'a> Stated<'a> {
    pub(super) fn new(settings: StatedFactors<'a>, block: &'a Block) -> Self {
        let k = settings.start.rows;
        Self {
            pattern: Pattern { places: settings.pattern, block },
            sets: settings.sets,
            has_cross_loadings: settings.has_cross_loadings,
            is_starting: false,
            loadings: Columns::zeros(k, block.variables.len()),
            root: DMatrix::identity(k, k),
        }
    }

    /// Begins at the stated entries of these loadings.
    pub(super) fn start(&mut self, loadings: Columns) {
        for (h, v) in self.pattern.cells().filter(|&(h, v)| self.pattern.has(h, v)) {
            self.loadings.column_mut(v)[h] = loadings.column(v)[h];
        }
        self.is_starting = true;
    }

    pub(super) fn end_start(&mut self) {
        self.is_starting = false;
    }

    /// `(Λ R)'`.
    pub(super) fn root_loadings(&self) -> Columns {
        product(&Columns::from_matrix(&self.root.transpose()), &self.loadings)
    }

    pub(super) fn inverse_root(&self) -> Result<DMatrix<f64>> {
        self.root.clone().try_inverse().ok_or(SINGULAR)
    }

    /// Draws the scores and returns them, and subtracts what they explain from the `rows`.
    pub(super) fn take_out(
        &self,
        rows: &mut Columns,
        psi: &Factorised,
        noise: &mut ScoreNoise,
        rng: &mut Rng,
    ) -> Columns {
        let noise = noise.columns(self.loadings.rows(), rng);
        let white = LowRank::new(psi, &self.root_loadings()).draw_scores(rows, &noise);
        let scores = product(&white, &Columns::from_matrix(&self.root.transpose()));
        add_product(rows, -1.0, &scores, &self.loadings);
        scores
    }

    /// Draws `Λ` and `C`, given the scores `F` and the residuals `E` that they left.
    pub(super) fn draw(
        &mut self,
        scores: &Columns,
        residuals: Sample,
        psi: &Factorised,
        rng: &mut Rng,
    ) -> Result<()> {
        let gram = cross_product(scores, scores);
        self.draw_loadings(&gram, cross_product(scores, residuals.rows), psi, rng);
        self.draw_covariance(&gram, residuals.df, rng)?;
        self.draw_scales(rng)
    }

    /// Draws the probability of a cross-loading, given those that there are.
    pub(super) fn draw_prior(&self, rng: &mut Rng) -> Prior<'a> {
        let (pattern, mut other) = (self.pattern, LoadingPrior::Zero);
        if self.has_cross_loadings && !self.is_starting {
            let (mut absent, mut present) = (CROSS_RARITY, 1.0);
            for (h, v) in pattern.cells().filter(|&(h, v)| !pattern.has(h, v)) {
                if self.loadings.column(v)[h] == 0.0 {
                    absent += 1.0;
                } else {
                    present += 1.0;
                }
            }
            let log_odds = (gamma(present, rng) / gamma(absent, rng)).ln();
            other = LoadingPrior::Optional(Slab::normal(CROSS_VARIANCE, log_odds));
        }
        Prior { pattern, stated: LoadingPrior::Stated(Slab::normal(STATED_VARIANCE, 0.0)), other }
    }

    /// One at a time, working on `F'F` and `F'E` alone. The log likelihood of the loading `λ_vh`
    /// has the curvature `Ω_vv (F'F)_hh`, and the slope `(F'E Ω)_hv` at its present value.
    fn draw_loadings(
        &mut self,
        gram: &Columns,
        mut cross: Columns,
        psi: &Factorised,
        rng: &mut Rng,
    ) {
        let (prior, mut slopes) = (self.draw_prior(rng), Vec::new());
        psi.scan(&mut cross, |Conditional { variable: v, precision, gradient }, cross| {
            gradient.clone_into(&mut slopes);
            for h in 0..slopes.len() {
                let (slab, is_optional) = match prior.at(h, v) {
                    LoadingPrior::Zero => continue,
                    LoadingPrior::Stated(slab) => (slab, false),
                    LoadingPrior::Optional(slab) => (slab, true),
                };
                let (old, curvature) = (self.loadings.column(v)[h], precision * gram.column(h)[h]);
                let variance = 1.0 / (curvature + slab.precision);
                let mean = variance * (slopes[h] + curvature * old);
                // The slab's marginal likelihood is its weight times the normal integral.
                let odds_of_zero = || {
                    (-slab.log_weight - 0.5 * mean * mean / variance).exp()
                        / (TAU * variance).sqrt()
                };
                let is_zero = is_optional && uniform(rng) * (1.0 + odds_of_zero()) >= 1.0;
                let new = if is_zero { 0.0 } else { mean + variance.sqrt() * normal(rng) };
                // The residuals lose `F_h` times the change, and so `F'E` and the slopes follow.
                if new != old {
                    axpy(precision * (old - new), gram.column(h), &mut slopes);
                    axpy(old - new, gram.column(h), cross);
                    self.loadings.column_mut(v)[h] = new;
                }
            }
        });
    }

    /// The factors that are correlated with `h`, and `h` itself.
    fn set_of(&self, h: usize) -> Vec<usize> {
        (0..self.sets.len()).filter(|&g| self.sets[g] == self.sets[h]).collect()
    }

    fn prior_df(&self, h: usize) -> f64 {
        self.set_of(h).len() as f64 + 1.0
    }

    /// Each block of `C` is inverse Wishart, with that block of `I + F'F` for its scale.
    fn draw_covariance(&mut self, gram: &Columns, df: f64, rng: &mut Rng) -> Result<()> {
        for h in 0..self.sets.len() {
            let set = self.set_of(h);
            if set[0] < h {
                continue;
            }
            let k = set.len();
            let scale = DMatrix::from_fn(k, k, |i, j| gram.column(set[j])[set[i]])
                + DMatrix::identity(k, k);
            let inverse = bartlett(k, df + self.prior_df(h), rng).transpose().try_inverse();
            let root = scale.cholesky().ok_or(SINGULAR)?.unpack() * inverse.ok_or(SINGULAR)?;
            for (at, &value) in root.iter().enumerate() {
                self.root[(set[at % k], set[at / k])] = value;
            }
        }
        Ok(())
    }

    /// Multiplies each factor's loadings by `t` and divides the factor by it, which leaves `Σ` as
    /// it is. Under the priors, `t²` is gamma (parameter expansion, Liu and Wu 1999).
    fn draw_scales(&mut self, rng: &mut Rng) -> Result<()> {
        let inverse_root = self.inverse_root()?;
        for h in 0..self.loadings.rows() {
            let (mut df, mut squares) = (self.prior_df(h), inverse_root.column(h).norm_squared());
            for v in (0..self.loadings.count()).filter(|&v| self.loadings.column(v)[h] != 0.0) {
                df += 1.0;
                squares += self.loadings.column(v)[h].powi(2) / self.pattern.variance(h, v);
            }
            let growth = (2.0 * gamma(0.5 * df, rng) / squares).sqrt();
            self.loadings.scale_row(h, growth);
            self.root.row_mut(h).unscale_mut(growth);
        }
        Ok(())
    }

    /// Each loading `λ` of `v` that is not zero has the normal density of `t λ`, and the Jacobian
    /// `t`.
    pub(super) fn log_stretch_prior(&self, v: usize, log_t: f64) -> f64 {
        let present = self.loadings.column(v).iter().enumerate().filter(|(_, &x)| x != 0.0);
        let squared_t = (2.0 * log_t).exp();
        present.map(|(h, x)| log_t - 0.5 * squared_t * x * x / self.pattern.variance(h, v)).sum()
    }

    /// Appends `Λ` and `C`. Each factor gets unit variance. Its sign is left to the caller.
    pub(super) fn record(&self, units: &Units, draw: &mut Vec<f64>) {
        let (mut loadings, mut root) = (self.loadings.clone(), self.root.clone());
        for h in 0..self.sets.len() {
            let sd = self.root.row(h).norm();
            loadings.scale_row(h, sd);
            root.row_mut(h).unscale_mut(sd);
        }
        loadings.append_scaled(&units.spread, draw);
        draw.extend((&root * root.transpose()).iter());
    }

    pub(super) fn save(&self, saved: &mut Saved) {
        self.pattern.block.save("stated_loadings", &self.loadings, saved);
        saved.put_all("factor_root", self.root.iter().copied());
    }

    pub(super) fn restore(&mut self, saved: &Saved) -> Result<()> {
        self.loadings =
            self.pattern.block.restore("stated_loadings", self.loadings.rows(), saved)?;
        for (index, value) in self.root.iter_mut().enumerate() {
            *value = saved.get("factor_root", index)?;
        }
        Ok(())
    }
}
