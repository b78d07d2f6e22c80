//! Random streams that do not overlap, and the variates that the samplers need.

use nalgebra::DMatrix;
use rand::{Rng as _, SeedableRng};
use rand_distr::{Distribution, Exp1, Gamma, StandardNormal, StandardUniform};

use crate::linalg::Columns;

pub(crate) type Rng = rand_xoshiro::Xoshiro256PlusPlus;

/// Streams 2^192 steps apart: one for each chain or other independent part of a call.
pub(crate) fn streams(seed: u64) -> impl Iterator<Item = Rng> {
    let mut next = Rng::seed_from_u64(seed);
    std::iter::repeat_with(move || {
        let stream = next.clone();
        next.long_jump();
        stream
    })
}

/// Splits the next 2^128 steps off a stream.
pub(crate) fn substream(stream: &mut Rng) -> Rng {
    let part = stream.clone();
    stream.jump();
    part
}

#[inline(always)]
pub(crate) fn normal(rng: &mut Rng) -> f64 {
    StandardNormal.sample(rng)
}

fn fill(values: &mut [f64], distribution: impl Distribution<f64>, rng: &mut Rng) {
    // A copy can stay in the processor's registers.
    let mut own = rng.clone();
    values.fill_with(|| distribution.sample(&mut own));
    *rng = own;
}

pub(crate) fn fill_normal(values: &mut [f64], rng: &mut Rng) {
    fill(values, StandardNormal, rng);
}

pub(crate) fn fill_exponential(values: &mut [f64], rng: &mut Rng) {
    fill(values, Exp1, rng);
}

pub(crate) fn fill_uniform(values: &mut [f64], rng: &mut Rng) {
    fill(values, StandardUniform, rng);
}

pub(crate) fn normal_matrix(rows: usize, count: usize, rng: &mut Rng) -> Columns {
    let mut matrix = Columns::zeros(rows, count);
    (0..count).for_each(|index| fill_normal(matrix.column_mut(index), rng));
    matrix
}

#[inline(always)]
pub(crate) fn uniform(rng: &mut Rng) -> f64 {
    rng.random()
}

/// A whole number below `limit`, or zero if there is none.
pub(crate) fn below(limit: usize, rng: &mut Rng) -> usize {
    rng.random_range(0..limit.max(1) as u64) as usize
}

/// The gamma distribution of scale 1, or none if the shape is not positive.
fn standard_gamma(shape: f64) -> Option<Gamma<f64>> {
    Gamma::new(shape, 1.0).ok()
}

/// A gamma variate of scale 1. A bad shape gives NaN, which the caller's checks then meet.
pub(crate) fn gamma(shape: f64, rng: &mut Rng) -> f64 {
    standard_gamma(shape).map_or(f64::NAN, |gamma| gamma.sample(rng))
}

pub(crate) fn fill_gamma(values: &mut [f64], shapes: impl Iterator<Item = f64>, rng: &mut Rng) {
    let (mut known, mut own) = ((f64::NAN, None), rng.clone());
    for (value, shape) in values.iter_mut().zip(shapes) {
        // Neighbours often have the same shape, and then share the set-up.
        if shape != known.0 {
            known = (shape, standard_gamma(shape));
        }
        *value = known.1.as_ref().map_or(f64::NAN, |gamma| gamma.sample(&mut own));
    }
    *rng = own;
}

/// A step from the gamma variate `from`, with about minus `relaxation` as its autocorrelation.
/// The cube root is nearly normal, so it is over-relaxed as one, and a test corrects for the rest.
pub(crate) fn relaxed_gamma(shape: f64, from: f64, relaxation: f64, rng: &mut Rng) -> f64 {
    if shape < 3.0 {
        return gamma(shape, rng);
    }
    let (centre, root) = ((shape - 1.0 / 3.0).cbrt(), from.cbrt());
    let spread = ((1.0 - relaxation * relaxation) / (9.0 * centre)).sqrt();
    let new = centre - relaxation * (root - centre) + spread * normal(rng);
    let log_ratio = (3.0 * shape - 1.0) * (new / root).ln() - new.powi(3)
        + from
        + 4.5 * centre * ((new - centre).powi(2) - (root - centre).powi(2));
    if accept(log_ratio, rng) {
        new.powi(3)
    } else {
        from
    }
}

pub(crate) fn inverse_gamma(shape: f64, scale: f64, rng: &mut Rng) -> f64 {
    scale / gamma(shape, rng)
}

/// Bartlett's lower triangular factor of a standard Wishart matrix.
pub(crate) fn bartlett(size: usize, df: f64, rng: &mut Rng) -> DMatrix<f64> {
    DMatrix::from_fn(size, size, |i, j| match i.cmp(&j) {
        std::cmp::Ordering::Less => 0.0,
        std::cmp::Ordering::Equal => (2.0 * gamma(0.5 * (df - i as f64), rng)).sqrt(),
        std::cmp::Ordering::Greater => normal(rng),
    })
}

/// An index, with chances in proportion to the weights.
pub(crate) fn pick(weights: &[f64], rng: &mut Rng) -> usize {
    let mut left = uniform(rng) * weights.iter().sum::<f64>();
    let reaches = |weight: &f64| {
        left -= weight;
        left < 0.0
    };
    // Rounding can leave a little over.
    let last = || weights.iter().rposition(|&weight| weight > 0.0);
    weights.iter().position(reaches).or_else(last).unwrap_or(0)
}

pub(crate) fn shuffle<T>(values: &mut [T], rng: &mut Rng) {
    rand::seq::SliceRandom::shuffle(values, rng);
}

