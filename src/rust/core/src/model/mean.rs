//! The mean and the covariates' coefficients `B`, under a flat prior.
//!
//! `Ψ` is drawn with `B` integrated out, which leaves the least-squares residuals and costs a degree
//! of freedom for each column of the design `C`. Then `B` is matrix normal about its least-squares
//! value, with covariance `(C'C)⁻¹` between rows and `Ψ` between columns.

use super::rows::Block;
use super::state::State;
use super::step::{Context, Extent, Latent, Model, ModelStep, Quantity, Units};
use crate::covariance::Saved;
use crate::error::Result;
use crate::linalg::{add_product, axpy, cross_product, Cholesky, Columns};
use crate::random::normal;
use crate::runner::Control;

pub(super) fn part<'a>(model: &'a Model, _: &Control) -> Result<Option<Latent<'a>>> {
    let count = model.design.columns();
    Ok((count > 0).then(|| Latent {
        couples: false,
        needs_every_row: false,
        quantities: vec![Quantity { name: "mean", extent: Extent::EachVariable(count) }],
        working_numbers: 3 * count,
        start: Box::new(|block, state, _, _| {
            let mut step = Mean { block, gram: Cholesky::default() };
            step.integrate_out(state);
            Ok(Some(Box::new(step)))
        }),
    }))
}

struct Mean<'a> {
    block: &'a Block,
    /// The factor of `C'C`.
    gram: Cholesky,
}

fn shift(state: &mut State, change: &Columns) {
    add_product(&mut state.residuals, -1.0, &state.design, change);
    axpy(1.0, change.values(), state.coefficients.values_mut());
}

impl ModelStep for Mean<'_> {
    fn integrate_out(&mut self, state: &mut State) {
        self.gram.factor_gram(&state.design);
        let mut change = cross_product(&state.design, &state.residuals);
        (0..change.count()).for_each(|v| self.gram.solve(change.column_mut(v)));
        shift(state, &change);
        state.df = self.block.rows.count - state.design.count() as f64;
    }

    fn draw(&mut self, state: &mut State, context: &mut Context) -> Result<()> {
        let (q, p) = (state.design.count(), state.residuals.count());
        let mut change = Columns::from_fn(q, p, |_, _| normal(context.rng));
        context.psi.colour(&mut change);
        (0..p).for_each(|v| self.gram.backward(change.column_mut(v)));
        shift(state, &change);
        state.df = self.block.rows.count;
        Ok(())
    }

    fn record(&self, state: &State, units: &Units, draw: &mut Vec<f64>) {
        state.coefficients.append_scaled(&units.location, draw);
    }

    fn save(&self, state: &State, saved: &mut Saved) {
        self.block.save("mean", &state.coefficients, saved);
    }

    fn restore(&mut self, state: &mut State, saved: &Saved, _: &mut Context) -> Result<()> {
        let mut change = self.block.restore("mean", state.design.count(), saved)?;
        axpy(-1.0, state.coefficients.values(), change.values_mut());
        shift(state, &change);
        Ok(())
    }
}
