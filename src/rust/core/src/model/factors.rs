//! Latent factors with spike-and-slab loadings.
//!
//! `A_vh` is zero or, with probability `π_h`, `N(0, T_h)`, where `π_h ~ Beta(a, 1)` and
//! `T_h ~ InvGamma(½, 0.005)`. A factor can so belong to all variables or to one block, and a spare
//! one shrinks away.

use super::rows::Block;
use super::state::State;
use super::step::{Context, Extent, Latent, Model, ModelStep, Quantity, Units};
use crate::covariance::{Conditional, Saved};
use crate::error::Result;
use crate::linalg::{add_product, axpy, cross_product, dot, Cholesky, Columns};
use crate::random::{beta, gamma, inverse_gamma, normal, uniform, Rng};
use crate::runner::Control;

/// The scale in the prior of `T_h`.
const SLAB_SCALE: f64 = 0.005;

/// After these tenths of the warm-up, factors that cover too few variables start afresh.
const PRUNINGS: [usize; 3] = [1, 3, 5];

/// `loadings` has the starting values. `factors` has `a`, and the least number of variables that a
/// factor must cover to outlast the warm-up.
pub(super) fn part<'a>(model: &'a Model, _: &Control) -> Result<Option<Latent<'a>>> {
    let Some(&start) = model.parts.get("loadings") else {
        return Ok(None);
    };
    let (k, settings) = (start.rows, model.parts["factors"].values);
    Ok(Some(Latent {
        couples: true,
        needs_every_row: false,
        quantities: vec![Quantity { name: "loadings", extent: Extent::EachVariable(k) }],
        working_numbers: 10 * k,
        start: Box::new(move |block, state, rng, _| {
            let (held, p) = (state.residuals.rows(), block.variables.len());
            let rows = held + k.min(block.rows.count as usize - held);
            state.residuals = state.residuals.with_rows(0..rows);
            state.design = state.design.with_rows(0..rows);
            state.scores = Columns::zeros(rows, k);
            // Principal components fit too well, and would leave residuals that look correlated.
            // Their sampling error undoes that, and sets the chains apart.
            state.loadings = Columns::from_fn(k, p, |h, v| {
                let own = start.column(block.variables[v]);
                let variance = (1.0 - dot(own, own)).max(0.0) / (block.rows.count - k as f64);
                own[h] + variance.sqrt() * normal(rng)
            });
            let (density, least_support) = (settings[0], settings[1]);
            let (shares, variances) = (vec![0.8; k], vec![0.1; k]);
            let step = Factors { block, held, density, least_support, shares, variances };
            let own = |v: usize| start.column(block.variables[v]);
            let unique = |v| (1.0 - dot(own(v), own(v))).max(0.1);
            let solved = Columns::from_fn(k, p, |h, v| state.loadings.column(v)[h] / unique(v));
            step.draw_scores(state, &state.loadings.clone(), &solved, rng);
            Ok(Some(Box::new(step)))
        }),
    }))
}

struct Factors<'a> {
    block: &'a Block,
    /// The rows before those that stand for all the rows that were rotated to zero.
    held: usize,
    /// `a`.
    density: f64,
    least_support: f64,
    /// `π` and `T`.
    shares: Vec<f64>,
    variances: Vec<f64>,
}

