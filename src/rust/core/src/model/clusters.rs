//! Rows in clusters, with a second level of the model between them:
//!
//! ```text
//! row i of cluster j = B' design_i + z_i u_j + e_i,    e_i ~ N(0, Σ_w / w_i),    u_j ~ N(0, Σ_b).
//! ```
//!
//! Given the effects `u`, the rows less `z u` are data for `Σ_w`, and the `u` are the rows of a
//! whole sampler of their own for `Σ_b`. The multiplier `z_i` is 1 for a row of the data. The
//! caller may rotate `m` rows of a cluster into their sum over `√m`, which has `z = √m`, and
//! contrasts that are in no cluster. Those are pooled, so a sweep's cost does not grow with `m`.

use nalgebra::DMatrix;

use super::block::Block;
use super::mean;
use super::sampler::Sampler;
use super::settings::Model;
use super::state::State;
use super::step::{HeldRows, RowPart, Units};
use crate::covariance::{Saved, Stage};
use crate::error::{Error, Result};
use crate::linalg::{axpy, cross_product, dot, product, Cholesky, Columns};
use crate::random::{normal, slice, Rng};
use crate::runner::Control;

/// The slice for the log of a stretch is about this many standard deviations wide, and at most the
/// second number.
const SLICE_DEVIATIONS: f64 = 6.0;
const WIDEST_SLICE: f64 = 3.0;

/// What the joint draw costs in multiply-adds or what takes as long: for each `p³`, for each
/// product of the effects with a `p × p` matrix, and for each effect and each cell of a row.
const EIGEN_WORK: usize = 40;
const EFFECT_PRODUCTS: usize = 4;
const EFFECT_WORK: usize = 200;
const CELL_WORK: usize = 40;

/// The name under which the level between clusters saves its state.
const BETWEEN: &str = "between.";

const SINGULAR: Error = Error::Breakdown { vertex: 0 };

/// The settings have, by row, the cluster that it is a `member` of, counted from 1 with zero for
/// none, and its `multiplier`.
pub(super) fn part<'a>(model: &'a Model) -> Option<RowPart<'a>> {
    let (member, p) = (model.row_part("clusters")?.get("member").values, model.size());
    let effects = model.between.as_ref()?.conjugate.rows.values.len();
    Some(RowPart {
        couples: true,
        held_rows: HeldRows::Marked(member),
        quantities: Vec::new(),
        working_numbers: 6 * effects + 10 * p * p,
        saved_numbers: effects,
        // The sampler calls [`Clusters`] itself, at two points of its sweep.
        start: Box::new(|_, _| None),
    })
}

/// The part of the level between clusters: its rows are the effects, which change in every sweep.
pub(super) fn effects_part<'a>(model: &'a Model) -> Option<RowPart<'a>> {
    model.row_part("effects").map(|_| RowPart {
        couples: true,
        held_rows: HeldRows::All,
        quantities: Vec::new(),
        working_numbers: 0,
        saved_numbers: 0,
        start: Box::new(|_, _| None),
    })
}

/// One of a chain's rows that is in a cluster.
pub(super) struct Member {
    pub(super) row: usize,
    pub(super) cluster: usize,
    pub(super) multiplier: f64,
}

impl Member {
    /// `a_i = z_i √w_i`, which multiplies the effect in a stored row.
    pub(super) fn weight(&self, state: &State) -> f64 {
        self.multiplier * state.root_weights[self.row]
    }
}

/// There are none in a model without clusters.
pub(super) fn members(model: &Model, block: &Block) -> Vec<Member> {
    let Some(settings) = model.row_part("clusters") else {
        return Vec::new();
    };
    let (member, multiplier) = (settings.get("member").values, settings.get("multiplier").values);
    let of_row = |(row, &origin): (usize, &usize)| {
        let cluster = (*member.get(origin)? as usize).checked_sub(1)?;
        Some(Member { row, cluster, multiplier: multiplier[origin] })
    };
    block.rows.origins.iter().enumerate().filter_map(of_row).collect()
}

