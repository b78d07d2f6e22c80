//! Choosing each column's over-relaxation from how slowly plain Gibbs sweeps move it.

use super::BlockSampler;

/// Beyond this a column would hardly exchange energy with the rest.
const STRONGEST: f64 = 0.9;

/// Running sums for each entry of `L`, taken about its first value against cancellation.
pub(crate) struct Tuner {
    origin: Vec<f64>,
    sums: Vec<Sums>,
    count: f64,
}

#[derive(Clone, Copy, Default)]
struct Sums {
    last: f64,
    total: f64,
    squares: f64,
    squared_jumps: f64,
}

impl Tuner {
    pub(crate) fn new(sampler: &BlockSampler) -> Self {
        Self {
            origin: sampler.factor.clone(),
            sums: vec![Sums::default(); sampler.factor.len()],
            count: 0.0,
        }
    }

    pub(crate) fn observe(&mut self, sampler: &BlockSampler) {
        self.count += 1.0;
        for ((sums, origin), value) in self.sums.iter_mut().zip(&self.origin).zip(&sampler.factor) {
            let value = value - origin;
            sums.total += value;
            sums.squares += value * value;
            sums.squared_jumps += (value - sums.last).powi(2);
            sums.last = value;
        }
    }

    /// For two normal blocks whose Gibbs draws have autocorrelation `1 - m`, the best
    /// relaxation is `(1 - √m)/(1 + √m)`, as in successive over-relaxation. The first lag hides
    /// slower directions, and on real data cubing the gap to 1 mixes up to twice as well.
    pub(crate) fn apply(&self, sampler: &mut BlockSampler) {
        let mobility = |sums: &Sums| {
            sums.squared_jumps / (2.0 * (sums.squares - sums.total * sums.total / self.count))
        };
        for (v, relaxation) in sampler.relaxation.iter_mut().enumerate() {
            let column = &self.sums[sampler.plan.pattern.below(v)];
            let root = column.iter().map(mobility).fold(1.0, f64::min).sqrt();
            *relaxation = (1.0 - (2.0 * root / (1.0 + root)).powi(3)).min(STRONGEST);
        }
    }
}
