//! The downward pass, parents before children: each column of `L` from its conditional.
//!
//! `T` is the change that a light subtree has made to the residuals of the vertices above it.

use std::cell::Cell;

use pulp::Simd;

use super::kernels::{self, Pair, Shared};
use super::plan::{Member, Plan, Role};
use super::{frame_pair, front_dot, BlockSampler, Frame, AHEAD};
use crate::error::{positive, Result};
use crate::family::Density;
use crate::linalg::simd::prefetch;
use crate::random::{normal, Rng};

/// The working vectors, cut to the length that the remaining vertices use.
#[derive(Clone, Copy)]
struct Vectors<'a, S: Simd> {
    simd: S,
    cells: Shared<'a, S>,
    stride: usize,
    length: usize,
}

impl<'a, S: Simd> Vectors<'a, S> {
    #[inline(always)]
    fn get(self, index: usize) -> Shared<'a, S> {
        &self.cells[index * self.stride..][..self.length]
    }

    /// Brings `g` and `T` at the parent of `top` up to date, after the residuals of its later
    /// neighbours `members` fell by `amounts` times `source`.
    #[inline(always)]
    fn report(
        self,
        (plan, frames): (&Plan, &[Frame]),
        top: usize,
        (members, amounts): (&[Member], &[f64]),
        source: impl Iterator<Item = Pair<S>> + Clone,
    ) {
        let parent = plan.nodes[top].parent as usize;
        let (node, below) = (plan.nodes[parent], plan.pattern.below(parent));
        let (frame, width) = (&frames[node.frame as usize], below.len() + 1);
        for (place, member) in plan.members[below.start..][..width].iter().enumerate() {
            if member.needed {
                let factor = -combine((members, amounts), &frame.square[place..], width);
                kernels::add(self.simd, factor, source.clone(), self.get(member.vector as usize));
            }
        }
        let change = plan.levels[node.frame as usize / 2].change;
        for row in 0..node.carried as usize {
            let factor = combine((members, amounts), &frame.reach[row..], node.carried as usize);
            kernels::add(self.simd, factor, source.clone(), self.get(change + row));
        }
    }
}

/// The sum of the amounts times a column of a matrix on the parent's front.
#[inline(always)]
fn combine((members, amounts): (&[Member], &[f64]), column: &[f64], stride: usize) -> f64 {
    let rows = members.iter().map(|member| member.in_parent as usize);
    rows.zip(amounts).map(|(row, amount)| column[row * stride] * amount).sum()
}

impl BlockSampler<'_> {
    #[inline(always)]
    pub(super) fn descend<S: Simd>(
        &mut self,
        simd: S,
        density: &Density,
        rng: &mut Rng,
    ) -> Result<()> {
        for v in (0..self.plan.pattern.size()).rev() {
            if let Some(next) = v.checked_sub(AHEAD).filter(|_| self.is_large) {
                let is_leaf = self.plan.nodes[next].is_leaf;
                prefetch(
                    if is_leaf { &density.root.columns } else { &self.residuals }.column(next),
                );
            }
            // Constant sizes let the compiler unroll the commonest cases.
            match self.plan.pattern.below(v).len() {
                1 => self.visit(simd, density, v, &mut [0.0; 2], rng),
                2 => self.visit(simd, density, v, &mut [0.0; 4], rng),
                3 => self.visit(simd, density, v, &mut [0.0; 6], rng),
                n => {
                    let mut scratch = std::mem::take(&mut self.scratch);
                    let result = self.visit(simd, density, v, &mut scratch[..2 * n], rng);
                    self.scratch = scratch;
                    result
                }
            }?;
        }
        Ok(())
    }

    /// Redraws column `v`. `scratch` has two numbers for each of its `n` free entries.
    #[inline(always)]
    fn visit<S: Simd>(
        &mut self,
        simd: S,
        density: &Density,
        v: usize,
        scratch: &mut [f64],
        rng: &mut Rng,
    ) -> Result<()> {
        let (plan, n) = (self.plan, scratch.len() / 2);
        let (node, start) = (plan.nodes[v], plan.pattern.below(v).start);
        let (members, moments) = (&plan.members[start..][..=n], &self.moments[start..][..=n]);
        let lanes = kernels::lanes::<S>();
        let vectors = Vectors {
            simd,
            stride: self.vectors.stride() / lanes,
            length: density.root.lengths[v] / lanes,
            cells: Cell::from_mut(kernels::pairs_mut::<S>(self.vectors.values_mut()))
                .as_slice_of_cells(),
        };
        let residuals = if node.is_leaf { &density.root.columns } else { &self.residuals };
        let e = &kernels::pairs::<S>(residuals.values())[v * vectors.stride..][..vectors.length];
        let g = |i: usize| vectors.get(members[i].vector as usize);
        let change = plan.levels[node.frame as usize / 2].change;

        if node.role == Role::LightTop {
            let above = &plan.members[plan.pattern.below(node.parent as usize).start..];
            for (i, member) in members[..n].iter().enumerate() {
                let source = vectors.get(above[member.in_parent as usize].vector as usize);
                for ((g, t), source) in g(i).iter().zip(vectors.get(change + i)).zip(source) {
                    g.set(source.get());
                    t.set(kernels::splat(simd, 0.0));
                }
            }
        }
        let (step, shift) = scratch.split_at_mut(n);
        kernels::products(simd, g, e, step);
        inherit(plan, &mut self.frames, v, n)?;
        let frame = &mut self.frames[node.frame as usize];
        draw_step(frame, density.weight, moments, (self.relaxation[v], self.noise), step, rng);
        let (l, variance) = self.factor[start..][..=n].split_at_mut(n);
        l.iter_mut().zip(&*step).for_each(|(l, step)| *l += step);
        let precision = 1.0 / variance[0];
        self.precisions[v] = border(frame, l, precision, step, shift);

        if node.role == Role::LightLeaf {
            vectors.report((plan, &self.frames), v, (&members[..n], step), e.iter().copied());
            return Ok(());
        }
        if !node.is_leaf {
            kernels::extend_front(simd, g, (shift, l), (precision, e), g(n));
        }
        let carried = node.carried as usize;
        for row in 0..carried {
            let (mut factor, mut own_reach) = (0.0, 0.0);
            for i in 0..n {
                factor += frame.reach[i * carried + row] * step[i];
                own_reach -= frame.reach[i * carried + row] * l[i];
            }
            frame.reach[n * carried + row] = own_reach;
            kernels::add(simd, factor, e.iter().copied(), vectors.get(change + row));
        }
        if node.is_leaf {
            // A heavy leaf ends its path, and with it the subtree of the path's top.
            let top = node.top as usize;
            for (row, member) in plan.members[plan.pattern.below(top)].chunks(1).enumerate() {
                let source = vectors.get(change + row).iter().map(Cell::get);
                vectors.report((plan, &self.frames), top, (member, &[1.0]), source);
            }
        }
        Ok(())
    }
}

