//! All that the columns of the tile at hand need and that does not wait for another column.

use std::ops::Range;

use super::plan::Plan;
use super::tiles::Home;
use super::BlockSampler;
use crate::error::{positive, Result};
use crate::family::Density;
use crate::linalg::simd::prefetch;
use crate::random::{fill_normal, Rng};

/// What is known of a vertex before its column is drawn.
#[derive(Clone, Copy, Default)]
pub(super) struct Turn {
    /// Where `e` is, and how much of it this vertex and the remaining ones use.
    pub(super) home: Home,
    pub(super) length: usize,
    /// `1 / D_v`.
    pub(super) precision: f64,
    /// The share of the way to its conditional mean that the column goes, over `W`.
    pub(super) pull: f64,
    /// That times the weight of `X'X` in the scale.
    pub(super) data_pull: f64,
    /// The share of its conditional variance that it gets as noise, over `W`.
    pub(super) spread: f64,
}

#[derive(Default)]
pub(super) struct Agenda {
    vertices: Range<usize>,
    turns: Vec<Turn>,
    /// One for each free entry, from the last vertex down.
    normals: Vec<f64>,
}

impl Agenda {
    /// The turns of some of the tile's vertices, and their normal variates.
    #[inline(always)]
    pub(super) fn of(&self, plan: &Plan, vertices: &Range<usize>) -> (&[Turn], &[f64]) {
        let done = vertices.end..self.vertices.end;
        let used = plan.slots(done.clone()).len() - done.len();
        (&self.turns[vertices.start - self.vertices.start..], &self.normals[used..])
    }
}

impl BlockSampler<'_> {
    /// Sets the variances of the tile at hand, and returns its part of `tr(Ω X'X)` at the old ones.
    pub(super) fn set_agenda(
        &mut self,
        density: &Density,
        tile: usize,
        rng: &mut Rng,
    ) -> Result<f64> {
        let (agenda, tile) = (&mut self.agenda, &self.tiling.tiles[tile]);
        let (vertices, slots) = (tile.vertices.clone(), &tile.slots);
        let (first, count, mut misfit) = (vertices.start, vertices.len(), 0.0);
        if self.tiling.tiles.len() > 1 {
            prefetch(&self.plan.members[slots.clone()]);
            prefetch(&self.precisions[vertices.clone()]);
        }
        agenda.vertices = vertices;
        agenda.turns.resize(count, Turn::default());
        let (nodes, homes) =
            (&self.plan.nodes[first..][..count], &self.tiling.homes[first..][..count]);
        let (gammas, relaxations) =
            (&self.gammas[first..][..count], &self.relaxation[first..][..count]);
        let (lengths, norms) =
            (&density.root.lengths[first..][..count], self.residuals.norms(density.root));
        let (factor, moments) = (&mut self.factor[..], &self.diagonal.moments[..]);
        let (weight, noise) = (density.weight, self.noise);
        for (at, turn) in agenda.turns[..count].iter_mut().enumerate() {
            let (home, relaxation) = (homes[at], relaxations[at]);
            let slot = nodes[at].start as usize + nodes[at].width as usize;
            let norm = norms[usize::from(home.is_stored)][home.column as usize];
            let moment = moments[slot] + weight * norm;
            misfit += norm / factor[slot];
            factor[slot] = positive(0.5 * moment / gammas[at], first + at)?;
            let inverse = 1.0 / moment;
            *turn = Turn {
                home,
                length: lengths[at],
                precision: 2.0 * gammas[at] * inverse,
                pull: (1.0 + relaxation) * inverse,
                data_pull: (1.0 + relaxation) * inverse * weight,
                spread: (noise - relaxation * relaxation) * inverse,
            };
        }
        agenda.normals.resize(slots.len() - count, 0.0);
        fill_normal(&mut agenda.normals, rng);
        Ok(misfit)
    }
}
