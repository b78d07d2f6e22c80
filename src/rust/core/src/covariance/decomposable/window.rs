//! The conditional distribution of a small subtree, given the rest of `L` and `D`.
//!
//! Only inner products of its few columns matter, so they are rotated into short vectors.

use super::subtree::{Node, Quadratic, Subtree, Vector, LARGEST};
use super::sweep::Sweep;
use crate::covariance::residuals::Factor;
use crate::covariance::wishart::Density;
use crate::error::Result;
use crate::linalg::{axpy, Columns, Pattern};
use crate::random::{accept, gamma, Rng};
use crate::runner::Control;

/// A connected set of vertices whose edges are in no triangle, in ascending order. So each one's only
/// later neighbour is in the set, but for the last one's.
pub(super) struct Window(pub(super) Vec<usize>);

/// What one transition did.
pub(super) struct Visit {
    /// How far it moved or nearly moved: the sum of the fourth powers of the proposed changes in
    /// the correlations, times the fourth root of the chance of acceptance. A far proposal that
    /// nearly passed shows a second mode as well as one that did.
    pub(super) jump: f64,
    /// In multiply-adds, or what takes as long.
    pub(super) work: usize,
}

impl Window {
    fn top(&self) -> usize {
        self.0[self.0.len() - 1]
    }

    /// Those of its top vertex in the elimination tree, whose residuals depend on the window.
    pub(super) fn ancestors<'a>(&self, pattern: &'a Pattern) -> impl Iterator<Item = usize> + 'a {
        std::iter::successors(Some(self.top()), |&v| pattern.later(v).last().copied()).skip(1)
    }

    /// Makes one transition, and keeps the sweep's residuals and moments current. `scratch` has a
    /// zero for each vertex, before and after.
    pub(super) fn visit(
        &self,
        sweep: &mut Sweep,
        scratch: &mut [f64],
        density: &Density,
        rng: &mut Rng,
        control: &Control,
    ) -> Result<Visit> {
        let (pattern, top) = (sweep.pattern, self.top());
        let old = self.subtree(sweep, scratch, density, control)?;
        let mut new = old.clone();
        let log_ratio = new.heat_and_cool(rng);
        let correlation = |node: &Node| node.l * node.residual.norm_squared() / node.scale;
        let change = |(old, new)| (correlation(new) - correlation(old)).powi(4);
        let distance: f64 = old.nodes.iter().zip(&new.nodes).map(change).sum();
        let kept = if accept(log_ratio, rng) { &new } else { &old };
        // `D` was integrated out, so it is drawn afresh even after a refusal.
        for (&v, node) in self.0.iter().zip(&kept.nodes) {
            let variance = 0.5 * node.residual.norm_squared() / gamma(node.shape, rng);
            sweep.factor[pattern.diagonal(v)] = variance;
            if v != top {
                sweep.factor[pattern.below(v).start] = node.l;
            }
        }
        let (factor, x) = (Factor { pattern, values: &sweep.factor }, density.scatter);
        for v in self.0.iter().copied().chain(self.ancestors(pattern)) {
            sweep.residuals.compute(factor, x, |u| u, v, x.lengths[v]);
            sweep.residuals.gather_moments(factor, v, density.diagonal[v], scratch);
        }
        let jump = distance * (0.25 * log_ratio.min(0.0)).exp();
        Ok(Visit { jump: if jump.is_finite() { jump } else { 0.0 }, work: old.work() })
    }

    /// The window's residuals as short vectors, whose squared norms are the `W_vv`.
    fn subtree(
        &self,
        sweep: &Sweep,
        scratch: &mut [f64],
        density: &Density,
        control: &Control,
    ) -> Result<Subtree> {
        let (Sweep { pattern, factor, residuals, .. }, x) = (sweep, &density.scatter.columns);
        let (size, rows, root) = (self.0.len(), x.rows(), density.weight.sqrt());
        let residual = |v: usize| &residuals.of(pattern, v, x.padded(v))[..rows];
        // The residuals, and below them the diagonal `Λ` as they carry it.
        let (mut columns, mut nodes) = (Columns::zeros(rows + size, size + 1), Vec::<Node>::new());
        for (at, &v) in self.0.iter().enumerate() {
            let (mut own, mut children) = (density.diagonal[v], Vec::new());
            let (column, other) = columns.split(at);
            axpy(root, residual(v), column);
            for &(u, slot) in pattern.earlier(v) {
                match self.0.binary_search(&u) {
                    Ok(child) => {
                        axpy(-factor[slot], &other(child)[rows..], &mut column[rows..]);
                        children.push(child);
                    }
                    Err(_) => own += factor[slot].powi(2) * residuals.moments[pattern.diagonal(u)],
                }
            }
            column[rows + at] = own.sqrt();
            let l = if at + 1 < size { factor[pattern.below(v).start] } else { 0.0 };
            let (shape, scale) = (0.5 * density.shape[v] - 1.0, density.scale(v, v));
            nodes.push(Node { children, shape, scale, l, ..Node::default() });
        }
        // An ancestor's residual `e_v` has the share `s = L⁻¹[v, top]` of the top one. So the sum
        // of `|e_v|² / 2 D_v` is a quadratic in that, with the precision `Σ s² / D_v`. Its linear
        // term goes into the last column.
        let (top, mut precision) = (self.top(), 0.0);
        for (&u, slot) in pattern.later(top).iter().zip(pattern.below(top)) {
            scratch[u] = -factor[slot];
        }
        for v in self.ancestors(pattern) {
            let share = std::mem::take(&mut scratch[v]);
            for (&u, slot) in pattern.later(v).iter().zip(pattern.below(v)) {
                scratch[u] -= factor[slot] * share;
            }
            let weight = share / factor[pattern.diagonal(v)];
            precision += share * weight;
            axpy(root * weight, residual(v), columns.column_mut(size));
        }
        axpy(-root * precision, residual(top), columns.column_mut(size));
        let short = columns.triangularise(control)?.with_rows(0..LARGEST + 1);
        let vector = |at| Vector::from_column_slice(short.column(at));
        nodes.iter_mut().enumerate().for_each(|(at, node)| node.residual = vector(at));
        Ok(Subtree { nodes, above: Quadratic { precision, pull: vector(size) } })
    }
}
