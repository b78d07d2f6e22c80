//! The covariance of the variables and its relatives: whole, at chosen pairs, or averaged.

use std::collections::HashMap;
use std::sync::Arc;

use super::draws::{Draw, Draws};
use crate::covariance::{Factorised, LowRank, Structure};
use crate::error::Result;
use crate::linalg::{add_product, axpy, dot, Columns};
use crate::mcmc::recorder::BLOCK;
use crate::runner::{map_jobs, Control};

/// The mean adds up low-rank terms once it has this many, so that it multiplies large matrices.
const BATCH: usize = 256;

#[derive(Clone, Copy, PartialEq)]
pub struct Matrix {
    /// `Σ⁻¹` in place of `Σ`.
    pub is_inverse: bool,
    /// With a unit diagonal: correlations, or from the inverse partial correlations.
    pub is_scaled: bool,
}

/// A symmetric matrix as `sign · (V'V + sparse + dense)`. Its `diagonal` is also given apart.
pub(super) struct Terms {
    /// `V`.
    pub(super) low_rank: Columns,
    /// The values at the draw's entries.
    pub(super) sparse: Vec<f64>,
    dense: Option<Columns>,
    diagonal: Vec<f64>,
    sign: f64,
}

impl Terms {
    /// `A A' + Ψ`, before its diagonal is found.
    fn of_covariance(draw: &Draw) -> Self {
        let (low_rank, sparse) = (draw.loading_matrix(), draw.values.to_vec());
        Self { low_rank, sparse, dense: None, diagonal: Vec::new(), sign: 1.0 }
    }

    pub(super) fn of_correlations(draw: &Draw) -> Self {
        let mut terms = Self::of_covariance(draw);
        terms.find_diagonal(draw);
        terms.standardise(draw);
        terms
    }

    fn dense_entry(&self, u: usize, v: usize) -> f64 {
        self.dense.as_ref().map_or(0.0, |dense| dense.column(u)[v])
    }

    fn find_diagonal(&mut self, draw: &Draw) {
        let squares = |v| dot(self.low_rank.column(v), self.low_rank.column(v));
        self.diagonal =
            (0..draw.size).map(|v| self.sign * (squares(v) + self.dense_entry(v, v))).collect();
        for (&(u, v), value) in draw.entries.iter().zip(&self.sparse) {
            if u == v {
                self.diagonal[v] += value;
            }
        }
    }

    /// Divides each row and column by the root of its diagonal entry.
    fn standardise(&mut self, draw: &Draw) {
        let scales = Vec::from_iter(self.diagonal.iter().map(|x| x.sqrt().recip()));
        for (&(u, v), value) in draw.entries.iter().zip(&mut self.sparse) {
            *value *= scales[u] * scales[v];
        }
        for (v, scale) in scales.iter().enumerate() {
            self.low_rank.column_mut(v).iter_mut().for_each(|x| *x *= scale);
            if let Some(dense) = &mut self.dense {
                let column = dense.column_mut(v).iter_mut().zip(&scales);
                column.for_each(|(x, other)| *x *= scale * other);
            }
        }
        self.diagonal.fill(1.0);
        // Partial correlations are the negated entries of the scaled inverse.
        self.sign = 1.0;
    }
}

/// Finds the terms of draws, and keeps the symbolic work while their graph stays the same.
struct Reader<'a> {
    matrix: Matrix,
    structure: Option<Arc<Structure>>,
    has_one_graph: bool,
    control: &'a Control,
}

impl<'a> Reader<'a> {
    fn new(draws: &Draws, matrix: Matrix, control: &'a Control) -> Self {
        Self { matrix, structure: None, has_one_graph: draws.edges.is_none(), control }
    }

    fn terms(&mut self, draw: &Draw) -> Result<Terms> {
        let mut terms =
            if self.matrix.is_inverse { self.inverse(draw)? } else { Terms::of_covariance(draw) };
        terms.find_diagonal(draw);
        if self.matrix.is_scaled {
            terms.standardise(draw);
        }
        Ok(terms)
    }

    /// By the Woodbury identity, `Σ⁻¹ = -(V'V - Ω)`, where `V'V = Ω A (I + A' Ω A)⁻¹ A' Ω`.
    fn inverse(&mut self, draw: &Draw) -> Result<Terms> {
        let structure = match self.structure.take().filter(|_| self.has_one_graph) {
            Some(structure) => structure,
            None => Arc::new(Structure::new(draw.size, draw.entries, self.control)?),
        };
        let psi = Factorised::new(Arc::clone(self.structure.insert(structure)), draw.values)?;
        let minus_identity = Columns::from_fn(draw.size, draw.size, |u, v| -f64::from(u == v));
        Ok(Terms {
            low_rank: LowRank::new(&psi, &draw.loading_matrix()).into_inverse_terms(),
            sparse: Vec::new(),
            dense: Some(psi.solve(minus_identity)),
            diagonal: Vec::new(),
            sign: -1.0,
        })
    }
}

