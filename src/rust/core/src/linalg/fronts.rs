//! The symbolic phase of a pass from the last vertex of a pattern to the first.
//!
//! The *front* at `v` holds the vertices already passed that are neighbours of `v` or of a vertex
//! yet to come. A pass keeps dense matrices on the front alone, and each vertex has one *place* in
//! them for as long as it stays. In a postorder with the largest subtree first, a front spans the
//! later neighbours of at most `log₂ p + 1` vertices.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::columns::Columns;
use super::pattern::Pattern;

pub(crate) struct Fronts {
    /// For each vertex from the last: the places of its later neighbours in the pattern's order,
    /// of the rest of its front, and of itself.
    places: Vec<u32>,
    bounds: Vec<usize>,
    /// The number of places.
    pub(crate) width: usize,
}

impl Fronts {
    pub(crate) fn new(pattern: &Pattern) -> Self {
        Self::with_exits(pattern, |v| Self::earliest_exit(pattern, v))
    }

    /// The last vertex of a pass that needs `v`.
    pub(crate) fn earliest_exit(pattern: &Pattern, v: usize) -> usize {
        pattern.earlier(v).first().map_or(v, |&(u, _)| u)
    }

    /// Each vertex stays until the pass is done with `exit(v)`.
    pub(crate) fn with_exits(pattern: &Pattern, exit: impl Fn(usize) -> usize) -> Self {
        let p = pattern.size();
        let mut fronts = Self { places: Vec::new(), bounds: vec![0; p + 1], width: 0 };
        let (mut place, mut seen_at) = (vec![0; p], vec![p; p]);
        let (mut front, mut vacant) = (Vec::<usize>::new(), BinaryHeap::new());
        for v in (0..p).rev() {
            pattern.later(v).iter().for_each(|&u| seen_at[u] = v);
            let others = front.iter().filter(|&&u| seen_at[u] != v);
            place[v] = vacant.pop().map_or(fronts.width as u32, |Reverse(place)| place);
            fronts.width = fronts.width.max(place[v] as usize + 1);
            let members = pattern.later(v).iter().chain(others).chain([&v]);
            fronts.places.extend(members.map(|&u| place[u]));
            fronts.bounds[v] = fronts.places.len();
            front.push(v);
            vacant.extend(front.iter().filter(|&&u| exit(u) == v).map(|&u| Reverse(place[u])));
            front.retain(|&u| exit(u) != v);
        }
        fronts
    }

    /// The places of the front of `v`, its later neighbours first, and then its own.
    #[inline(always)]
    pub(crate) fn with_own(&self, v: usize) -> &[u32] {
        &self.places[self.bounds[v + 1]..self.bounds[v]]
    }

    /// The same with its own place apart.
    #[inline(always)]
    pub(crate) fn at(&self, v: usize) -> (&[u32], usize) {
        let (&own, front) = self.with_own(v).split_last().expect("a vertex has a place");
        (front, own as usize)
    }

    /// Extends `Ω = Σ⁻¹` from the front to `v`, whose column of the factor is `l` and then `D_v`:
    /// `Ω[, v] = -Ω[, P] l` and `Ω_vv = 1/D_v - l' Ω[P, v]`. Returns `Ω_vv`.
    pub(crate) fn extend_inverse(&self, v: usize, column: &[f64], omega: &mut Columns) -> f64 {
        let ((front, own), (variance, l)) = (self.at(v), column.split_last().expect("a diagonal"));
        let later = || front.iter().zip(l).map(|(&place, &l)| (place as usize, l));
        for &place in front {
            let row = omega.column_mut(place as usize);
            let across = -later().map(|(u, l)| l * row[u]).sum::<f64>();
            row[own] = across;
            omega.column_mut(own)[place as usize] = across;
        }
        let row = omega.column_mut(own);
        row[own] = 1.0 / variance - later().map(|(u, l)| l * row[u]).sum::<f64>();
        row[own]
    }
}
