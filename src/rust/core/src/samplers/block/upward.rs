//! The upward pass, children before parents: `e` and `W` at the current `L`.

use pulp::Simd;

use super::plan::Role;
use super::{frame_pair, kernels, BlockSampler, AHEAD};
use crate::family::{Density, Root};
use crate::linalg::simd::prefetch;

impl BlockSampler<'_> {
    #[inline(always)]
    pub(super) fn find_residuals<S: Simd>(&mut self, simd: S, root: &Root) {
        let lanes = kernels::lanes::<S>();
        let is_large = self.is_large;
        let stride = root.columns.stride() / lanes;
        let data = kernels::pairs::<S>(root.columns.values());
        let residuals = kernels::pairs_mut::<S>(self.residuals.values_mut());
        let (nodes, factor) = (&self.plan.nodes[..], &self.factor[..]);
        for (v, norm) in self.squared_norms.iter_mut().enumerate() {
            // A hub's leaves are fetched when the hub comes to read them.
            let next = v + AHEAD;
            if is_large
                && nodes
                    .get(next)
                    .is_some_and(|node| !node.is_leaf || (node.parent as usize) < next + 64)
            {
                prefetch(&data[next * stride..][..stride]);
                if !nodes[next].is_leaf {
                    prefetch(&residuals[next * stride..][..stride]);
                }
            }
            if nodes[v].is_leaf {
                *norm = root.squared_norms[v];
                continue;
            }
            let earlier = self.plan.pattern.earlier(v);
            let (done, rest) = residuals.split_at_mut(v * stride);
            let done = &*done;
            let column = |u: usize| &(if nodes[u].is_leaf { data } else { done })[u * stride..];
            *norm = kernels::residual(
                simd,
                &data[v * stride..],
                earlier.len(),
                #[inline(always)]
                |i| {
                    if let Some(&(u, _)) = earlier.get(i + 2 * AHEAD).filter(|_| is_large) {
                        prefetch(&column(u)[..stride]);
                    }
                    (factor[earlier[i].1], column(earlier[i].0))
                },
                &mut rest[..root.lengths[v] / lanes],
            );
        }
    }

    pub(super) fn find_moments(&mut self, density: &Density) {
        let pattern = self.plan.pattern;
        if density.diagonal.iter().all(|&lambda| lambda == 0.0) {
            self.moments.fill(0.0);
        } else {
            for (v, &lambda) in density.diagonal.iter().enumerate() {
                // Constant sizes let the compiler unroll the commonest cases.
                match pattern.below(v).len() {
                    1 => self.pass_diagonal_up(v, 1, lambda),
                    2 => self.pass_diagonal_up(v, 2, lambda),
                    3 => self.pass_diagonal_up(v, 3, lambda),
                    n => self.pass_diagonal_up(v, n, lambda),
                }
            }
        }
        for (v, norm) in self.squared_norms.iter().enumerate() {
            self.moments[pattern.diagonal(v)] += density.weight * norm;
        }
    }

    /// Adds `[-l, I] C [-l, I]'` to the parent's `C`, the matrix on a front that stands for `Λ`.
    #[inline(always)]
    fn pass_diagonal_up(&mut self, v: usize, n: usize, lambda: f64) {
        let (plan, width) = (self.plan, n + 1);
        let (node, start) = (plan.nodes[v], plan.pattern.below(v).start);
        let moments = &mut self.moments[start..][..width];
        if n == 0 {
            moments[0] = lambda
                + if node.is_leaf { 0.0 } else { self.frames[node.frame as usize].square[0] };
            return;
        }
        let parent_frame = plan.nodes[node.parent as usize].frame as usize;
        let parent_width = plan.pattern.below(node.parent as usize).len() + 1;
        let (parent, own) = frame_pair(&mut self.frames, parent_frame, node.frame as usize);
        let (parent, own) = (&mut parent.square[..], &mut own.square[..width * width]);
        if node.is_leaf {
            own.fill(0.0);
        }
        if node.role == Role::Heavy {
            parent[..parent_width * parent_width].fill(0.0);
        }
        let (l, members) = (&self.factor[start..][..n], &plan.members[start..][..n]);
        // Only the lower triangle of `C` is kept.
        let last_row = &own[n * width..][..width];
        moments[n] = last_row[n] + lambda;
        for i in 0..n {
            moments[i] = last_row[i] - l[i] * moments[n];
            let row = members[i].in_parent as usize * parent_width;
            for j in 0..=i {
                parent[row + members[j].in_parent as usize] +=
                    own[i * width + j] - l[i] * last_row[j] - moments[i] * l[j];
            }
        }
    }
}