/// Fills the frame of `v` on its later neighbours from its parent's, and factors `Ω[P, P]`.
#[inline(always)]
fn inherit(plan: &Plan, frames: &mut [Frame], v: usize, n: usize) -> Result<()> {
    if n == 0 {
        return Ok(());
    }
    let (node, width) = (plan.nodes[v], n + 1);
    let members = &plan.members[plan.pattern.below(v).start..][..n];
    let parent_width = plan.pattern.below(node.parent as usize).len() + 1;
    let parent_frame = plan.nodes[node.parent as usize].frame as usize;
    let (parent, own) = frame_pair(frames, parent_frame, node.frame as usize);
    let (square, factor) = (&mut own.square[..width * width], &mut own.factor[..n * width / 2]);
    let carried = node.carried as usize;
    for (i, member) in members.iter().enumerate() {
        let place = member.in_parent as usize;
        for (j, other) in members.iter().enumerate() {
            square[i * width + j] = parent.square[place * parent_width + other.in_parent as usize];
        }
        for row in 0..carried {
            own.reach[i * carried + row] = match node.role {
                Role::Heavy => parent.reach[place * carried + row],
                _ => f64::from(i == row),
            };
        }
    }
    // Small factors are cheaper to redo than to copy.
    let shared = if n > 3 { node.shared as usize } else { 0 };
    let kept = shared * (shared + 1) / 2;
    factor[..kept].copy_from_slice(&parent.factor[..kept]);
    for i in shared..n {
        let (earlier, row) = factor.split_at_mut(i * (i + 1) / 2);
        for j in 0..i {
            row[j] = square[i * width + j] - front_dot(&earlier[j * (j + 1) / 2..][..j], row);
        }
        let mut pivot = square[i * width + i];
        for j in 0..i {
            let scaled = row[j] * earlier[j * (j + 3) / 2];
            pivot -= scaled * row[j];
            row[j] = scaled;
        }
        row[i] = 1.0 / positive(pivot, v)?;
    }
    Ok(())
}

/// Turns `step` from `g[P] · e` into the change of `l`, whose precision is `W Ω[P, P]`.
#[inline(always)]
fn draw_step(
    frame: &Frame,
    weight: f64,
    moments: &[f64],
    (relaxation, noise): (f64, f64),
    step: &mut [f64],
    rng: &mut Rng,
) {
    let n = step.len();
    let factor = &frame.factor[..n * (n + 1) / 2];
    let inverse = 1.0 / moments[n];
    let (pull, spread) =
        ((1.0 + relaxation) * inverse, (noise - relaxation * relaxation) * inverse);
    for i in 0..n {
        step[i] -= front_dot(&factor[i * (i + 1) / 2..][..i], step);
    }
    for (i, step) in step.iter_mut().enumerate() {
        let variance = factor[i * (i + 3) / 2];
        *step = *step * (pull * weight * variance) + (spread * variance).sqrt() * normal(rng);
    }
    for i in (0..n).rev() {
        let (earlier, rest) = step.split_at_mut(i);
        for (step, a) in earlier.iter_mut().zip(&factor[i * (i + 1) / 2..]) {
            *step -= a * rest[0];
        }
        rest[0] += pull * moments[i];
    }
}

/// Extends `Ω[P, P]` to the front, sets `shift = Ω[P, P] · step` and returns `Ω_vv`.
#[inline(always)]
fn border(frame: &mut Frame, l: &[f64], precision: f64, step: &[f64], shift: &mut [f64]) -> f64 {
    let (n, width) = (l.len(), l.len() + 1);
    let square = &mut frame.square[..width * width];
    let mut own = precision;
    for i in 0..n {
        let row = &square[i * width..][..n];
        shift[i] = front_dot(row, step);
        let across = -front_dot(row, l);
        own -= across * l[i];
        (square[i * width + n], square[n * width + i]) = (across, across);
    }
    square[n * width + n] = own;
    own
}
