//! Summaries of draws, with the rank-normalised R-hat and effective sample sizes of Vehtari,
//! Gelman, Simpson, Carpenter and Bürkner (2021).

use rustfft::{algorithm::Radix4, num_complex::Complex, Fft, FftDirection};

use super::recorder::Moments;
use crate::error::Result;
use crate::linalg::{dot, View};
use crate::runner::{map_jobs, Control};

/// The mean, sd, lower and upper quantile, R-hat, and bulk and tail effective sample size.
pub const STATISTICS: usize = 7;

/// Chains that mix need few lags, and those are cheapest one by one. Past these an FFT gives all.
const DIRECT_LAGS: usize = 64;

#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub chains: usize,
    pub probabilities: [f64; 2],
    /// The normal score of each rank `1, 1.5, 2, ...` among the draws in the half chains.
    /// Without them, R-hat and the effective sample sizes are left as NaN.
    pub scores: &'a [f64],
}

/// The statistics of each column of `draws`, one column after another.
pub fn summarise(draws: View, request: Request, control: &Control) -> Result<Vec<f64>> {
    const COLUMNS_A_JOB: usize = 16;
    control.expect(draws.columns() as u64);
    let jobs = draws.values.chunks(COLUMNS_A_JOB * draws.rows).collect();
    let parts = map_jobs(jobs, |columns: &[f64]| {
        let mut work = Workspace::new(draws.rows, request, control);
        control.advance(COLUMNS_A_JOB as u64);
        columns.chunks(draws.rows).map(|column| work.summarise(column)).collect::<Result<Vec<_>>>()
    })?;
    Ok(parts.concat().concat())
}

struct Workspace<'a> {
    request: Request<'a>,
    control: &'a Control,
    half: usize,
    /// Each draw's place in the half chains. The middle draw of an odd chain has none.
    places: Vec<Option<u32>>,
    sorted: Vec<(f64, Option<u32>)>,
    folded: Vec<(f64, Option<u32>)>,
    series: Vec<f64>,
}

impl<'a> Workspace<'a> {
    fn new(total: usize, request: Request<'a>, control: &'a Control) -> Self {
        let iter = total / request.chains;
        let half = iter / 2;
        let place = |draw: usize| {
            let (start, step) = (draw / iter * 2 * half, draw % iter);
            let is_middle = iter % 2 == 1 && step == half;
            (!is_middle).then(|| (start + step - usize::from(step > half) * (iter % 2)) as u32)
        };
        Self {
            request,
            control,
            half,
            places: (0..total).map(place).collect(),
            sorted: Vec::new(),
            folded: Vec::new(),
            series: vec![0.0; 2 * half * request.chains],
        }
    }

    fn summarise(&mut self, draws: &[f64]) -> Result<[f64; STATISTICS]> {
        self.control.check()?;
        let count = draws.len() as f64;
        let mean = draws.iter().sum::<f64>() / count;
        let sd = (draws.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / (count - 1.0)).sqrt();
        self.sorted.clear();
        self.sorted.extend(draws.iter().copied().zip(self.places.iter().copied()));
        self.sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let [lower, upper] =
            self.request.probabilities.map(|probability| self.quantile(probability));
        if self.half < 3
            || self.request.scores.is_empty()
            || self.quantile(0.0) == self.quantile(1.0)
        {
            return Ok([mean, sd, lower, upper, f64::NAN, f64::NAN, f64::NAN]);
        }
        let median = self.quantile(0.5);
        self.folded.clear();
        self.folded.extend(self.sorted.iter().map(|&(x, place)| ((x - median).abs(), place)));
        // The stable sort merges the two runs that folding leaves.
        self.folded.sort_by(|a, b| a.0.total_cmp(&b.0));
        write_scores(&mut self.folded, self.request.scores, &mut self.series);
        let tail_rhat = self.centre().rhat();
        let cuts = [self.quantile(0.05), self.quantile(0.95)];
        write_scores(&mut self.sorted, self.request.scores, &mut self.series);
        let variances = self.centre();
        let (bulk, mut tail) = (self.effective_size(variances)?, f64::INFINITY);
        for cut in cuts {
            for &(x, place) in &self.sorted {
                self.series[place.unwrap_or(0) as usize] = f64::from(x <= cut);
            }
            let variances = self.centre();
            let size = self.effective_size(variances)?;
            tail = if size < tail || size.is_nan() { size } else { tail };
        }
        Ok([mean, sd, lower, upper, variances.rhat().max(tail_rhat), bulk, tail])
    }

