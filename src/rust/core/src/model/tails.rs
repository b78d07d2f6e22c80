//! Heavy tails: a weight `w_i ~ Gamma(ν/2, rate ν c/2)` for each row, which makes it Student's t.
//!
//! `ν - 2` is Gamma(2, rate 0.1) (after Juárez and Steel 2010). With many variables the rows fix
//! `Σ / w_i` so tightly that neither can move. Under a learned prior, `log c ~ N(0, 1)` frees their
//! common scale. Otherwise `c = 1`. The covariance is `ν c / (ν - 2)` times `Σ`.

use std::ops::Range;

use super::settings::Model;
use super::state::State;
use super::step::{Context, Extent, HeldRows, Quantity, RowPart, RowStep, Units};
use crate::covariance::Saved;
use crate::error::Result;
use crate::linalg::Columns;
use crate::random::{gamma, slice, uniform};

/// The prior of `ν - 2`, which has the mean 20.
const PRIOR_SHAPE: f64 = 2.0;
const PRIOR_RATE: f64 = 0.1;

/// Chains start with `ν` spread over this range, which sets them apart.
const FIRST_NU: Range<f64> = 4.0..16.0;

/// The widths of the slices for `log(ν - 2)`, and over `√n` for `log c`.
const NU_SLICE: f64 = 2.0;
const SCALE_SLICE: f64 = 6.0;

/// The setting `is_scale_free` says whether `c` is drawn.
pub(super) fn part<'a>(model: &'a Model) -> Option<RowPart<'a>> {
    let is_scale_free = model.row_part("tails")?.flag("is_scale_free");
    Some(RowPart {
        couples: true,
        held_rows: HeldRows::All,
        quantities: vec![Quantity { name: "nu", extent: Extent::Whole(1) }],
        working_numbers: 4 * model.conjugate.rows.rows,
        saved_numbers: model.conjugate.rows.rows,
        start: Box::new(move |_, rng| {
            let nu = FIRST_NU.start + (FIRST_NU.end - FIRST_NU.start) * uniform(rng);
            Some(Box::new(Tails { nu, scale: 1.0, is_scale_free }))
        }),
    })
}

struct Tails {
    nu: f64,
    /// `c`.
    scale: f64,
    is_scale_free: bool,
}

/// Each row's `e' Ω e + f' f`, without its weight.
fn distances(state: &State, context: &Context) -> Vec<f64> {
    let (solved, mut totals) =
        (context.psi.solve(state.residuals.clone()), vec![0.0; state.root_weights.len()]);
    for (left, right) in [(&state.residuals, &solved), (&state.scores, &state.scores)] {
        for index in 0..left.count() {
            let terms = left.column(index).iter().zip(right.column(index));
            totals.iter_mut().zip(terms).for_each(|(total, (a, b))| *total += a * b);
        }
    }
    totals.iter().zip(&state.root_weights).map(|(total, root)| total / (root * root)).collect()
}

/// Gives the rows new values of `√w`.
fn reweigh(state: &mut State, roots: Vec<f64>) {
    let ratios = Vec::from_iter(roots.iter().zip(&state.root_weights).map(|(new, old)| new / old));
    let apply = |matrix: &mut Columns| {
        for index in 0..matrix.count() {
            matrix.column_mut(index).iter_mut().zip(&ratios).for_each(|(x, ratio)| *x *= ratio);
        }
    };
    [&mut state.residuals, &mut state.design, &mut state.scores].into_iter().for_each(apply);
    state.root_weights = roots;
}

impl RowStep for Tails {
    /// `ν` and `c` with the weights integrated out, and then the weights.
    ///
    /// A row with `m` residuals and scores, at the distance `d`, then has the density
    /// `Γ((ν + m)/2) / Γ(ν/2) · (ν c)^(ν/2) (ν c + d)^(-(ν + m)/2)`, up to a constant. Its weight
    /// is `Gamma((ν + m)/2, rate (ν c + d)/2)`.
    fn draw(&mut self, state: &mut State, context: &mut Context) -> Result<()> {
        let (distances, rng) = (distances(state, context), &mut *context.rng);
        let n = distances.len() as f64;
        let size = (state.residuals.count() + state.scores.count()) as f64;
        let log_likelihood = |nu: f64, scale: f64| {
            let misfit: f64 = distances.iter().map(|d| (nu * scale + d).ln()).sum();
            let gammas = libm::lgamma(0.5 * (nu + size)) - libm::lgamma(0.5 * nu);
            n * (gammas + 0.5 * nu * (nu * scale).ln()) - 0.5 * (nu + size) * misfit
        };
        // Both are drawn on the log scale.
        let of_nu = |x: f64| {
            PRIOR_SHAPE * x - PRIOR_RATE * x.exp() + log_likelihood(2.0 + x.exp(), self.scale)
        };
        self.nu = 2.0 + slice((self.nu - 2.0).ln(), NU_SLICE, of_nu, rng).exp();
        if self.is_scale_free {
            let of_scale = |x: f64| log_likelihood(self.nu, x.exp()) - 0.5 * x * x;
            self.scale = slice(self.scale.ln(), SCALE_SLICE / n.sqrt(), of_scale, rng).exp();
        }
        let (shape, rate) = (0.5 * (self.nu + size), self.nu * self.scale);
        let roots = distances.iter().map(|d| (2.0 * gamma(shape, rng) / (rate + d)).sqrt());
        reweigh(state, roots.collect());
        Ok(())
    }

    fn adjust(&self, _: &[f64], units: &mut Units) {
        let factor = (self.nu * self.scale / (self.nu - 2.0)).sqrt();
        units.spread.iter_mut().for_each(|spread| *spread *= factor);
    }

    fn record(&self, _: &State, _: &Units, draw: &mut Vec<f64>) {
        draw.push(self.nu);
    }

    fn save(&self, state: &State, _: &Units, saved: &mut Saved) {
        saved.put_all("nu", [self.nu]);
        saved.put_all("weight_scale", [self.scale]);
        saved.put_all("weights", state.root_weights.iter().copied());
    }

    fn restore(&mut self, state: &mut State, saved: &Saved, _: &mut Context) -> Result<()> {
        (self.nu, self.scale) = (saved.get("nu", 0)?, saved.get("weight_scale", 0)?);
        let roots = (0..state.root_weights.len()).map(|row| saved.get("weights", row));
        reweigh(state, roots.collect::<Result<_>>()?);
        Ok(())
    }
}
