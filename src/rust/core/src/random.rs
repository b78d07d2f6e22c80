//! Random streams that do not overlap, and the variates that the samplers need.

use rand::{Rng as _, SeedableRng};
use rand_distr::{Distribution, Gamma, StandardNormal};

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

#[inline(always)]
pub(crate) fn uniform(rng: &mut Rng) -> f64 {
    rng.random()
}

/// A whole number below `limit`, or zero if there is none.
pub(crate) fn below(limit: usize, rng: &mut Rng) -> usize {
    rng.random_range(0..limit.max(1) as u64) as usize
}

/// An inverse gamma variate. The shape is positive once a density has been found proper.
#[inline(always)]
pub(crate) fn inverse_gamma(shape: f64, scale: f64, rng: &mut Rng) -> f64 {
    scale / Gamma::new(shape, 1.0).map_or(f64::NAN, |gamma| gamma.sample(rng))
}
