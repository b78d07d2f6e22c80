//! Runs of consecutive vertices whose residuals fit in a core's own cache.
//!
//! Only one tile's residuals are held at a time. The few vertices with neighbours in earlier tiles
//! keep a *base*: their column of `X` less the terms of those neighbours. A tile without bases is
//! *closed*: it depends on its own columns of `L` alone.

use std::ops::Range;

use super::branches::Branches;
use super::kernels::Span;
use super::plan::SMALL;
use crate::linalg::simd::prefetch;
use crate::linalg::Pattern;

/// Where a vector lies: among the columns of `X`, or among stored ones. Those are the bases for
/// the start of a sum, and otherwise the tile's residuals.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Home {
    pub(super) is_stored: bool,
    pub(super) column: u32,
}

impl Home {
    fn data(v: usize) -> Self {
        Self { is_stored: false, column: v as u32 }
    }

    fn stored(column: usize) -> Self {
        Self { is_stored: true, column: column as u32 }
    }

    /// `arrays` are the columns of `X` and the stored ones. Indexing them costs no branch.
    #[inline(always)]
    pub(super) fn find<T>(self, arrays: [&[T]; 2], span: Span) -> &[T] {
        &arrays[usize::from(self.is_stored)][span.range(self.column)]
    }
}

/// A residual, and the slot of the entry of `L` that multiplies it.
#[derive(Clone, Copy)]
pub(super) struct Term {
    pub(super) source: Home,
    pub(super) slot: u32,
}

/// Sets the stored column `target` to `start` less some terms, on behalf of `vertex`. The target is
/// a residual in an inner sum, and a base in an outer one.
pub(super) struct Sum {
    pub(super) vertex: u32,
    pub(super) start: Home,
    pub(super) target: u32,
    first_term: u32,
    pub(super) width: u32,
    /// Above 1, it stands for a run of vertices, as along a band. Each starts from its column of
    /// `X`, and uses the `width` residuals stored just before its own.
    pub(super) count: u32,
}

impl Sum {
    #[inline(always)]
    pub(super) fn terms<'a>(&self, all: &'a [Term]) -> &'a [Term] {
        let first = self.first_term as usize;
        &all[first..first + self.width as usize * self.count as usize]
    }

    fn slides(&self, all: &[Term]) -> bool {
        let latest = (0..self.target as usize).rev().map(Home::stored).take(self.width as usize);
        let sources = self.terms(all)[..self.width as usize].iter().rev().map(|term| term.source);
        !self.start.is_stored && self.width as usize <= SMALL && sources.eq(latest)
    }
}

pub(super) struct Tile {
    pub(super) index: usize,
    pub(super) vertices: Range<usize>,
    pub(super) slots: Range<usize>,
    /// Those of its sums.
    terms: Range<usize>,
    /// The sums that give its own residuals.
    pub(super) inner: Vec<Sum>,
    /// The sums that subtract its terms from the bases of later tiles.
    pub(super) outer: Vec<Sum>,
    /// The quicker way to the same, if it has one.
    pub(super) branches: Option<Branches>,
    /// Its vertices that have a base, each with the base's column.
    pub(super) bases: Vec<(usize, usize)>,
}

pub(super) struct Tiling {
    /// No tile has more vertices than this.
    pub(super) size: usize,
    pub(super) tiles: Vec<Tile>,
    pub(super) terms: Vec<Term>,
    /// By vertex, where its residual is while its tile is at hand.
    pub(super) homes: Vec<Home>,
    /// The most residuals that a tile stores.
    pub(super) store_count: usize,
    pub(super) base_count: usize,
}

impl Tiling {
    pub(super) fn new(pattern: &Pattern, size: usize) -> Self {
        let mut tiling = Self {
            size,
            tiles: Vec::new(),
            terms: Vec::with_capacity(pattern.slot_count() - pattern.size()),
            homes: (0..pattern.size()).map(Home::data).collect(),
            store_count: 0,
            base_count: 0,
        };
        let mut bases = vec![None; pattern.size()];
        let mut start = 0;
        while start < pattern.size() {
            let end = tile_end(pattern, start, size);
            let own_bases = (start..end).filter_map(|v| Some((v, bases[v]?))).collect();
            let first_term = tiling.terms.len();
            let inner = tiling.inner_sums(pattern, start..end, &bases);
            let outer = tiling.outer_sums(pattern, start..end, &mut bases);
            tiling.tiles.push(Tile {
                index: tiling.tiles.len(),
                vertices: start..end,
                slots: pattern.below(start).start..pattern.diagonal(end - 1) + 1,
                terms: first_term..tiling.terms.len(),
                inner,
                outer,
                branches: Branches::new(pattern, start..end, &bases),
                bases: own_bases,
            });
            start = end;
        }
        tiling
    }

