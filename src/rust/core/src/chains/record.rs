//! Storing draws by parameter, and their running moments.

/// Draws wait in blocks of this many, so that storing them writes whole cache lines.
pub(crate) const BLOCK: usize = 16;

/// A mean, and the sum of squared deviations from it.
#[derive(Clone, Copy, Default)]
pub struct Moments {
    pub mean: f64,
    pub squares: f64,
}

impl Moments {
    /// Takes in `values` after `count` earlier ones.
    fn absorb(&mut self, count: usize, values: &[f64]) {
        let (before, added) = (count as f64, values.len() as f64);
        let mean = values.iter().sum::<f64>() / added;
        let (gap, share) = (mean - self.mean, added / (before + added));
        self.squares +=
            values.iter().map(|x| (x - mean).powi(2)).sum::<f64>() + gap * gap * before * share;
        self.mean += gap * share;
    }
}

/// Turns draws, which come one at a time, into one column for each parameter.
pub(crate) struct Recorder<'a> {
    /// Empty if draws are not kept.
    columns: Vec<&'a mut [f64]>,
    units: &'a [f64],
    waiting: Vec<f64>,
    stored: usize,
    total: usize,
    /// For each parameter, the moments of the first `total / 2` draws and of the rest.
    halves: Vec<[Moments; 2]>,
}

impl<'a> Recorder<'a> {
    /// Expects `total` draws, and multiplies each parameter by its unit.
    pub(crate) fn new(columns: Vec<&'a mut [f64]>, units: &'a [f64], total: usize) -> Self {
        Self {
            columns,
            units,
            waiting: Vec::with_capacity(BLOCK * units.len()),
            stored: 0,
            total,
            halves: vec![Default::default(); units.len()],
        }
    }

    pub(crate) fn push(&mut self, draw: &[f64]) {
        self.waiting.extend_from_slice(draw);
        let count = self.waiting.len() / draw.len();
        if count == BLOCK || [self.total / 2, self.total].contains(&(self.stored + count)) {
            self.flush(count);
        }
    }

    fn flush(&mut self, count: usize) {
        let half = usize::from(self.stored >= self.total / 2);
        let (mut block, width) = ([0.0; BLOCK], self.units.len());
        let block = &mut block[..count];
        for (parameter, unit) in self.units.iter().enumerate() {
            for (draw, value) in block.iter_mut().enumerate() {
                *value = self.waiting[draw * width + parameter] * unit;
            }
            self.halves[parameter][half].absorb(self.stored - half * (self.total / 2), block);
            if let Some(column) = self.columns.get_mut(parameter) {
                column[self.stored..][..count].copy_from_slice(block);
            }
        }
        self.stored += count;
        self.waiting.clear();
    }

    pub(crate) fn finish(self) -> Vec<[Moments; 2]> {
        self.halves
    }
}