impl Factors<'_> {
    /// One at a time, working on `F'E` alone. The residuals are left as they were.
    fn draw_loadings(&self, state: &mut State, context: &mut Context) {
        let gram = cross_product(&state.scores, &state.scores);
        let mut cross = cross_product(&state.scores, &state.residuals);
        let odds_against = Vec::from_iter(self.shares.iter().map(|share| (1.0 - share) / share));
        let (mut slope, rng) = (Vec::new(), &mut *context.rng);
        context.psi.scan(&mut cross, |Conditional { variable, precision, gradient }, cross| {
            gradient.clone_into(&mut slope);
            for (h, loading) in state.loadings.column_mut(variable).iter_mut().enumerate() {
                let information = precision * gram.column(h)[h];
                let ratio = 1.0 + information * self.variances[h];
                let (variance, linear) =
                    (self.variances[h] / ratio, slope[h] + information * *loading);
                let against =
                    odds_against[h] * ratio.sqrt() * (-0.5 * linear * linear * variance).exp();
                let is_in = uniform(rng) * (1.0 + against) < 1.0;
                let new =
                    if is_in { linear * variance + variance.sqrt() * normal(rng) } else { 0.0 };
                axpy(precision * (*loading - new), gram.column(h), &mut slope);
                *loading = new;
            }
            for ((cross, new), old) in cross.iter_mut().zip(&slope).zip(gradient) {
                *cross += (new - old) / precision;
            }
        });
    }

    /// Standard normal rows, and below them Bartlett's factor of the scatter of the zero rows.
    fn noise(&self, rows: usize, rng: &mut Rng) -> Columns {
        let df = self.block.rows.count - self.held as f64;
        Columns::from_fn(rows, self.shares.len(), |row, h| match row.checked_sub(self.held) {
            Some(i) if i > h => 0.0,
            Some(i) if i == h => (2.0 * gamma(0.5 * (df - i as f64), rng)).sqrt(),
            _ => normal(rng),
        })
    }

    /// All scores together. The residuals are those of the `former` loadings, and `solved` is `A'Ω`.
    fn draw_scores(&self, state: &mut State, former: &Columns, solved: &Columns, rng: &mut Rng) {
        let (k, rows, across) = (self.shares.len(), state.scores.rows(), solved.transposed());
        add_product(&mut state.residuals, 1.0, &state.scores, former);
        let (mut information, mut linear) = (Columns::zeros(k, k), Columns::zeros(rows, k));
        add_product(&mut information, 1.0, &state.loadings, &across);
        add_product(&mut linear, 1.0, &state.residuals, &across);
        let mut factor = Cholesky::default();
        for h in 0..k {
            factor.push(|j| information.column(h)[j] + f64::from(j == h));
        }
        factor.forward_rows(&mut linear);
        axpy(1.0, self.noise(rows, rng).values(), linear.values_mut());
        factor.backward_rows(&mut linear);
        state.scores = linear;
        add_product(&mut state.residuals, -1.0, &state.scores, &state.loadings);
    }

    /// Draws `π` and `T`, and trades the size of each factor's scores against that of its loadings.
    fn draw_sizes(&mut self, state: &mut State, rng: &mut Rng) {
        let (by_factor, mut growths) = (state.loadings.transposed(), Vec::new());
        for h in 0..self.shares.len() {
            let (loadings, scores) = (by_factor.column(h), state.scores.column_mut(h));
            let used = loadings.iter().filter(|&&a| a != 0.0).count() as f64;
            self.shares[h] = beta(self.density + used, 1.0 + loadings.len() as f64 - used, rng);
            let scale = SLAB_SCALE + 0.5 * dot(loadings, loadings);
            let variance = inverse_gamma(0.5 + 0.5 * used, scale, rng);
            let rate = 0.5 * dot(scores, scores) + SLAB_SCALE / variance;
            let growth = (gamma(0.5 * self.block.rows.count + 0.5, rng) / rate).sqrt();
            scores.iter_mut().for_each(|f| *f *= growth);
            self.variances[h] = variance / (growth * growth);
            growths.push(growth);
        }
        for v in 0..state.loadings.count() {
            state.loadings.column_mut(v).iter_mut().zip(&growths).for_each(|(a, by)| *a /= by);
        }
    }

    /// A factor that holds only a pair keeps it from the graph, and the chain would take
    /// long to find that the edges are the more probable.
    fn prune(&mut self, state: &mut State) {
        let by_factor = state.loadings.transposed();
        for h in 0..self.shares.len() {
            let total = |power| by_factor.column(h).iter().map(|a| a.powi(power)).sum::<f64>();
            if total(2).powi(2) < self.least_support * total(4) {
                (0..by_factor.rows()).for_each(|v| state.loadings.column_mut(v)[h] = 0.0);
            }
        }
    }
}

/// Trades the part of the scores that the design explains against the coefficients.
fn shift_scores(state: &mut State, rng: &mut Rng) {
    let (mut gram, mut change) = (Cholesky::default(), cross_product(&state.design, &state.scores));
    gram.factor_gram(&state.design);
    for h in 0..change.count() {
        gram.forward(change.column_mut(h));
        change.column_mut(h).iter_mut().for_each(|x| *x += normal(rng));
        gram.backward(change.column_mut(h));
    }
    add_product(&mut state.scores, -1.0, &state.design, &change);
    add_product(&mut state.coefficients, 1.0, &change, &state.loadings);
}

impl ModelStep for Factors<'_> {
    fn draw(&mut self, state: &mut State, context: &mut Context) -> Result<()> {
        let (former, stage) = (state.loadings.clone(), context.stage);
        self.draw_loadings(state, context);
        context.control.check()?;
        if stage.sweep < stage.warmup
            && PRUNINGS.map(|at| stage.after_tenths(at)).contains(&stage.sweep)
        {
            self.prune(state);
        }
        self.draw_scores(state, &former, &context.psi.solve(&state.loadings), context.rng);
        if state.design.count() > 0 {
            shift_scores(state, context.rng);
        }
        self.draw_sizes(state, context.rng);
        Ok(())
    }

    fn record(&self, state: &State, units: &Units, draw: &mut Vec<f64>) {
        state.loadings.append_scaled(&units.spread, draw);
    }

    fn save(&self, state: &State, saved: &mut Saved) {
        self.block.save("loadings", &state.loadings, saved);
        saved.put_all("slabs", self.shares.iter().chain(&self.variances).copied());
    }

    fn restore(&mut self, state: &mut State, saved: &Saved, context: &mut Context) -> Result<()> {
        let loadings = self.block.restore("loadings", self.shares.len(), saved)?;
        let former = std::mem::replace(&mut state.loadings, loadings);
        for (index, value) in self.shares.iter_mut().chain(&mut self.variances).enumerate() {
            *value = saved.get("slabs", index)?;
        }
        self.draw_scores(state, &former, &context.psi.solve(&state.loadings), context.rng);
        Ok(())
    }
}
