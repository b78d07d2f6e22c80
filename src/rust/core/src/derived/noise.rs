//! What a draw leaves of the data, once any weights and scores have been drawn and taken out. If
//! the model is right, these rows are independent and normal with covariance `Ψ` (Johnson 2007).

use std::sync::Arc;

use super::draws::{Draw, Draws};
use super::tails::Tails;
use crate::covariance::{Factorised, LowRank, Structure};
use crate::error::Result;
use crate::linalg::{add_product, Columns, View};
use crate::model::{Sample, ScoreNoise};
use crate::random::{streams, Rng};
use crate::runner::Control;

pub struct NoiseQuery<'a> {
    /// Complete latent rows, less their means.
    pub rows: View<'a>,
    /// How many rows they stand for. The others have been rotated to zero.
    pub count: usize,
    /// Whether to multiply the noise by `Ψ^(-½)`, which leaves standard normal variates.
    pub is_whitened: bool,
    pub seed: u64,
}

/// The noise under the first draw, column by column. Rows that were rotated to zero have scores
/// too, so it can have one more row for each factor.
pub fn noise_rows(draws: &Draws, query: &NoiseQuery, control: &Control) -> Result<Vec<f64>> {
    let mut rng = streams(query.seed).next().expect("endless streams");
    let mut output = Vec::new();
    draws.for_each(0..1, control, |draw| {
        let structure = Arc::new(Structure::new(draw.size, draw.entries, control)?);
        let psi = Factorised::new(structure, draw.values)?;
        let mut noise = draw_noise(draw, &psi, query, &mut rng);
        if query.is_whitened {
            psi.whiten(&mut noise);
        }
        (0..draw.size).for_each(|v| output.extend(noise.column(v)));
        Ok(())
    })?;
    Ok(output)
}

fn draw_noise(draw: &Draw, psi: &Factorised, query: &NoiseQuery, rng: &mut Rng) -> Columns {
    let (n, p, loadings) = (query.rows.rows, draw.size, draw.loading_matrix());
    let mut rows = Columns::from_fn(n, p, |i, v| query.rows.column(v)[i]);
    let sigma = LowRank::new(psi, &loadings);

    // A row over its spread is normal. The spread depends on the distance `x'Σ⁻¹x`.
    if let tails @ Tails::Student { .. } = Tails::of(draw) {
        let solved = sigma.solve(psi, &rows);
        for i in 0..n {
            let distance: f64 = (0..p).map(|v| rows.column(v)[i] * solved.column(v)[i]).sum();
            rows.scale_row(i, 1.0 / tails.draw_spread(distance.max(0.0), p as f64, rng));
        }
    }

    // `e = x - A f`, where the scores `f` are drawn given the row.
    let all_rows = query.count.clamp(n, n + draw.factors());
    let mut score_noise = ScoreNoise::new(Sample { rows: &rows, df: query.count as f64 }, all_rows);
    let mut rows = rows.with_rows(0..all_rows);
    let scores = sigma.draw_scores(&rows, &score_noise.columns(draw.factors(), rng));
    add_product(&mut rows, -1.0, &scores, &loadings);
    rows
}