    pub(super) fn prefetch(&self, tile: &Tile) {
        prefetch(&tile.inner);
        prefetch(&self.terms[tile.terms.clone()]);
        prefetch(&self.homes[tile.vertices.clone()]);
        tile.branches.iter().for_each(Branches::prefetch);
    }

    fn inner_sums(
        &mut self,
        pattern: &Pattern,
        vertices: Range<usize>,
        bases: &[Option<usize>],
    ) -> Vec<Sum> {
        let mut sums: Vec<Sum> = Vec::new();
        // A leaf's residual is its column of `X`.
        let parents = vertices.clone().filter(|&v| !pattern.earlier(v).is_empty());
        for (target, v) in parents.enumerate() {
            self.homes[v] = Home::stored(target);
            self.store_count = self.store_count.max(target + 1);
            let start = bases[v].map_or(Home::data(v), Home::stored);
            let sum = self.sum(pattern, &vertices, v, start, target);
            let continues = |run: &&mut Sum| {
                let is_next = run.vertex + run.count == sum.vertex && run.width == sum.width;
                is_next && run.slides(&self.terms) && sum.slides(&self.terms)
            };
            match sums.last_mut().filter(continues) {
                Some(run) => run.count += 1,
                None => sums.push(sum),
            }
        }
        sums
    }

    fn outer_sums(
        &mut self,
        pattern: &Pattern,
        vertices: Range<usize>,
        bases: &mut [Option<usize>],
    ) -> Vec<Sum> {
        let later = vertices.clone().flat_map(|v| pattern.later(v).iter().copied());
        let mut reached: Vec<_> = later.filter(|&u| u >= vertices.end).collect();
        reached.sort_unstable();
        reached.dedup();
        let sum = |u: usize| {
            let base = *bases[u].get_or_insert_with(|| {
                self.base_count += 1;
                self.base_count - 1
            });
            self.sum(pattern, &vertices, u, Home::stored(base), base)
        };
        reached.into_iter().map(sum).collect()
    }

    /// The sum over the earlier neighbours of `v` that are among `sources`.
    fn sum(
        &mut self,
        pattern: &Pattern,
        sources: &Range<usize>,
        v: usize,
        start: Home,
        target: usize,
    ) -> Sum {
        let earlier = pattern.earlier(v);
        let count_before = |limit: usize| earlier.partition_point(|&(u, _)| u < limit);
        let first_term = self.terms.len() as u32;
        for &(u, slot) in &earlier[count_before(sources.start)..count_before(sources.end)] {
            self.terms.push(Term { source: self.homes[u], slot: slot as u32 });
        }
        let width = self.terms.len() as u32 - first_term;
        Sum { vertex: v as u32, start, target: target as u32, first_term, width, count: 1 }
    }
}

/// A tile thin enough for branches takes all its room. Otherwise it had better be closed, so that
/// its data need not be fetched again for the upward pass.
fn tile_end(pattern: &Pattern, start: usize, size: usize) -> usize {
    let limit = pattern.size().min(start + size);
    if (start..limit).all(|v| pattern.later(v).len() <= SMALL) {
        return limit;
    }
    let closed_end = |from: usize, most: usize| {
        let limit = pattern.size().min(from + most);
        let reaches_back = |&v: &usize| pattern.earlier(v).first().is_some_and(|&(u, _)| u < from);
        (from..limit).find(reaches_back).unwrap_or(limit)
    };
    // A shorter tile would spend more on its bases than it saves.
    let shortest = size.div_ceil(16);
    let starts_closed = |&from: &usize| closed_end(from, shortest) == from + shortest;
    if starts_closed(&start) {
        return closed_end(start, size);
    }
    (start + 1..limit).find(starts_closed).unwrap_or(limit)
}
