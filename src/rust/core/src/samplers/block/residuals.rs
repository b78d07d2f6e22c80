//! The residuals `e`, a tile at a time.
//!
//! On a large graph it is quicker to compute them twice than to write them to memory and fetch
//! them back. A tile with branches needs them only once.

use pulp::Simd;

use super::branches::Weights;
use super::kernels::{self, Pair, Span};
use super::plan::Plan;
use super::tiles::{Sum, Term, Tile, Tiling};
use crate::family::Root;
use crate::linalg::simd::vectorised;
use crate::linalg::Columns;

/// What the residuals are made from.
#[derive(Clone, Copy)]
pub(super) struct Inputs<'a> {
    pub(super) plan: &'a Plan<'a>,
    pub(super) tiling: &'a Tiling,
    pub(super) root: &'a Root,
    pub(super) factor: &'a [f64],
}

/// How much of a tile's terms, at the present `L`, has reached the bases of later tiles.
#[derive(Clone, Copy, PartialEq)]
enum Passed {
    Nothing,
    /// The part from its columns of `X`, but not that from its own bases.
    Data,
    All,
}

pub(super) struct Residuals {
    store: Columns,
    /// Those of the stored columns.
    squared_norms: Vec<f64>,
    bases: Columns,
    weights: Weights,
    /// By tile.
    passed: Vec<Passed>,
}

impl Residuals {
    pub(super) fn new(tiling: &Tiling, rows: usize) -> Self {
        Self {
            store: Columns::zeros(rows, tiling.store_count),
            squared_norms: vec![0.0; tiling.store_count],
            bases: Columns::zeros(rows, tiling.base_count),
            weights: Weights::new(tiling.size, tiling.base_count),
            passed: vec![Passed::Nothing; tiling.tiles.len()],
        }
    }

    /// The columns of `X` and the stored ones, which a `Home` chooses between.
    #[inline(always)]
    pub(super) fn arrays<'a, S: Simd>(&'a self, root: &'a Root) -> [&'a [Pair<S>]; 2] {
        [kernels::pairs::<S>(root.columns.values()), kernels::pairs::<S>(self.store.values())]
    }

    /// Their squared norms.
    pub(super) fn norms<'a>(&'a self, root: &'a Root) -> [&'a [f64]; 2] {
        [&root.squared_norms, &self.squared_norms]
    }

    /// Forgets everything. Another root may have shorter columns, and needs zeros beyond them.
    pub(super) fn reset(&mut self, tiles: &[Tile], root: &Root) {
        self.store.values_mut().fill(0.0);
        self.passed.fill(Passed::Nothing);
        tiles.iter().for_each(|tile| self.reset_bases(tile, root));
    }

    /// Sets the tile's bases back to their columns of `X`.
    pub(super) fn reset_bases(&mut self, tile: &Tile, root: &Root) {
        for &(v, base) in &tile.bases {
            self.bases.column_mut(base).copy_from_slice(root.columns.column(v));
        }
    }

    /// Brings the tile to hand. Every earlier tile must have been passed on to its bases.
    #[inline(never)]
    pub(super) fn compute(&mut self, tile: &Tile, inputs: Inputs) {
        vectorised!(|simd| self.inner_sums(simd, tile, inputs));
    }

    /// Passes on as much of a redrawn tile as does not wait for earlier tiles.
    pub(super) fn start_passing(&mut self, tile: &Tile, inputs: Inputs) {
        let Self { weights, bases, .. } = self;
        let is_summed = tile.branches.as_ref().is_some_and(|branches| {
            vectorised!(|simd| weights.pass_data(simd, (tile, branches), inputs, bases))
        });
        self.passed[tile.index] = if is_summed { Passed::Data } else { Passed::Nothing };
        if !is_summed && (tile.bases.is_empty() || tile.outer.is_empty()) {
            self.pass_residuals(tile, inputs);
        }
    }

    /// Whether `finish_passing` will read the tile's data.
    pub(super) fn is_waiting(&self, tile: &Tile) -> bool {
        self.passed[tile.index] == Passed::Nothing && !tile.outer.is_empty()
    }

    /// Passes on the rest. Every earlier tile must have been passed on in full.
    pub(super) fn finish_passing(&mut self, tile: &Tile, inputs: Inputs) {
        if self.passed[tile.index] == Passed::Nothing {
            self.start_passing(tile, inputs);
        }
        match (self.passed[tile.index], &tile.branches) {
            (Passed::All, _) => {}
            (Passed::Data, Some(branches)) => {
                vectorised!(|simd| self.weights.pass_bases(simd, (tile, branches), &mut self.bases))
            }
            _ => self.pass_residuals(tile, inputs),
        }
        self.passed[tile.index] = Passed::All;
    }

    fn pass_residuals(&mut self, tile: &Tile, inputs: Inputs) {
        if !tile.outer.is_empty() {
            self.compute(tile, inputs);
            vectorised!(|simd| self.outer_sums(simd, tile, inputs));
        }
        self.passed[tile.index] = Passed::All;
    }

    #[inline(always)]
    fn inner_sums<S: Simd>(&mut self, simd: S, tile: &Tile, inputs: Inputs) {
        let Inputs { tiling, root, factor, .. } = inputs;
        let data = kernels::pairs::<S>(root.columns.values());
        let starts = [data, kernels::pairs::<S>(self.bases.values())];
        let store = kernels::pairs_mut::<S>(self.store.values_mut());
        let (stride, terms) = (root.columns.stride(), &tiling.terms[..]);
        let (lengths, norms) = (&root.lengths[..], &mut self.squared_norms[..]);
        // Tiles share columns, so each must write as far as any of its vertices reads.
        let shortest = if tiling.tiles.len() > 1 { lengths[tile.vertices.end - 1] } else { 0 };
        for sum in &tile.inner {
            if sum.count > 1 {
                match sum.width {
                    1 => slide::<S, 1>(simd, sum, inputs, shortest, store, norms),
                    2 => slide::<S, 2>(simd, sum, inputs, shortest, store, norms),
                    3 => slide::<S, 3>(simd, sum, inputs, shortest, store, norms),
                    _ => slide::<S, 4>(simd, sum, inputs, shortest, store, norms),
                }
                continue;
            }
            let span = Span::new::<S>(stride, lengths[sum.vertex as usize].max(shortest));
            let (before, own) = store.split_at_mut(span.range(sum.target).start);
            let start = Some(sum.start.find(starts, span));
            norms[sum.target as usize] =
                subtract(simd, start, (sum.terms(terms), factor), ([data, before], span), own);
        }
    }

    #[inline(always)]
    fn outer_sums<S: Simd>(&mut self, simd: S, tile: &Tile, inputs: Inputs) {
        let Inputs { tiling, root, factor, .. } = inputs;
        let span = Span::new::<S>(root.columns.stride(), root.lengths[tile.vertices.end - 1]);
        let arrays = [root.columns.values(), self.store.values()].map(kernels::pairs::<S>);
        let bases = kernels::pairs_mut::<S>(self.bases.values_mut());
        for sum in &tile.outer {
            let base = &mut bases[span.range(sum.target)];
            subtract(simd, None, (sum.terms(&tiling.terms), factor), (arrays, span), base);
        }
    }
}

