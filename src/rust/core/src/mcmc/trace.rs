//! What is kept of the chains, and how much memory that takes.

use std::collections::BTreeMap;

use super::recorder::{Moments, Recorder, BLOCK};
use crate::model::{Extent, Quantity};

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
            let width = if let Extent::EachVariable(each) = extent { each * variables } else { 1 };
            layout.widths.push((name, width));
            layout.extents.push(extent);
        }
        layout
    }

    /// The values in one draw.
    pub fn width(&self) -> usize {
        self.widths.iter().map(|&(_, width)| width).sum()
    }

    /// The numbers that a trace holds beyond its draws: moments, and draws that wait to be stored.
    pub(super) fn working_numbers(&self, chains: usize) -> usize {
        self.width() * (12 * chains + BLOCK)
    }

    /// The places in a whole draw of the values that a chain on some entries and variables gives.
    pub(super) fn places(&self, entries: &[usize], variables: &[usize]) -> Vec<usize> {
        let (mut places, mut first) = (entries.to_vec(), self.widths[0].1);
        for (extent, (_, width)) in self.extents.iter().zip(&self.widths[1..]) {
            match *extent {
                Extent::EachVariable(each) => {
                    places.extend(
                        variables.iter().flat_map(|v| first + v * each..first + (v + 1) * each),
                    );
                }
                Extent::Single => places.push(first),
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
    /// For each pair, the sweeps that had it.
    pub counts: BTreeMap<(usize, usize), f64>,
    /// The edges of the kept draws, one draw after another, and how many each has.
    pub ends: Vec<(usize, usize)>,
    pub values: Vec<f64>,
    pub lengths: Vec<f64>,
}

/// One chain's trace.
pub(super) struct Trace<'a> {
    recorder: Recorder<'a>,
    /// Only in a search.
    pub(super) edges: Option<Edges>,
}

impl<'a> Trace<'a> {
    pub(super) fn new(
        columns: Vec<&'a mut [f64]>,
        (width, draws): (usize, usize),
        is_search: bool,
    ) -> Self {
        Self {
            recorder: Recorder::new(columns, width, draws),
            edges: is_search.then(Edges::default),
        }
    }

    /// Counts the edges of a sweep, kept or not.
    pub(super) fn count(&mut self, pairs: &[(usize, usize)]) {
        if let Some(edges) = &mut self.edges {
            edges.sizes.push(pairs.len() as f64);
            pairs.iter().for_each(|&pair| *edges.counts.entry(pair).or_default() += 1.0);
        }
    }

    pub(super) fn keep(
        &mut self,
        draw: &[f64],
        pairs: &[(usize, usize)],
        values: impl Iterator<Item = f64>,
    ) {
        self.recorder.push(draw);
        if let Some(edges) = &mut self.edges {
            edges.ends.extend(pairs);
            edges.values.extend(values);
            edges.lengths.push(pairs.len() as f64);
        }
    }

    pub(super) fn finish(self) -> (Vec<[Moments; 2]>, Option<Edges>) {
        (self.recorder.finish(), self.edges)
    }
}