pub(super) struct Clusters<'a> {
    block: &'a Block,
    pub(super) between: Box<Sampler<'a>>,
    members: Vec<Member>,
    /// By variable: its place among those of the other level, and its unit there over that here.
    places: Vec<usize>,
    unit_ratios: Vec<f64>,
}

/// The matrix `T` with `T'Σ_w T = I` and `T'Σ_b T = diag(λ)`. The variables of `row · T` are
/// independent, and each has one variance between clusters.
struct Canonical {
    to: Columns,
    from: Columns,
    variances: Vec<f64>,
}

impl Canonical {
    /// With `Σ_w = L L'` and `L⁻¹ Σ_b L⁻ᵀ = Q diag(λ) Q'`, `T = L⁻ᵀ Q` and `T⁻¹ = Q'L'`.
    fn new(within: &Columns, between: &Columns) -> Result<Self> {
        let root = within.to_matrix().cholesky().ok_or(SINGULAR)?.unpack();
        let solve = |x: &DMatrix<f64>| root.solve_lower_triangular(x).ok_or(SINGULAR);
        let whitened = solve(&solve(&between.to_matrix())?.transpose())?;
        if !whitened.iter().all(|x| x.is_finite()) {
            return Err(SINGULAR);
        }
        let eigen = whitened.symmetric_eigen();
        let to = root.tr_solve_lower_triangular(&eigen.eigenvectors).ok_or(SINGULAR)?;
        Ok(Self {
            to: Columns::from_matrix(&to),
            from: Columns::from_matrix(&(root * eigen.eigenvectors).transpose()),
            // Rounding can take the least of them below zero.
            variances: eigen.eigenvalues.iter().map(|lambda| lambda.max(0.0)).collect(),
        })
    }
}

impl<'a> Clusters<'a> {
    /// Each effect starts at its cluster's mean, and is taken out of the residuals.
    pub(super) fn new(
        model: &Model,
        block: &'a Block,
        between: Sampler<'a>,
        state: &mut State,
    ) -> Self {
        let other = between.block();
        let mut by_variable = vec![0; block.variables.len()];
        other.variables.iter().enumerate().for_each(|(place, &v)| by_variable[v] = place);
        let places = Vec::from_iter(block.variables.iter().map(|&v| by_variable[v]));
        state.effects = Columns::zeros(other.rows.values.rows(), places.len());
        let clusters = Self {
            block,
            members: members(model, block),
            unit_ratios: places
                .iter()
                .zip(&block.unit)
                .map(|(&at, x)| other.unit[at] / x)
                .collect(),
            places,
            between: Box::new(between),
        };
        let mut means = clusters.sums(state, &state.residuals);
        let sizes = clusters.sizes(state);
        sizes.iter().enumerate().for_each(|(j, size)| means.scale_row(j, 1.0 / size));
        clusters.set_effects(state, means);
        clusters
    }

    /// By cluster, `W_j = Σ a_i²`. Without weights, that is its number of rows.
    fn sizes(&self, state: &State) -> Vec<f64> {
        let mut sizes = vec![0.0; state.effects.rows()];
        self.members.iter().for_each(|one| sizes[one.cluster] += one.weight(state).powi(2));
        sizes
    }

    /// By cluster, `Σ a_i x_i` over the rows of `x`.
    fn sums(&self, state: &State, x: &Columns) -> Columns {
        let mut sums = Columns::zeros(state.effects.rows(), x.count());
        for v in 0..x.count() {
            let (sums, x) = (sums.column_mut(v), x.column(v));
            self.members.iter().for_each(|one| sums[one.cluster] += one.weight(state) * x[one.row]);
        }
        sums
    }

    /// Takes new effects, and brings the residuals up to date.
    fn set_effects(&self, state: &mut State, effects: Columns) {
        for v in 0..effects.count() {
            let (old, new) = (state.effects.column(v), effects.column(v));
            for one in &self.members {
                let change = one.weight(state) * (new[one.cluster] - old[one.cluster]);
                state.residuals.column_mut(v)[one.row] -= change;
            }
        }
        state.effects = effects;
    }

