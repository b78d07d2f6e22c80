//! Geweke's (2004) test: redrawing the rows from the model between draws must keep the prior.

use super::learned::Learned;
use super::modules::Modules;
use super::*;
use crate::covariance::{coloured, Factorised};
use crate::linalg::View;
use crate::model::block::Rows;
use crate::model::sample::Sample;
use crate::model::settings::LearnedFactors;
use crate::random::{streams, Rng};
use crate::runner::Control;

const SIZE: usize = 20;
const MOST_DENSE: usize = 2;

/// The prior weight of `count` modules that each hold some of `left` variables.
fn weight(count: usize, left: usize) -> f64 {
    let with = |size| (-modules::crowding(size, SIZE)).exp() * weight(count - 1, left - size);
    if count == 0 {
        return 1.0;
    }
    (4..=left).map(with).sum()
}

/// The chance of each number of modules. But for crowding, their sizes are uniform.
fn module_counts() -> Vec<f64> {
    let of = |m: usize| weight(m, SIZE) / (1..=m).map(|i| (SIZE + i) as f64).product::<f64>();
    let total: f64 = (0..=SIZE / 4).map(of).sum();
    (0..=SIZE / 4).map(|m| of(m) / total).collect()
}

/// The largest gap, in standard errors, between the chain's averages and the prior's.
fn largest_gap(df: usize, most_dense: usize, assumed_df: f64) -> f64 {
    let (rng, control) = (&mut streams(1).next().unwrap(), &Control::default());
    let block =
        Block { variables: (0..SIZE).collect(), unit: vec![1.0; SIZE], rows: Rows::default() };
    let start = View { values: &[], rows: most_dense };
    let settings = LearnedFactors { start, is_learned: true, most_modules: SIZE / 4 };
    let mut factors = Learned::new(
        settings,
        &block,
        df.min(SIZE + FactorSettings::Learned(settings).most_scores()),
    );
    let mut psi = Factorised::diagonal(&[4.0; SIZE], control).unwrap();
    let (batches, length, counts) = (40, 2500, module_counts());
    let small = weight(1, 6) / weight(1, SIZE);
    let mut means = vec![[0.0; 6]; batches];
    for step in 0..batches * length {
        let rows = coloured(df, (&psi, &factors.loadings()), rng).triangularise(control).unwrap();
        let mut same =
            |_: Sample, _: &mut Rng| Factorised::diagonal(&[4.0; SIZE], control).map(Some);
        psi = factors.draw(Sample { rows: &rows, df: assumed_df }, psi, &mut same, rng).unwrap();
        let (Modules { levels, .. }, variances) = (&factors.modules, &factors.dense.variances);
        // Each has mean zero under the prior.
        let gaps = [
            f64::from(levels.is_empty()) - counts[0],
            f64::from(levels.len() == 2) - counts[2],
            levels.iter().map(|level| level - 0.5).sum(),
            f64::from(levels.len() == 1) * (f64::from(factors.modules.sizes()[0] <= 6) - small),
            variances.len() as f64 - 0.5 * most_dense as f64,
            variances.iter().map(|variance| f64::from(variance.sqrt() < 0.32) - 0.5).sum(),
        ];
        means[step / length].iter_mut().zip(gaps).for_each(|(total, gap)| *total += gap);
    }
    let score = |i: usize| {
        let mean = means.iter().map(|one| one[i]).sum::<f64>() / batches as f64;
        let squares: f64 = means.iter().map(|one| (one[i] - mean).powi(2)).sum();
        mean.abs() / (squares / (batches * (batches - 1)) as f64).sqrt()
    };
    (0..6).map(score).fold(0.0, f64::max)
}

#[test]
fn draws_keep_the_prior() {
    assert!(largest_gap(4, MOST_DENSE, 4.0) < 3.7);
}

#[test]
fn draws_keep_the_prior_when_rows_are_reduced_to_their_scatter() {
    assert!(largest_gap(32, 0, 32.0) < 3.7);
    assert!(largest_gap(32, 0, 30.0) > 6.0, "the test must notice a wrong number of rows");
}
