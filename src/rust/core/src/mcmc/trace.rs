//! What is kept of the chains, and how much memory that takes.

use std::collections::BTreeMap;

use super::recorder::{block_size, Moments, Recorder};
use crate::model::{Extent, Quantity, Sampler, Units};

/// The named quantities that every draw has, and how many values each holds.
pub struct Layout {
    /// The entries of `Ψ` come first: all free ones on a given graph, and the variances in a search.
    pub widths: Vec<(&'static str, usize)>,
    extents: Vec<Extent>,
}

impl Layout {
    pub(super) fn new(
        entries: usize,
        variables: usize,
        quantities: impl Iterator<Item = Quantity>,
    ) -> Self {
        let mut layout = Self { widths: vec![("covariance", entries)], extents: Vec::new() };
        for Quantity { name, extent } in quantities {
            let width = match extent {
                Extent::EachVariable(each) => each * variables,
                Extent::Whole(count) => count,
            };
            layout.widths.push((name, width));
            layout.extents.push(extent);
        }
        layout
    }

    /// The entries of `Ψ` in one draw.
    pub fn entries(&self) -> usize {
        self.widths[0].1
    }

    /// The values in one draw.
    pub fn width(&self) -> usize {
        self.widths.iter().map(|&(_, width)| width).sum()
    }

    /// The numbers that a trace holds beyond its draws: moments, and draws that wait to be stored.
    pub(super) fn working_numbers(&self, chains: usize) -> usize {
        self.entries() * 12 * chains + self.width() * (block_size(self.width()) + 2 * chains)
    }

    /// The places in a whole draw of the values that a chain on some entries and variables gives.
    pub(super) fn places(&self, entries: &[usize], variables: &[usize]) -> Vec<usize> {
        let (mut places, mut first) = (entries.to_vec(), self.entries());
        for (extent, (_, width)) in self.extents.iter().zip(&self.widths[1..]) {
            match *extent {
                Extent::EachVariable(each) => {
                    places.extend(
                        variables.iter().flat_map(|v| first + v * each..first + (v + 1) * each),
                    );
                }
                Extent::Whole(count) => places.extend(first..first + count),
            }
            first += width;
        }
        places
    }
}

/// The edges that one chain of a search saw after its warm-up.
#[derive(Default)]
pub struct Edges {
    /// How many there were after each sweep.
    pub sizes: Vec<f64>,
    /// Of each pair that has any.
    pub probabilities: BTreeMap<(usize, usize), f64>,
    /// The edges of the kept draws, one draw after another, and how many each has.
    pub ends: Vec<(usize, usize)>,
    pub values: Vec<f64>,
    pub lengths: Vec<f64>,
}

/// One chain's trace of one level.
pub(super) struct Trace<'a> {
    recorder: Recorder<'a>,
    /// How many entries of `Ψ` every draw has. Any beyond them are a search's edges.
    pub(super) fixed_entries: usize,
    /// Only in a search.
    edges: Option<Edges>,
    draw: Vec<f64>,
}

impl<'a> Trace<'a> {
    pub(super) fn new(recorder: Recorder<'a>, fixed_entries: usize, is_search: bool) -> Self {
        Self { recorder, fixed_entries, edges: is_search.then(Edges::default), draw: Vec::new() }
    }

    /// Notes the size of a search's graph.
    pub(super) fn count_edges(&mut self, sampler: &mut Sampler) {
        if let Some(edges) = &mut self.edges {
            edges.sizes.push((sampler.covariance().entries().0.len() - self.fixed_entries) as f64);
        }
    }

    /// Stores the sampler's present draw, in these units.
    pub(super) fn keep(&mut self, sampler: &mut Sampler, units: &Units) {
        let (positions, values) = sampler.covariance().entries();
        let scaled =
            |(&(u, v), value): (&(usize, usize), &f64)| value * units.spread[u] * units.spread[v];
        let (fixed, pairs) = positions.split_at(self.fixed_entries);
        self.draw.clear();
        self.draw.extend(fixed.iter().zip(values).map(scaled));
        if let Some(edges) = &mut self.edges {
            edges.ends.extend(pairs);
            edges.values.extend(pairs.iter().zip(&values[fixed.len()..]).map(scaled));
            edges.lengths.push(pairs.len() as f64);
        }
        sampler.record(units, &mut self.draw);
        self.recorder.push(&self.draw);
    }

    /// Takes a search's probabilities of edges, at the end of its run.
    pub(super) fn take_probabilities(&mut self, sampler: &mut Sampler) {
        if let Some(edges) = &mut self.edges {
            edges.probabilities = sampler.covariance().edge_probabilities();
        }
    }

    pub(super) fn finish(self) -> (Vec<[Moments; 2]>, Option<Edges>) {
        (self.recorder.finish(), self.edges)
    }
}