    /// Draws `Σ_b` given the effects.
    pub(super) fn draw_between(
        &mut self,
        state: &State,
        stage: Stage,
        rng: &mut Rng,
        control: &Control,
    ) -> Result<()> {
        let mut rows = Columns::zeros(state.effects.rows(), state.effects.count());
        for (v, (&place, ratio)) in self.places.iter().zip(&self.unit_ratios).enumerate() {
            axpy(1.0 / ratio, state.effects.column(v), rows.column_mut(place));
        }
        self.between.replace_rows(rows);
        self.between.sweep(stage, rng, control)
    }

    /// Draws the coefficients and the effects, given `Σ_w` and `Σ_b`. No scores may have been taken
    /// out of the residuals.
    pub(super) fn draw_effects(
        &mut self,
        state: &mut State,
        within: &Columns,
        rng: &mut Rng,
    ) -> Result<()> {
        let Some(between) = self.between.sigma().whole() else {
            return Ok(());
        };
        let (places, ratios) = (&self.places, &self.unit_ratios);
        let between = Columns::from_fn(places.len(), places.len(), |u, v| {
            between.column(places[v])[places[u]] * ratios[u] * ratios[v]
        });
        let canonical = Canonical::new(within, &between)?;
        self.draw_jointly(state, &canonical, rng);
        self.stretch(state, &canonical, rng)
    }

    /// Drawn one after the other, an intercept and the effects' mean could hardly move. So `B` is
    /// drawn with the effects integrated out, and then those.
    ///
    /// Take one canonical variable with the variance `λ`, and let `y` be its residuals with the
    /// effects put back. With the design `C`, let `r_j` and `c_j` be the [`Self::sums`] of `y` and
    /// `C`, and `g_j = λ / (1 + λ W_j)`. Then the change `δ` in its coefficients and its effects
    /// are
    ///
    /// ```text
    /// δ ~ N(P⁻¹ (C'y - Σ g_j r_j c_j), P⁻¹),    P = C'C - Σ g_j c_j c_j',
    /// u_j ~ N(g_j (r_j - c_j'δ), g_j).
    /// ```
    fn draw_jointly(&mut self, state: &mut State, canonical: &Canonical, rng: &mut Rng) {
        let (count, p, q) = (state.effects.rows(), state.effects.count(), state.design.count());
        self.set_effects(state, Columns::zeros(count, p));
        let (sizes, c) = (self.sizes(state), self.sums(state, &state.design));
        let gram = cross_product(&state.design, &state.design);
        // These two turn into `u` and `δ`, one canonical variable at a time.
        let mut effects = product(&self.sums(state, &state.residuals), &canonical.to);
        let mut change = product(&cross_product(&state.design, &state.residuals), &canonical.to);
        for (k, &lambda) in canonical.variances.iter().enumerate() {
            let g = Vec::from_iter(sizes.iter().map(|size| lambda / (1.0 + lambda * size)));
            let weighted = Columns::from_fn(count, q, |j, h| g[j] * c.column(h)[j]);
            let (r, delta) = (effects.column_mut(k), change.column_mut(k));

            let precision =
                Cholesky::of(q, |h, i| gram.column(h)[i] - dot(weighted.column(h), c.column(i)));
            (0..q).for_each(|h| delta[h] -= dot(weighted.column(h), r));
            precision.forward(delta);
            delta.iter_mut().for_each(|x| *x += normal(rng));
            precision.backward(delta);

            (0..q).for_each(|h| axpy(-delta[h], c.column(h), r));
            r.iter_mut().zip(&g).for_each(|(r, g)| *r = g * *r + g.sqrt() * normal(rng));
        }
        mean::shift(state, &product(&change, &canonical.from));
        self.set_effects(state, product(&effects, &canonical.from));
    }