#[inline(always)]
fn subtract<S: Simd>(
    simd: S,
    start: Option<&[Pair<S>]>,
    (terms, factor): (&[Term], &[f64]),
    (arrays, span): ([&[Pair<S>]; 2], Span),
    target: &mut [Pair<S>],
) -> f64 {
    kernels::residual(
        simd,
        start,
        terms.len(),
        #[inline(always)]
        |i| (factor[terms[i].slot as usize], terms[i].source.find(arrays, span)),
        &mut target[span.range(0)],
    )
}

/// A run of sums, each of which uses the `N` residuals stored last.
#[inline(always)]
fn slide<S: Simd, const N: usize>(
    simd: S,
    sum: &Sum,
    Inputs { tiling, root, factor, .. }: Inputs,
    shortest: usize,
    store: &mut [Pair<S>],
    norms: &mut [f64],
) {
    let (lanes, first, target) = (kernels::lanes::<S>(), sum.vertex as usize, sum.target as usize);
    let (stride, count) = (root.columns.stride() / lanes, sum.count as usize);
    let (before, mut store) = store.split_at_mut(target * stride);
    let mut data = &kernels::pairs::<S>(root.columns.values())[first * stride..];
    let mut sources: [_; N] = std::array::from_fn(|i| &before[(target - N + i) * stride..]);
    let each = root.lengths[first..][..count].iter().zip(&mut norms[target..]);
    for ((length, norm), terms) in each.zip(sum.terms(&tiling.terms).chunks_exact(N)) {
        let (own, x);
        ((own, store), (x, data)) = (store.split_at_mut(stride), data.split_at(stride));
        *norm = kernels::residual(
            simd,
            Some(x),
            N,
            #[inline(always)]
            |i| (factor[terms[i].slot as usize], sources[i]),
            &mut own[..shortest.max(*length) / lanes],
        );
        for i in 1..N {
            sources[i - 1] = sources[i];
        }
        sources[N - 1] = own;
    }
}
