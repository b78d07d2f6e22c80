//! The downward pass, parents before children: each column of `L` from its conditional.

use std::ops::Range;

use pulp::Simd;

use super::agenda::Turn;
use super::front::{self, triangle};
use super::kernels::{self, Pair, Span};
use super::paths::OpenPaths;
use super::plan::{Member, Node, Role, SMALL};
use super::BlockSampler;
use crate::error::Result;
use crate::family::Root;
use crate::linalg::simd::prefetch_line;

/// The numbers that a visit with `n` later neighbours works in: a square, a factor and 3 vectors.
pub(super) const fn room(n: usize) -> usize {
    n * n + triangle(n) + 3 * n
}

/// What a visit needs to know of its vertex.
struct Visit<'a, S: Simd> {
    vertex: usize,
    node: &'a Node,
    e: &'a [Pair<S>],
    /// Data that the next tile will need.
    coming: &'a [Pair<S>],
    turn: &'a Turn,
    members: &'a [Member],
    moments: &'a [f64],
    l: &'a mut [f64],
    normals: &'a [f64],
}

impl BlockSampler<'_> {
    /// Redraws columns of the tile at hand.
    #[inline(always)]
    pub(super) fn descend<S: Simd>(
        &mut self,
        simd: S,
        root: &Root,
        vertices: Range<usize>,
    ) -> Result<()> {
        let (plan, stride) = (self.plan, root.columns.stride());
        let (first, count, ahead) = (vertices.start, vertices.len(), self.tiling.size);
        let (mut paths, scratch) = (self.paths.open(simd, plan), &mut self.scratch[..]);
        let arrays = self.residuals.arrays::<S>(root);
        let (turns, mut normals) = self.agenda.of(plan, &vertices);
        let (members, slots) = (&plan.members[..], plan.members.len());
        let (factor, moments) = (&mut self.factor[..slots], &self.diagonal.moments[..slots]);
        let (nodes, turns) = (&plan.nodes[first..][..count], &turns[..count]);
        let precisions = &mut self.precisions[first..][..count];
        for at in (0..count).rev() {
            let (vertex, node, turn) = (first + at, &nodes[at], &turns[at]);
            paths.span = Span::new::<S>(stride, turn.length);
            let (start, n) = (node.start as usize, node.width as usize);
            let coming = &arrays[0][paths.span.range(vertex.saturating_sub(ahead) as u32)];
            let visit = Visit {
                vertex,
                node,
                e: turn.home.find(arrays, paths.span),
                coming,
                turn,
                members: &members[start..start + n + 1],
                moments: &moments[start..start + n],
                l: &mut factor[start..start + n],
                normals: &normals[..n],
            };
            normals = &normals[n..];
            precisions[at] = match n {
                1 => paths.visit(visit, 1, &mut [0.0; room(1)]),
                2 => paths.visit(visit, 2, &mut [0.0; room(2)]),
                3 => paths.visit(visit, 3, &mut [0.0; room(3)]),
                SMALL => paths.visit(visit, SMALL, &mut [0.0; room(SMALL)]),
                n => paths.visit(visit, n, scratch),
            }?;
            // The visit asked for the other half. All at once is more than memory can keep up with.
            if vertex >= ahead {
                coming[..coming.len() / 2].iter().rev().for_each(prefetch_line);
            }
        }
        Ok(())
    }
}

impl<S: Simd> OpenPaths<'_, S> {
    /// Redraws a column with `n` free entries, and returns `Ω_vv`.
    #[inline(always)]
    fn visit(&mut self, visit: Visit<S>, n: usize, room: &mut [f64]) -> Result<f64> {
        let Visit { vertex, node, e, turn, .. } = visit;
        let (members, own) = (&visit.members[..n], visit.members[n].register);
        let (l, layout, simd) = (&mut visit.l[..n], self.layout, self.simd);
        let (square, rest) = room.split_at_mut(n * n);
        let (factor, rest) = rest.split_at_mut(triangle(n));
        let (step, rest) = rest.split_at_mut(n);
        let (shift, across) = rest[..2 * n].split_at_mut(n);
        for i in 0..n {
            for j in 0..=i {
                let entry = self.omega[layout.at(members[i].above, members[j].above)];
                (square[i * n + j], square[j * n + i]) = (entry, entry);
            }
        }
        self.factorise(vertex, node, square, n, factor)?;
        if node.role == Role::LightTop {
            self.open_path(node, members, square);
        }

        let (cells, span) = (self.cells, self.span);
        kernels::products(
            simd,
            #[inline(always)]
            |i| &cells[span.range(members[i].register)],
            (e, visit.coming),
            step,
        );
        front::draw_step::<S>(factor, turn, (&visit.moments[..n], &visit.normals[..n]), step);
        let own_precision = front::take_step::<S>(square, turn, (step, l), (shift, across));
        for (member, &across) in members.iter().zip(&*across) {
            self.omega[layout.at(own, member.register)] = across;
            self.omega[layout.at(member.register, own)] = across;
        }
        self.omega[layout.at(own, own)] = own_precision;

        if node.role == Role::LightLeaf {
            self.report(node, (members, step), e.iter().copied());
            return Ok(own_precision);
        }
        if !node.is_leaf {
            kernels::extend_front(
                simd,
                #[inline(always)]
                |i| &cells[span.range(members[i].register)],
                (shift, l),
                (turn.precision, e),
                self.vector(own),
            );
        }
        if node.carried > 0 {
            self.carry(node, (members, own), (step, l), e);
        }
        Ok(own_precision)
    }
}