/// The Metropolis test. A ratio that is NaN fails it.
pub(crate) fn accept(log_ratio: f64, rng: &mut Rng) -> bool {
    log_ratio >= 0.0 || (log_ratio > -40.0 && uniform(rng) < log_ratio.exp())
}

/// A step of Neal's (2003) slice sampler, in a bracket of the given width placed at random.
pub(crate) fn slice(from: f64, width: f64, log_density: impl Fn(f64) -> f64, rng: &mut Rng) -> f64 {
    let level = log_density(from) + (1.0 - uniform(rng)).ln();
    let mut low = from - width * uniform(rng);
    let mut high = low + width;
    while high - low > 1e-12 * width {
        let point = low + (high - low) * uniform(rng);
        if log_density(point) >= level {
            return point;
        }
        *(if point < from { &mut low } else { &mut high }) = point;
    }
    from
}

/// An interval of the standard normal distribution.
#[derive(Clone, Copy)]
pub(crate) struct Interval {
    /// Mirrored if need be, so that its middle is not negative.
    low: f64,
    high: f64,
    sign: f64,
}

impl Interval {
    /// The category with the given index, for a latent value with this mean and sd.
    #[inline]
    pub(crate) fn of_category(thresholds: &[f64], index: usize, mean: f64, sd: f64) -> Self {
        let low = index.checked_sub(1).map_or(f64::NEG_INFINITY, |below| thresholds[below]);
        let high = thresholds.get(index).copied().unwrap_or(f64::INFINITY);
        let (low, high) = ((low - mean) / sd, (high - mean) / sd);
        if low + high < 0.0 {
            Self { low: -high, high: -low, sign: -1.0 }
        } else {
            Self { low, high, sign: 1.0 }
        }
    }

    /// Zero once it underflows, some 38 standard deviations out.
    #[inline]
    pub(crate) fn probability(self) -> f64 {
        let tail = |x: f64| libm::erfc(x * std::f64::consts::FRAC_1_SQRT_2);
        0.5 * (tail(self.low) - tail(self.high))
    }

    pub(crate) fn log_probability(self) -> f64 {
        if self.low < 30.0 {
            return self.probability().ln();
        }
        // Mills' ratio, to a few parts in a million.
        let log_tail =
            |x: f64| -0.5 * x * x - (x + 1.0 / x).ln() - 0.5 * std::f64::consts::TAU.ln();
        log_tail(self.low) + (-(log_tail(self.high) - log_tail(self.low)).exp()).ln_1p()
    }

    /// By rejection from a normal, uniform or exponential proposal (Robert 1995).
    #[inline]
    pub(crate) fn sample(self, rng: &mut Rng) -> f64 {
        let Self { low, high, sign } = self;
        let (peak, width) = (low.max(0.0), high - low);
        if !(width > 0.0 && peak.is_finite()) {
            return sign * low;
        }
        loop {
            let (x, excess) = if width * (peak + 0.6) < 1.3 {
                let x = low + width * uniform(rng);
                (x, 0.5 * (x * x - peak * peak))
            } else if low < 0.0 {
                (normal(rng), 0.0)
            } else {
                let rate = 0.5 * (low + (low * low + 4.0).sqrt());
                let x = low + rng.sample::<f64, _>(Exp1) / rate;
                (x, 0.5 * (x - rate) * (x - rate))
            };
            if low <= x && x <= high && (excess == 0.0 || rng.sample::<f64, _>(Exp1) > excess) {
                return sign * x;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn relaxed_steps_keep_the_gamma_moments_and_alternate() {
        let mut rng = Rng::seed_from_u64(2);
        for shape in [3.0, 7.5, 60.0] {
            let step = |_| {
                let from = gamma(shape, &mut rng);
                let to = (0..3).fold(from, |x, _| relaxed_gamma(shape, x, 0.7, &mut rng));
                [from, to].map(|x| (x - shape) / shape.sqrt())
            };
            let pairs = Vec::from_iter((0..200_000).map(step));
            let moments = [(1, 0.0), (2, 1.0), (3, 2.0 / shape.sqrt())];
            for (power, expected) in moments {
                let gaps = || pairs.iter().map(|pair| pair[1].powi(power) - expected);
                let error = gaps().map(|gap| gap * gap).sum::<f64>().sqrt();
                assert!(gaps().sum::<f64>().abs() < 4.0 * error, "{shape}, power {power}");
            }
            assert!(pairs.iter().map(|[from, to]| from * to).sum::<f64>() < -0.25 * 2e5);
        }
    }

    #[test]
    fn truncated_draws_have_their_known_mean() {
        let mut rng = Rng::seed_from_u64(1);
        let density = |x: f64| (-0.5 * x * x).exp() / std::f64::consts::TAU.sqrt();
        for ends in [[-0.5, 0.9], [-1.0, 3.0], [0.2, 0.4], [1.0, 9.0], [-9.0, -6.0], [-32.0, -31.0]]
        {
            let interval = Interval::of_category(&ends, 1, 0.0, 1.0);
            let draws: Vec<_> = (0..40_000).map(|_| interval.sample(&mut rng)).collect();
            let mean = draws.iter().sum::<f64>() / 4e4;
            let error = draws.iter().map(|x| (x - mean).powi(2)).sum::<f64>().sqrt() / 4e4;
            let expected = (density(ends[0]) - density(ends[1])) / interval.log_probability().exp();
            assert!((mean - expected).abs() < 4.0 * error, "{ends:?}");
        }
    }
}
