//! The upward pass of a sweep, children before parents.
//!
//! With `N = L⁻¹`, the residuals `e_v` are the columns of `X N'`, and `W = N U N'` has the diagonal
//! `e_v · e_v + (N Λ N')_vv`. The second term comes from a small matrix `C` on each vertex and its
//! later neighbours `P`, which stands for `Λ` and passes from child to parent.

use super::wishart::{Density, Scatter};
use crate::linalg::{dot, subtract_terms, Columns, Pattern};

/// `L`, with `D` on its diagonal, by slot of its pattern.
#[derive(Clone, Copy)]
pub(super) struct Factor<'a> {
    pub(super) pattern: &'a Pattern,
    pub(super) values: &'a [f64],
}

pub(super) struct Residuals {
    /// Unused at a leaf, whose residual is its column of `X`.
    pub(super) columns: Columns,
    pub(super) squared_norms: Vec<f64>,
    /// By slot: `C_vv` on the diagonal, which is the term of `W`, and `C[P, v] - l C_vv` below it.
    pub(super) moments: Vec<f64>,
    has_moments: bool,
}

impl Residuals {
    pub(super) fn new(pattern: &Pattern, rows: usize) -> Self {
        Self {
            columns: Columns::zeros(rows, pattern.size()),
            squared_norms: vec![0.0; pattern.size()],
            moments: vec![0.0; pattern.slot_count()],
            has_moments: false,
        }
    }

    /// The padded residual of `v`, whose padded column of `X` is `own`.
    #[inline(always)]
    pub(super) fn of<'a>(&'a self, pattern: &Pattern, v: usize, own: &'a [f64]) -> &'a [f64] {
        if pattern.earlier(v).is_empty() {
            own
        } else {
            self.columns.padded(v)
        }
    }

    /// `e_v = x_v - Σ L_vu e_u` over the earlier neighbours `u`, on the first `length` rows.
    /// `source` gives the column of `X` at each position of the pattern.
    pub(super) fn compute(
        &mut self,
        Factor { pattern, values: factor }: Factor,
        scatter: &Scatter,
        source: impl Fn(usize) -> usize,
        v: usize,
        length: usize,
    ) {
        let (earlier, x) = (pattern.earlier(v), |u| scatter.columns.padded(source(u)));
        if earlier.is_empty() {
            self.squared_norms[v] = scatter.squared_norms[source(v)];
            return;
        }
        let (e, stored) = self.columns.split(v);
        let e = &mut e[..length];
        e.copy_from_slice(&x(v)[..length]);
        subtract_terms(e, earlier.len(), |i| {
            let (u, slot) = earlier[i];
            (factor[slot], if pattern.earlier(u).is_empty() { x(u) } else { stored(u) })
        });
        self.squared_norms[v] = dot(e, e);
    }

    /// Starts the moments afresh, and says whether `Λ` gives any.
    pub(super) fn clear_moments(&mut self, density: &Density) -> bool {
        if self.has_moments {
            self.moments.fill(0.0);
        }
        self.has_moments = density.diagonal.iter().any(|&lambda| lambda != 0.0);
        self.has_moments
    }

    /// Adds `Λ_v` to `C_vv` and passes `[-l, I] C [-l, I]'` on to the `n` later neighbours.
    #[inline(always)]
    pub(super) fn pass_moments(
        &mut self,
        Factor { pattern, values: factor }: Factor,
        v: usize,
        n: usize,
        lambda: f64,
    ) {
        let start = pattern.below(v).start;
        let (done, above) = self.moments.split_at_mut(start + n + 1);
        let (c, l) = (&mut done[start..], &factor[start..][..n]);
        // Here `c[..n]` is `C[P, v]` and `c[n]` is `C_vv`.
        c[n] += lambda;
        // `C[P, P]` gains `l l' C_vv - C[P, v] l' - l C[v, P]`.
        pattern.for_each_later_pair(v, n, |i, j, slot| {
            above[slot - start - n - 1] -= (c[i] - l[i] * c[n]) * l[j] + l[i] * c[j];
        });
        (0..n).for_each(|i| c[i] -= l[i] * c[n]);
    }

    /// Finds the moments of `v` afresh from those of its earlier neighbours. `work` has a zero for
    /// each vertex, before and after.
    pub(super) fn gather_moments(
        &mut self,
        Factor { pattern, values: l }: Factor,
        v: usize,
        lambda: f64,
        work: &mut [f64],
    ) {
        let c = &mut self.moments;
        // Each earlier neighbour `w` gives column `v` of what `pass_moments` would pass on.
        for &(w, own) in pattern.earlier(v) {
            let across = c[own] + l[own] * c[pattern.diagonal(w)];
            for (u, slot) in pattern.column(w).take_while(|&(u, _)| u >= v) {
                work[u] -= c[slot] * l[own] + l[slot] * across;
            }
        }
        let total = lambda + std::mem::take(&mut work[v]);
        for (&u, slot) in pattern.later(v).iter().zip(pattern.below(v)) {
            c[slot] = std::mem::take(&mut work[u]) - l[slot] * total;
        }
        c[pattern.diagonal(v)] = total;
    }
}