    /// Where little variance lies between clusters, the effects and `Σ_b` hold each other in place.
    /// This multiplies a variable's effects and its row of `Σ_b` by one number `t`, which leaves
    /// the prior of the effects as it is (interweaving, Yu and Meng 2011).
    ///
    /// With `Ω = Σ_w⁻¹` and the sums `s` of the residuals, the log likelihood gains
    /// `(t - 1) (u's Ω)_vv - ½ (t - 1)² Ω_vv (u'W u)_vv`.
    fn stretch(&mut self, state: &mut State, canonical: &Canonical, rng: &mut Rng) -> Result<()> {
        if !self.between.sigma().can_stretch() {
            return Ok(());
        }
        let (p, effects) = (state.effects.count(), &state.effects);
        let transposed = Columns::from_fn(p, p, |k, v| canonical.to.column(k)[v]);
        let omega = cross_product(&transposed, &transposed);
        let gradients = product(&self.sums(state, &state.residuals), &omega);
        let mut slopes =
            Vec::from_iter((0..p).map(|v| dot(effects.column(v), gradients.column(v))));
        let sizes = self.sizes(state);
        let weighted = Columns::from_fn(sizes.len(), p, |j, v| sizes[j] * effects.column(v)[j]);
        let squares = cross_product(&weighted, effects);

        let (mut stretched, mut multipliers) = (effects.clone(), vec![1.0; p]);
        for (v, &place) in self.places.iter().enumerate() {
            let curvature = omega.column(v)[v] * squares.column(v)[v];
            let log_density = |log_t: f64| {
                let gain = log_t.exp_m1();
                gain * (slopes[v] - 0.5 * gain * curvature)
                    + self.between.sigma().log_stretch_prior(place, log_t)
            };
            // The width must not change with `t`. The best fit's own size does not, unlike the
            // curvature.
            let best_fit = (slopes[v] + curvature).abs() / curvature.sqrt();
            let t =
                slice(0.0, (SLICE_DEVIATIONS / best_fit).min(WIDEST_SLICE), log_density, rng).exp();
            // The residuals of `v` have changed, and with them the slopes of the later variables.
            for (u, slope) in slopes.iter_mut().enumerate().skip(v + 1) {
                *slope -= (t - 1.0) * omega.column(v)[u] * squares.column(v)[u];
            }
            stretched.column_mut(v).iter_mut().for_each(|effect| *effect *= t);
            multipliers[place] = t;
        }
        self.set_effects(state, stretched);
        self.between.sigma_mut().stretch(&multipliers)
    }

    /// That of the last sweep, at both points.
    pub(super) fn take_work(&mut self, state: &State) -> usize {
        let (count, p, q) = (state.effects.rows(), state.effects.count(), state.design.count());
        let of_effects = count * p * (EFFECT_PRODUCTS * p + q * q + EFFECT_WORK);
        let of_members = self.members.len() * p * CELL_WORK;
        self.between.take_work() + EIGEN_WORK * p * p * p + of_effects + of_members
    }

    /// The units of the other level's draws, given those of this one's. Its means are zero, and
    /// heavy tails are within clusters alone, so its spreads follow this level's locations.
    pub(super) fn units_between(&self, units: &Units) -> Units {
        let mut unit = vec![0.0; self.places.len()];
        for (v, &place) in self.places.iter().enumerate() {
            unit[place] = units.location[v] * self.unit_ratios[v];
        }
        Units::of(&unit)
    }

    pub(super) fn save(&mut self, state: &State, units: &Units, saved: &mut Saved) {
        self.block.save("effects", &state.effects, saved);
        let changes = units.location.iter().zip(&self.block.unit).map(|(new, old)| new / old);
        saved.put("effect_units", self.block.variables.iter().copied().zip(changes));
        let mut own = Saved::default();
        self.between.save(&mut own);
        saved.put_nested(BETWEEN, own);
    }

    /// The rows must still have their first weights, and their gaps are yet to be restored.
    pub(super) fn restore(
        &mut self,
        state: &mut State,
        saved: &Saved,
        rng: &mut Rng,
        control: &Control,
    ) -> Result<()> {
        let effects = self.block.restore("effects", state.effects.rows(), saved)?;
        self.set_effects(state, effects);
        self.between.restore(&saved.nested(BETWEEN), rng, control)
    }
}
