//! Passes a tile on without its residuals, where few vertices beyond it receive its terms.
//!
//! What a tile adds to a later base is a weighted sum of its columns of `X` and its own bases. The
//! weights are rows of `L⁻¹`. The sum over `X` is taken while the tile is in cache from its draws,
//! and only the few bases wait for the next upward pass. So a sweep fetches the data once,
//! unless they have changed or the weights are too large.

use std::cell::Cell;
use std::ops::Range;

use pulp::Simd;

use super::front::mul_add;
use super::kernels::{self, Span};
use super::plan::SMALL;
use super::residuals::Inputs;
use super::tiles::Tile;
use crate::linalg::simd::prefetch;
use crate::linalg::{Columns, Pattern};

/// A larger weight means nearly dependent columns, whose sum would lose its digits as they cancel.
const LARGEST_WEIGHT: f64 = 4096.0;

/// Terms this much shorter than an exit's column of `X` are left out. Even the 2¹¹ of the longest
/// tile add up to less than the rounding of that column.
const NEGLIGIBLE: f64 = f64::EPSILON / 4096.0;

/// Weights that dwindle down a long path become zero here, far below the rounding of their sum,
/// because some processors are very slow on subnormal numbers.
const VANISHING: f64 = 1e-200;

/// A vertex's weight for each exit of its branch.
type Weight = [f64; SMALL];

/// Whole subtrees of a tile with the same *exits*: their neighbours beyond it.
struct Branch {
    vertices: Range<usize>,
    /// The columns of the exits' bases, in the first `width` places.
    targets: [u32; SMALL],
    width: usize,
}

pub(super) struct Branches {
    branches: Vec<Branch>,
    /// By slot of the tile, where the weight of that row's vertex is: the exits come first.
    places: Vec<u32>,
}

impl Branches {
    /// None if no branch has an exit, or one has so many that residuals would cost less.
    pub(super) fn new(
        pattern: &Pattern,
        tile: Range<usize>,
        bases: &[Option<usize>],
    ) -> Option<Self> {
        let (mut branches, mut places) = (Vec::<Branch>::new(), Vec::new());
        let mut start = tile.start;
        // In a postorder, the vertices since the last top are those below this one.
        for top in tile.clone() {
            let exits = pattern.later(top);
            if *exits.last()? < tile.end {
                continue;
            }
            if exits.len() > SMALL {
                return None;
            }
            let place = |&u: &usize| match exits.iter().position(|&exit| exit == u) {
                Some(exit) => exit as u32,
                None => (SMALL + u - tile.start) as u32,
            };
            for v in start..=top {
                places.extend(pattern.later(v).iter().chain([&v]).map(place));
            }
            let (mut targets, width) = ([u32::MAX; SMALL], exits.len());
            for (target, &u) in targets.iter_mut().zip(exits) {
                *target = bases[u].expect("the outer sums give it a base") as u32;
            }
            match branches.last_mut().filter(|branch| branch.targets == targets) {
                Some(branch) => branch.vertices.end = top + 1,
                None => branches.push(Branch { vertices: start..top + 1, targets, width }),
            }
            start = top + 1;
        }
        Some(Self { branches, places })
    }

    pub(super) fn prefetch(&self) {
        prefetch(&self.branches);
        prefetch(&self.places);
    }

    #[cfg(test)]
    pub(super) fn widths(&self) -> Vec<usize> {
        self.branches.iter().map(|branch| branch.width).collect()
    }
}

pub(super) struct Weights {
    /// Those of the exits, and then of the vertices of one tile.
    in_tile: Vec<Weight>,
    /// By column of the bases.
    of_bases: Vec<Weight>,
}

impl Weights {
    pub(super) fn new(tile_size: usize, base_count: usize) -> Self {
        let mut in_tile = vec![[0.0; SMALL]; SMALL + tile_size];
        (0..SMALL).for_each(|exit| in_tile[exit][exit] = 1.0);
        Self { in_tile, of_bases: vec![[0.0; SMALL]; base_count] }
    }

