//! The correlation matrix `R` of each draw times a few columns of weights `W`. That is all that
//! reading the modules needs, and it forms no `p × p` matrix.

use super::draws::{Draw, Draws};
use super::matrices::Terms;
use crate::error::Result;
use crate::linalg::{add_product, axpy, outer_product, Columns, View};
use crate::runner::Control;

/// `(R W)'`, from `W'`. With `R = V'V + sparse`, it is `(W'V') V + W' sparse`.
fn correlation_times(draw: &Draw, weights: &Columns) -> Columns {
    let Terms { low_rank, sparse, .. } = Terms::of_correlations(draw);
    let mut product = Columns::zeros(weights.rows(), draw.size);
    if draw.factors() > 0 {
        add_product(&mut product, 1.0, &outer_product(weights, &low_rank), &low_rank);
    }
    for (&(u, v), &value) in draw.entries.iter().zip(&sparse) {
        axpy(value, weights.column(u), product.column_mut(v));
        if u != v {
            axpy(value, weights.column(v), product.column_mut(u));
        }
    }
    product
}

fn transposed(weights: View) -> Columns {
    Columns::from_fn(weights.columns(), weights.rows, |h, v| weights.column(h)[v])
}

/// Writes the mean of `R W` over the draws.
pub fn mean_projection(
    draws: &Draws,
    weights: View,
    output: &mut [f64],
    control: &Control,
) -> Result<()> {
    let (weights, p) = (transposed(weights), draws.graph.size());
    let mut mean = Columns::zeros(weights.rows(), p);
    draws.for_each(0..draws.count(), control, |draw| {
        let share = 1.0 / draws.count() as f64;
        axpy(share, correlation_times(draw, &weights).values(), mean.values_mut());
        Ok(())
    })?;
    output.iter_mut().enumerate().for_each(|(at, value)| *value = mean.column(at % p)[at / p]);
    Ok(())
}

/// Writes a column for each variable: in each draw, the column of `R W` in which it has its largest
/// absolute value. They count from 1, and zero means that none is above the variable's threshold.
pub fn largest_projections(
    draws: &Draws,
    weights: View,
    thresholds: &[f64],
    output: &mut [f64],
    control: &Control,
) -> Result<()> {
    let weights = &transposed(weights);
    draws.map(output, 0, control, || {
        move |draw, labels, _| {
            let product = correlation_times(draw, weights);
            for (v, label) in labels.iter_mut().enumerate() {
                let sizes = product.column(v).iter().map(|x| x.abs()).zip(1..);
                let above = sizes.filter(|&(size, _)| size > thresholds[v]);
                *label =
                    above.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0.0, |(_, h)| f64::from(h));
            }
            Ok(())
        }
    })
}
