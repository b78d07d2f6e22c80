//! What most items of a scale share when two groups are compared: a robust regression in each draw,
//! which the few items that differ do not move.
//!
//! It starts from least absolute deviations, which follow the majority. Those still lean towards an
//! item that differs, by about a standard error. So it ends with the loss of Geman and McClure,
//! under which such an item has next to no weight.

use nalgebra::{DMatrix, DVector};

use crate::error::Result;
use crate::linalg::View;
use crate::runner::Control;

/// Sizes of a residual, in posterior standard deviations. Below the first, the absolute value is
/// rounded off, which makes the start unique. At the second, an item has a quarter of its weight.
const SMOOTHING: f64 = 0.1;
const OUTLYING: f64 = 2.5;

/// An iteration stops once no residual moves by this, which takes some tens of steps.
const TOLERANCE: f64 = 0.002;
const MOST_STEPS: usize = 200;

/// Each matrix has a row for each draw.
pub struct Regression<'a> {
    /// A draw's design matrix of items by coefficients, column by column.
    pub design: View<'a>,
    pub response: View<'a>,
}

impl Regression<'_> {
    fn draw(&self, draw: usize) -> Items {
        let items = self.response.columns();
        let count = self.design.columns() / items;
        Items {
            x: DMatrix::from_fn(items, count, |i, h| self.design.column(h * items + i)[draw]),
            y: DVector::from_fn(items, |i, _| self.response.column(i)[draw]),
        }
    }
}

/// Writes a matrix of draws by coefficients. They are NaN where the design is singular.
pub fn majority_regression(
    problem: &Regression,
    output: &mut [f64],
    control: &Control,
) -> Result<()> {
    let (draws, sd) = (problem.response.rows, residual_sd(problem));
    for draw in 0..draws {
        control.check()?;
        let found = problem.draw(draw).robust_coefficients(sd);
        for (h, value) in output.iter_mut().skip(draw).step_by(draws).enumerate() {
            *value = found.as_ref().map_or(f64::NAN, |found| found[h]);
        }
    }
    Ok(())
}

/// The posterior standard deviation of an item's least-squares residual, pooled over the items.
fn residual_sd(problem: &Regression) -> f64 {
    let residuals = Vec::from_iter((0..problem.response.rows).filter_map(|draw| {
        let items = problem.draw(draw);
        Some(items.residuals(&items.weighted_fit(|_| 1.0)?))
    }));
    let (count, items) = (residuals.len() as f64, problem.response.columns());
    let mean = residuals.iter().fold(DVector::zeros(items), |sum, own| sum + own) / count;
    let squares: f64 = residuals.iter().map(|own| (own - &mean).norm_squared()).sum();
    // It is zero if there are no more items than coefficients, and then any weights fit exactly.
    (squares / (count * items as f64)).sqrt().max(f64::EPSILON)
}

/// The regression of one draw.
struct Items {
    x: DMatrix<f64>,
    y: DVector<f64>,
}

impl Items {
    fn residuals(&self, coefficients: &DVector<f64>) -> DVector<f64> {
        &self.y - &self.x * coefficients
    }

    fn weighted_fit(&self, weight: impl Fn(usize) -> f64) -> Option<DVector<f64>> {
        let weighted = self.x.map_with_location(|i, _, value| value * weight(i));
        Some(weighted.tr_mul(&self.x).cholesky()?.solve(&weighted.tr_mul(&self.y)))
    }

    fn robust_coefficients(&self, sd: f64) -> Option<DVector<f64>> {
        let least_squares = self.weighted_fit(|_| 1.0)?;
        let start = self.reweighted(least_squares, sd, |z| 1.0 / z.hypot(SMOOTHING));
        Some(self.reweighted(start, sd, |z| (1.0 + (z / OUTLYING).powi(2)).powi(-2)))
    }

    /// Iteratively reweighted least squares. An item's `weight` is a function of its residual over
    /// `sd`. If too few items keep any weight, the last coefficients stand.
    fn reweighted(&self, mut found: DVector<f64>, sd: f64, weight: fn(f64) -> f64) -> DVector<f64> {
        for _ in 0..MOST_STEPS {
            let before = self.residuals(&found);
            let Some(next) = self.weighted_fit(|i| weight(before[i] / sd)) else { break };
            found = next;
            if (before - self.residuals(&found)).amax() < TOLERANCE * sd {
                break;
            }
        }
        found
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn items_that_agree_are_averaged_and_one_that_differs_is_ignored() {
        let y = DVector::from_vec(vec![0.29, 0.3, 9.0, 0.31, 0.34]);
        let found = Items { x: DMatrix::repeat(5, 1, 1.0), y }.robust_coefficients(0.1).unwrap();
        assert!((found[0] - 0.31).abs() < 1e-3);
    }

    #[test]
    fn one_item_that_differs_does_not_move_two_coefficients() {
        let columns = [[0.7, 0.6, 0.8, 0.3, 0.0, 0.0, 0.0], [0.0, 0.0, 0.0, 0.5, 0.7, 0.6, 0.7]];
        let x = DMatrix::from_column_slice(7, 2, columns.as_flattened());
        let mut y = &x * DVector::from_vec(vec![0.4, -1.0]);
        y[5] += 2.0;
        let found = Items { x, y: y.clone() }.robust_coefficients(0.05).unwrap();
        assert!((found[0] - 0.4).abs() < 1e-3 && (found[1] + 1.0).abs() < 1e-3);
        assert!(Items { x: DMatrix::zeros(7, 2), y }.robust_coefficients(0.05).is_none());
    }
}