    /// Adds the part that comes from the tile's columns of `X`, unless the weights are too large.
    /// Returns whether it did.
    #[inline(always)]
    pub(super) fn pass_data<S: Simd>(
        &mut self,
        simd: S,
        (tile, branches): (&Tile, &Branches),
        inputs: Inputs,
        bases: &mut Columns,
    ) -> bool {
        let (root, first) = (inputs.root, tile.vertices.start);
        if self.weigh::<S>(tile, &branches.places, inputs) > LARGEST_WEIGHT {
            return false;
        }
        let weights = &mut self.in_tile[SMALL..];
        // A base takes the place of its vertex's column of `X`.
        for &(v, base) in &tile.bases {
            self.of_bases[base] = std::mem::take(&mut weights[v - first]);
        }
        let span = Span::new::<S>(bases.stride(), root.lengths[tile.vertices.end - 1]);
        let (data, bases) =
            (kernels::pairs::<S>(root.columns.values()), kernels::shared::<S>(bases.values_mut()));
        let least = NEGLIGIBLE * root.balance;
        let is_negligible = |weight: &&Weight| weight.iter().all(|entry| entry.abs() < least);
        for Branch { vertices, targets, width } in &branches.branches {
            // Along a well-conditioned band, weights fall geometrically away from the exits.
            let weights = &weights[vertices.start - first..vertices.end - first];
            let skipped = weights.iter().take_while(is_negligible).count();
            let (weights, start) = (&weights[skipped..], vertices.start + skipped);
            let source = |i: usize| &data[span.range((start + i) as u32)];
            let target = |exit: usize| &bases[span.range(targets[exit])];
            match width {
                1 => kernels::weighted_sums::<S, 1>(simd, weights, source, target),
                2 => kernels::weighted_sums::<S, 2>(simd, weights, source, target),
                3 => kernels::weighted_sums::<S, 3>(simd, weights, source, target),
                _ => kernels::weighted_sums::<S, 4>(simd, weights, source, target),
            }
        }
        true
    }

    /// Adds the part that comes from the tile's bases, which must be complete.
    #[inline(always)]
    pub(super) fn pass_bases<S: Simd>(
        &self,
        simd: S,
        (tile, branches): (&Tile, &Branches),
        bases: &mut Columns,
    ) {
        let span = Span::new::<S>(bases.stride(), bases.stride());
        let bases = kernels::shared::<S>(bases.values_mut());
        // The subtree of a vertex with a base begins before the tile, so it is on the first branch.
        let Branch { targets, width, .. } = &branches.branches[0];
        for &(_, base) in &tile.bases {
            for (&target, &weight) in targets[..*width].iter().zip(&self.of_bases[base]) {
                let source = bases[span.range(base as u32)].iter().map(Cell::get);
                kernels::add(simd, weight, source, &bases[span.range(target)]);
            }
        }
    }

    /// Back substitution in `L`, from the exits down. Returns the size of the largest weight.
    #[inline(always)]
    fn weigh<S: Simd>(&mut self, tile: &Tile, places: &[u32], inputs: Inputs) -> f64 {
        let (Inputs { plan, factor, .. }, mut largest) = (inputs, [0.0; SMALL]);
        let (nodes, slots) = (&plan.nodes[tile.vertices.clone()], &tile.slots);
        let (weights, factor) = (&mut self.in_tile[..], &factor[slots.clone()]);
        for (at, node) in nodes.iter().enumerate().rev() {
            let start = node.start as usize - slots.start;
            let below = start..start + node.width as usize;
            let mut weight = [0.0; SMALL];
            for (l, &place) in factor[below.clone()].iter().zip(&places[below]) {
                for (weight, &above) in weight.iter_mut().zip(&weights[place as usize]) {
                    *weight = mul_add::<S>(-l, above, *weight);
                }
            }
            for (weight, largest) in weight.iter_mut().zip(&mut largest) {
                let size = weight.abs();
                // This way round, the NaN that follows an overflow cannot displace it.
                *largest = if size > *largest { size } else { *largest };
                *weight = if size < VANISHING { 0.0 } else { *weight };
            }
            weights[SMALL + at] = weight;
        }
        largest.into_iter().fold(0.0, f64::max)
    }
}
