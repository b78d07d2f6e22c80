//! The two passes of a sweep, tile by tile.

use std::ops::Range;

use super::residuals::Inputs;
use super::tiles::Tile;
use super::BlockSampler;
use crate::error::Result;
use crate::family::{Density, Root};
use crate::linalg::padded;
use crate::linalg::simd::{prefetch, vectorised};
use crate::random::{fill_gamma, Rng};

impl BlockSampler<'_> {
    /// Children before parents: all that does not wait for the new columns.
    pub(super) fn go_up(&mut self, density: &Density, rng: &mut Rng) {
        let (root, tiles) = (density.root, &self.tiling.tiles);
        if self.passed_on.replace(root.revision) != Some(root.revision) {
            self.residuals.reset(tiles, root);
        }
        let has_diagonal = density.diagonal.iter().any(|&lambda| lambda != 0.0);
        if !has_diagonal {
            self.diagonal.clear();
        }
        let (factor, stride) = (&self.factor[..], root.columns.stride());
        for tile in tiles {
            let is_due = self.residuals.is_waiting(tile);
            let Range { start, end } = tile.vertices;
            // The tile's data arrive during the two loops that do not need them, half in each.
            let wanted =
                if is_due { &root.columns.values()[start * stride..end * stride] } else { &[] };
            let mut pieces = wanted.chunks(padded(stride / 2 + 1));
            let mut fetch = || pieces.next().map_or((), prefetch);
            if has_diagonal {
                let inputs = (self.plan, factor, density.diagonal);
                vectorised!(|simd| self.diagonal.pass_up(simd, inputs, start..end, &mut fetch));
            }
            if self.noise > 0.0 {
                let shapes = density.shape[start..end].iter().map(|shape| 0.5 * shape - 1.0);
                fill_gamma(&mut self.gammas[start..end], shapes.inspect(|_| fetch()), rng);
            }
            let inputs = Inputs { plan: self.plan, tiling: &self.tiling, root, factor };
            self.residuals.finish_passing(tile, inputs);
        }
    }

    /// Parents before children. Returns `tr(Ω X'X)` as it was before.
    pub(super) fn go_down(&mut self, density: &Density, rng: &mut Rng) -> Result<f64> {
        let (plan, root, mut misfit) = (self.plan, density.root, 0.0);
        for index in (0..self.tiling.tiles.len()).rev() {
            let (tiling, tile) = (&self.tiling, &self.tiling.tiles[index]);
            self.residuals.compute(tile, Inputs { plan, tiling, root, factor: &self.factor });
            self.residuals.reset_bases(tile, root);
            let vertices = tile.vertices.clone();
            misfit += self.set_agenda(density, index, rng)?;
            self.redraw_columns(root, vertices)?;
            if let Some(next) = index.checked_sub(1) {
                self.prefetch(&self.tiling.tiles[next], root);
            }
            // Done for the next sweep, while this tile's data are still in cache.
            let (tiling, tile) = (&self.tiling, &self.tiling.tiles[index]);
            self.residuals.start_passing(tile, Inputs { plan, tiling, root, factor: &self.factor });
        }
        Ok(misfit)
    }

    /// Asks for the short runs of many arrays that a tile starts with. Its data come during the
    /// draws of the tile before.
    fn prefetch(&self, tile: &Tile, root: &Root) {
        let (vertices, slots) = (&tile.vertices, &tile.slots);
        self.tiling.prefetch(tile);
        prefetch(&root.lengths[vertices.clone()]);
        prefetch(&self.plan.nodes[vertices.clone()]);
        for by_slot in [&self.factor, &self.diagonal.moments] {
            prefetch(&by_slot[slots.clone()]);
        }
        for by_vertex in [&self.gammas, &self.relaxation, &root.squared_norms] {
            prefetch(&by_vertex[vertices.clone()]);
        }
    }

    fn redraw_columns(
        &mut self,
        root: &Root,
        Range { start, mut end }: Range<usize>,
    ) -> Result<()> {
        let (nodes, slides) = (&self.plan.nodes, &self.plan.slides);
        while end > start {
            let earlier = &slides[..slides.partition_point(|slide| slide.start < end)];
            let slide = earlier.last().map_or(0..0, Range::clone);
            let is_sliding = slide.end >= end;
            let run = start.max(if is_sliding { slide.start } else { slide.end })..end;
            end = run.start;
            match nodes[run.start].width {
                _ if !is_sliding => vectorised!(|simd| self.descend(simd, root, run)),
                1 => vectorised!(|simd| self.slide::<_, 1>(simd, root, run)),
                2 => vectorised!(|simd| self.slide::<_, 2>(simd, root, run)),
                3 => vectorised!(|simd| self.slide::<_, 3>(simd, root, run)),
                _ => vectorised!(|simd| self.slide::<_, 4>(simd, root, run)),
            }?;
        }
        Ok(())
    }
}
