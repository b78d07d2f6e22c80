//! Geweke's (2004) test: redrawing the rows from the model between draws must keep the prior.

use super::*;
use crate::covariance::{coloured, Factorised};
use crate::linalg::View;
use crate::model::block::{Block, Rows};
use crate::model::sample::Sample;
use crate::model::settings::{DenseFactors, StatedFactors};
use crate::random::{streams, Rng};
use crate::runner::Control;
use crate::testing::mean_and_error;

const SIZE: usize = 6;
const MOST_DENSE: usize = 2;
const BATCHES: usize = 40;
const BATCH_LENGTH: usize = 4000;

/// The median of the square of a standard normal variate.
const MEDIAN_SQUARE: f64 = 0.454_936;

/// Statistics whose mean is zero under the prior.
fn statistics(factors: &Factors) -> Vec<f64> {
    let variances = &factors.dense.as_ref().unwrap().variances;
    let mut all = vec![
        variances.len() as f64 - 0.5 * MOST_DENSE as f64,
        f64::from(variances.len() == 1) - 1.0 / (MOST_DENSE + 1) as f64,
        variances.iter().map(|variance| f64::from(variance.sqrt() < 0.32) - 0.5).sum(),
    ];
    if let Some(stated) = &factors.stated {
        all.push(f64::from(stated.loadings.column(0)[0].powi(2) < MEDIAN_SQUARE) - 0.5);
    }
    all
}

/// The largest gap, in standard errors, between the chain's averages and the prior's.
fn largest_gap(df: usize, assumed_df: f64, has_stated: bool) -> f64 {
    let (rng, control) = (&mut streams(1).next().unwrap(), &Control::default());
    let block =
        Block { variables: (0..SIZE).collect(), unit: vec![1.0; SIZE], rows: Rows::default() };
    let pattern = View { values: &[1.0, 2.0, 3.0, 0.0, 0.0, 0.0], rows: 1 };
    let stated = StatedFactors { start: pattern, pattern, sets: &[1.0], has_cross_loadings: false };
    let dense = DenseFactors { start: View { values: &[], rows: MOST_DENSE }, is_learned: true };
    let settings = FactorSettings {
        stated: has_stated.then_some(stated),
        dense: Some(dense),
        is_collapsed: false,
    };
    let mut factors = Factors::new(settings, &block, df.min(SIZE + settings.most_scores()));
    let psi = Factorised::diagonal(&[4.0; SIZE], control).unwrap();
    let mut same = |_: Sample, _: &mut Rng| Factorised::diagonal(&[4.0; SIZE], control).map(Some);
    let mut totals = vec![[0.0; BATCHES]; statistics(&factors).len()];
    for step in 0..BATCHES * BATCH_LENGTH {
        let rows = coloured(df, &psi, &factors.loadings(), rng).triangularise(control).unwrap();
        factors.draw(Sample { rows: &rows, df: assumed_df }, &psi, &mut same, rng).unwrap();
        for (batches, value) in totals.iter_mut().zip(statistics(&factors)) {
            batches[step / BATCH_LENGTH] += value;
        }
    }
    let score = |batches: &[f64; BATCHES]| {
        let (mean, error) = mean_and_error(*batches);
        mean.abs() / error
    };
    totals.iter().map(score).fold(0.0, f64::max)
}

#[test]
fn draws_keep_the_prior() {
    assert!(largest_gap(4, 4.0, false) < 3.7);
}

#[test]
fn draws_keep_the_prior_beside_a_stated_factor() {
    assert!(largest_gap(4, 4.0, true) < 3.7);
}

#[test]
fn draws_keep_the_prior_when_rows_are_reduced_to_their_scatter() {
    assert!(largest_gap(14, 14.0, false) < 3.7);
    assert!(largest_gap(14, 12.0, false) > 6.0, "the test must notice a wrong number of rows");
}
