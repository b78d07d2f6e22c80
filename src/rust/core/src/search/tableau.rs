//! The regression of one row on a changing set `A` of neighbours, by the sweep operator.
//!
//! The effect of adding or dropping any one neighbour can be read off, and doing so costs `O(|A| p)`.

use crate::linalg::{axpy, Cholesky};
use crate::samplers::row_state::RowState;

/// What a change to `A` would do.
#[derive(Clone, Copy)]
pub(super) struct Effect {
    /// The factor by which `|M_AA|` grows, on the log scale.
    pub(super) log_det: f64,
    pub(super) residual: f64,
}

#[derive(Default)]
pub(super) struct Tableau {
    pub(super) members: Vec<usize>,
    /// Each vertex's index in `members`.
    place: Vec<Option<usize>>,
    /// For each member, its row of `M_AA⁻¹ M[A, ]` outside `A` and of `-M_AA⁻¹` inside.
    rows: Vec<Vec<f64>>,
    /// The diagonal of the swept `M`, and the swept `m`.
    diagonal: Vec<f64>,
    cross: Vec<f64>,
    pub(super) residual: f64,
    spare: Vec<Vec<f64>>,
    block: Cholesky,
    values: Vec<f64>,
}

impl Tableau {
    /// Starts on the row that `state` has taken out.
    pub(super) fn reset(&mut self, state: &RowState, neighbours: &[usize]) {
        let p = state.sigma.nrows();
        self.members.clear();
        self.spare.append(&mut self.rows);
        self.place.clear();
        self.place.resize(p, None);
        self.diagonal.clear();
        self.diagonal.extend((0..p).map(|j| state.gram(j, j)));
        self.cross.clone_from(&state.cross);
        self.residual = state.total;
        neighbours.iter().for_each(|&j| self.toggle(state, j));
    }

    #[inline]
    pub(super) fn contains(&self, j: usize) -> bool {
        self.place[j].is_some()
    }

    /// The factor by which toggling `j` multiplies `|M_AA|`, and the residual after it.
    #[inline]
    pub(super) fn single(&self, j: usize) -> (f64, f64) {
        (self.diagonal[j].abs(), self.residual - self.cross[j].powi(2) / self.diagonal[j])
    }

    /// The effect of toggling a set that lies wholly inside `A` or wholly outside.
    pub(super) fn joint(&mut self, state: &RowState, set: &[usize]) -> Effect {
        let sign = if self.contains(set[0]) { -1.0 } else { 1.0 };
        self.block.clear();
        for &i in set {
            self.values.clear();
            if self.place[i].is_none() {
                self.values.extend(self.members.iter().map(|&a| state.gram(a, i)));
            }
            self.block.push(|j| match self.place[i] {
                Some(place) => -self.rows[place][set[j]],
                None => {
                    let explained =
                        self.rows.iter().zip(&self.values).map(|(row, m)| m * row[set[j]]);
                    state.gram(i, set[j]) - explained.sum::<f64>()
                }
            });
        }
        self.values.clear();
        self.values.extend(set.iter().map(|&j| self.cross[j]));
        self.block.forward(&mut self.values);
        let explained: f64 = self.values.iter().map(|x| x * x).sum();
        Effect {
            log_det: self.block.log_det(set.len()),
            residual: self.residual - sign * explained,
        }
    }

    pub(super) fn toggle(&mut self, state: &RowState, j: usize) {
        let leaving = self.place[j].take();
        let mut row = match leaving {
            Some(place) => {
                self.members.swap_remove(place);
                if let Some(&moved) = self.members.get(place) {
                    self.place[moved] = Some(place);
                }
                self.rows.swap_remove(place)
            }
            None => self.outside_row(state, j),
        };
        let (pivot, own) = (self.diagonal[j], self.cross[j]);
        let scale = 1.0 / pivot.abs();
        for other in &mut self.rows {
            let entry = other[j];
            axpy(-entry / pivot, &row, other);
            other[j] = entry * scale;
        }
        axpy(-own / pivot, &row, &mut self.cross);
        let inverse = 1.0 / pivot;
        self.diagonal.iter_mut().zip(&row).for_each(|(diagonal, x)| *diagonal -= x * x * inverse);
        (self.cross[j], self.diagonal[j]) = (own * scale, -inverse);
        self.residual -= own * own * inverse;
        if leaving.is_some() {
            return self.spare.push(row);
        }
        row.iter_mut().for_each(|x| *x *= inverse);
        row[j] = -inverse;
        self.place[j] = Some(self.members.len());
        self.members.push(j);
        self.rows.push(row);
    }

    /// Row `j` of the swept `M`, for `j` outside `A`.
    fn outside_row(&mut self, state: &RowState, j: usize) -> Vec<f64> {
        let mut row = self.spare.pop().unwrap_or_default();
        row.clear();
        row.resize(self.cross.len(), 0.0);
        state.add_gram_column(j, 1.0, &mut row);
        for (&member, other) in self.members.iter().zip(&self.rows) {
            axpy(-state.gram(member, j), other, &mut row);
        }
        for (&member, other) in self.members.iter().zip(&self.rows) {
            row[member] = other[j];
        }
        row
    }
}