/// A sum of draws' matrices.
struct Total {
    sum: Columns,
    diagonal: Vec<f64>,
    /// Low-rank terms that have yet to be added, each with a value for every variable.
    waiting: Vec<f64>,
    sign: f64,
}

impl Total {
    fn new(size: usize) -> Self {
        Self {
            sum: Columns::zeros(size, size),
            diagonal: vec![0.0; size],
            waiting: Vec::new(),
            sign: 1.0,
        }
    }

    fn add(&mut self, draw: &Draw, terms: Terms) {
        for (&(u, v), value) in draw.entries.iter().zip(&terms.sparse) {
            self.sum.column_mut(u)[v] += value;
            self.sum.column_mut(v)[u] += value;
        }
        if let Some(dense) = &terms.dense {
            axpy(1.0, dense.values(), self.sum.values_mut());
        }
        axpy(1.0, &terms.diagonal, &mut self.diagonal);
        self.sign = terms.sign;
        for h in 0..draw.factors() {
            self.waiting.extend((0..draw.size).map(|v| terms.low_rank.column(v)[h]));
        }
        if self.waiting.len() >= BATCH * draw.size {
            self.flush();
        }
    }

    fn flush(&mut self) {
        let p = self.diagonal.len();
        let terms = Columns::from_fn(p, self.waiting.len() / p, |v, h| self.waiting[h * p + v]);
        let transposed = Columns::from_fn(terms.count(), p, |h, v| self.waiting[h * p + v]);
        add_product(&mut self.sum, 1.0, &terms, &transposed);
        self.waiting.clear();
    }

    /// Writes the sum over `count`, exactly symmetric.
    fn write(mut self, count: f64, output: &mut [f64]) {
        self.flush();
        for (v, column) in output.chunks_mut(self.diagonal.len()).enumerate() {
            for (u, value) in column.iter_mut().enumerate() {
                // Adding zero turns -0 into 0.
                *value = self.sign * self.sum.column(u.min(v))[u.max(v)] / count + 0.0;
            }
            column[v] = self.diagonal[v] / count;
        }
    }
}

/// Writes the `p × p` mean over the draws.
pub fn mean_matrix(
    draws: &Draws,
    matrix: Matrix,
    output: &mut [f64],
    control: &Control,
) -> Result<()> {
    let (mut reader, mut total) =
        (Reader::new(draws, matrix, control), Total::new(draws.graph.size()));
    control.expect(draws.count() as u64);
    draws.for_each(0..draws.count(), control, |draw| {
        reader.terms(draw).map(|terms| total.add(draw, terms))
    })?;
    total.write(draws.count() as f64, output);
    Ok(())
}

/// Writes each draw as a whole `p × p` matrix, one after another.
pub fn whole_matrices(
    draws: &Draws,
    matrix: Matrix,
    output: &mut [f64],
    control: &Control,
) -> Result<()> {
    let p = draws.graph.size();
    let blocks = output.chunks_mut(BLOCK * p * p).zip((0..).step_by(BLOCK));
    map_jobs(blocks.collect(), |(matrices, start): (&mut [f64], usize)| {
        let mut reader = Reader::new(draws, matrix, control);
        draws.for_each(start..draws.count().min(start + BLOCK), control, |draw| {
            let mut total = Total::new(p);
            total.add(draw, reader.terms(draw)?);
            total.write(1.0, &mut matrices[(draw.index - start) * p * p..][..p * p]);
            Ok(())
        })
    })
    .map(drop)
}

/// Writes a column for each pair. The covariance and the correlation form no `p × p` matrix.
pub fn pair_draws(
    draws: &Draws,
    matrix: Matrix,
    pairs: &[(usize, usize)],
    output: &mut [f64],
    control: &Control,
) -> Result<()> {
    let key = |&(u, v): &(usize, usize)| (u.min(v), u.max(v));
    let columns: &HashMap<_, _> = &pairs.iter().map(key).zip(0_usize..).collect();
    draws.map(output, 0, control, || {
        // By entry of `Ψ`, its column of the output if it is one of the pairs.
        let (mut reader, mut entry_columns) = (Reader::new(draws, matrix, control), Vec::new());
        move |draw, row, _| {
            let terms = reader.terms(draw)?;
            for (value, &(u, v)) in row.iter_mut().zip(pairs) {
                *value = if u == v {
                    terms.diagonal[v]
                } else {
                    let low_rank = dot(terms.low_rank.padded(u), terms.low_rank.padded(v));
                    terms.sign * (low_rank + terms.dense_entry(u, v))
                };
            }
            // The entries of a given graph keep their places. Only a search's edges change.
            entry_columns.truncate(draws.graph.entry_count());
            for pair @ (u, v) in &draw.entries[entry_columns.len()..] {
                entry_columns.push(if u == v { None } else { columns.get(&key(pair)) });
            }
            for (column, value) in entry_columns.iter().zip(&terms.sparse) {
                if let &Some(&column) = column {
                    row[column] += value;
                }
            }
            Ok(())
        }
    })
}