    /// Interpolates between order statistics, as R does by default.
    fn quantile(&self, probability: f64) -> f64 {
        let at = probability * (self.sorted.len() - 1) as f64;
        let (below, above) = (self.sorted[at as usize].0, self.sorted[at.ceil() as usize].0);
        below + at.fract() * (above - below)
    }

    /// Centres each half chain of the series, as its autocorrelations need, and returns the
    /// variances within and between them.
    fn centre(&mut self) -> Variances {
        let length = self.half as f64;
        let centre = |chain: &mut [f64]| {
            let mean = chain.iter().sum::<f64>() / length;
            chain.iter_mut().for_each(|x| *x -= mean);
            (length, Moments { mean, squares: dot(chain, chain) })
        };
        Variances::of(&Vec::from_iter(self.series.chunks_mut(self.half).map(centre)))
    }

    /// For every lag, the sum over the half chains of the products of draws that far apart.
    fn lagged_products(&self) -> Vec<f64> {
        let length = (2 * self.half).next_power_of_two();
        // The planner would bring in the code for every other length.
        let transform = Radix4::new(length, FftDirection::Forward);
        let mut power = vec![Complex::from(0.0); length];
        for chain in self.series.chunks(self.half) {
            let mut spectrum: Vec<_> = chain.iter().map(Complex::from).collect();
            spectrum.resize(length, Complex::from(0.0));
            transform.process(&mut spectrum);
            power.iter_mut().zip(spectrum).for_each(|(power, x)| power.re += x.norm_sqr());
        }
        // The power is real and even, so the forward transform inverts.
        transform.process(&mut power);
        power[..self.half].iter().map(|x| x.re / length as f64).collect()
    }

    /// By Geyer's initial monotone sequence.
    fn effective_size(&self, variances: Variances) -> Result<f64> {
        let total = self.series.len() as f64;
        let all_lags = std::cell::OnceCell::new();
        let correlation = |lag: usize| {
            let products = match lag {
                ..DIRECT_LAGS => {
                    self.series.chunks(self.half).map(|chain| dot(&chain[lag..], chain)).sum()
                }
                _ => all_lags.get_or_init(|| self.lagged_products())[lag],
            };
            1.0 - (variances.within - products / total) / variances.pooled
        };
        let (mut lag, mut even, mut odd) = (0, 1.0, correlation(1));
        if odd.is_nan() {
            return Ok(f64::NAN);
        }
        let (mut sum, mut smallest_pair) = (0.0, f64::INFINITY);
        while lag + 5 < self.half && even + odd > 0.0 {
            self.control.check()?;
            smallest_pair = smallest_pair.min(even + odd);
            sum += smallest_pair;
            lag += 2;
            (even, odd) = (correlation(lag), correlation(lag + 1));
        }
        let last = if even + odd >= 0.0 { even } else { even.max(0.0) };
        let time = if lag == 0 { 2.0 } else { 2.0 * sum - 1.0 + last };
        Ok(total / time.max(1.0 / total.log10()))
    }
}

#[derive(Clone, Copy)]
struct Variances {
    within: f64,
    pooled: f64,
}

/// The R-hat of half chains, from the length and the moments of each.
pub fn split_rhat(halves: &[(f64, Moments)]) -> f64 {
    Variances::of(halves).rhat()
}

impl Variances {
    /// Halves of unequal length count by their length.
    fn of(halves: &[(f64, Moments)]) -> Self {
        let sum = |term: &dyn Fn(f64, Moments) -> f64| -> f64 {
            halves.iter().map(|&(length, half)| term(length, half)).sum()
        };
        let (count, total) = (halves.len() as f64, sum(&|length, _| length));
        let mean = sum(&|length, half| length * half.mean) / total;
        let within = sum(&|_, half| half.squares) / (total - count);
        let between = sum(&|length, half| length * (half.mean - mean).powi(2)) / (count - 1.0);
        Self { within, pooled: within + (between - within) * count / total }
    }

    fn rhat(self) -> f64 {
        (self.pooled / self.within).sqrt()
    }
}

/// Drops the draws without a place, and gives each other one the score of its average rank.
fn write_scores(sorted: &mut Vec<(f64, Option<u32>)>, scores: &[f64], series: &mut [f64]) {
    sorted.retain(|(_, place)| place.is_some());
    let mut rank = 0;
    for ties in sorted.chunk_by(|a, b| a.0 == b.0) {
        for place in ties.iter().filter_map(|&(_, place)| place) {
            series[place as usize] = scores[2 * rank + ties.len() - 1];
        }
        rank += ties.len();
    }
}
