//! Other parameters of a covariance matrix on a given graph, with about as many entries as it has.

use super::draws::Draws;
use crate::error::Result;
use crate::graph::Filled;
use crate::linalg::Pattern;
use crate::runner::Control;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Transform {
    /// The entries of `Σ⁻¹` at the edges and the diagonal.
    Precision,
    /// `D` and `L`, with whatever fill the order causes.
    Cholesky,
    /// `D` and each vertex's coefficients on its earlier neighbours. Needs a Hasse order.
    Regression,
}

pub struct Transformer {
    filled: Filled,
    transform: Transform,
    /// The slot of each result.
    slots: Vec<usize>,
    /// The row and column of each result, in the order of free entries.
    pub positions: Vec<(usize, usize)>,
}

impl Transformer {
    pub fn new(draws: &Draws, transform: Transform, control: &Control) -> Result<Self> {
        let (graph, order) = (&draws.graph, &draws.order);
        let filled = match transform {
            Transform::Precision => Filled::sparse(graph, order.clone(), graph.entries(), control)?,
            _ => Filled::in_order(graph, order.clone(), graph.entries()),
        };
        let (slots, positions) = if transform == Transform::Precision {
            (filled.slots.clone(), graph.entries().map(|(v, u)| (u, v)).collect())
        } else {
            let named = filled.pattern.positions().map(|(u, v)| (order[u], order[v]));
            let mut results: Vec<_> = named.enumerate().collect();
            results.sort_unstable_by_key(|&(_, (u, v))| (u.min(v), u.max(v)));
            results.into_iter().unzip()
        };
        Ok(Self { filled, transform, slots, positions })
    }

    pub fn apply(&self, draws: &Draws, output: &mut [f64], control: &Control) -> Result<()> {
        let pattern = &self.filled.pattern;
        draws.map(output, 0, control, || {
            let (mut factor, mut matrix) = (Vec::new(), vec![0.0; pattern.slot_count()]);
            move |draw, row, _| {
                self.filled.factorise(draw.values, &mut factor)?;
                match self.transform {
                    Transform::Precision => pattern.invert(&factor, &mut matrix),
                    Transform::Cholesky => matrix.copy_from_slice(&factor),
                    Transform::Regression => regress(pattern, &factor, &mut matrix),
                }
                row.iter_mut().zip(&self.slots).for_each(|(value, &slot)| *value = matrix[slot]);
                Ok(())
            }
        })
    }
}

/// The coefficients are `-L⁻¹`, which has the pattern of `L` in a Hasse order.
fn regress(pattern: &Pattern, factor: &[f64], coefficients: &mut [f64]) {
    coefficients.copy_from_slice(factor);
    for v in (0..pattern.size()).rev() {
        let start = pattern.below(v).start;
        pattern.for_each_later_pair(v, pattern.later(v).len(), |i, j, slot| {
            if i != j {
                coefficients[start + j] -= coefficients[slot] * factor[start + i];
            }
        });
    }
}
