//! The variables and rows that one chain works on.

use super::settings::Model;
use crate::covariance::Saved;
use crate::error::Result;
use crate::linalg::Columns;
use crate::runner::Control;

/// The data in a chain's units: first the rows that keep their identity, then the pooled ones.
///
/// Rotating independent normal rows, design included, gives rows of the same kind. So the rows that
/// matter only through their scatter are rotated until few remain that are not zero.
#[derive(Default)]
pub(crate) struct Rows {
    /// A missing value starts as zero, the mean of its column.
    pub(crate) values: Columns,
    pub(crate) design: Columns,
    /// The caller's row behind each of those that keep their identity.
    pub(crate) origins: Vec<usize>,
    /// How many rows there were. Those not held have been rotated to zero.
    pub(crate) count: f64,
}

pub(crate) struct Block {
    /// The caller's index of each variable, and its unit.
    pub(crate) variables: Vec<usize>,
    pub(crate) unit: Vec<f64>,
    pub(crate) rows: Rows,
}

impl Rows {
    /// The model's rows on some `variables`, each over its `unit`. Those that lack every one of
    /// them are left out. Those with gaps keep their identity, as does any that `is_held`.
    pub(crate) fn new(
        model: &Model,
        variables: &[usize],
        unit: &[f64],
        is_held: impl Fn(usize) -> bool,
        control: &Control,
    ) -> Result<Self> {
        let (data, design, count) = (model.conjugate.rows, model.design, model.conjugate.df);
        let (p, q, mut gaps) = (variables.len(), design.columns(), vec![0; data.rows]);
        for &v in variables {
            gaps.iter_mut()
                .zip(data.column(v))
                .for_each(|(gaps, x)| *gaps += usize::from(x.is_nan()));
        }
        let informative = (0..data.rows).filter(|&i| gaps[i] < p);
        let (origins, complete): (Vec<_>, Vec<_>) =
            informative.partition(|&i| is_held(i) || gaps[i] > 0);
        // The design, and beside it the data.
        let entry = |row: usize, column: usize| match column.checked_sub(q) {
            None => design.column(column)[row],
            Some(v) => match data.column(variables[v])[row] {
                x if x.is_nan() => 0.0,
                x => x / unit[v],
            },
        };
        let mut pooled =
            Columns::from_fn(complete.len(), q + p, |i, column| entry(complete[i], column));
        // The design moves into the first rows. Many rows also become a triangle.
        pooled.reflect(if complete.len() > q + p { q + p } else { q }, control)?;
        let held = origins.len() + complete.len().min(q + p);
        let stacked = |i: usize, column: usize| match i.checked_sub(origins.len()) {
            None => entry(origins[i], column),
            Some(i) => pooled.column(column)[i],
        };
        Ok(Self {
            values: Columns::from_fn(held, p, |i, v| stacked(i, q + v)),
            design: Columns::from_fn(held, q, stacked),
            count: count - (data.rows - origins.len() - complete.len()) as f64,
            origins,
        })
    }

    /// The pooled rows that the design does not reach: a variable's column, and their `df`.
    pub(crate) fn pooled_residuals<'a>(&'a self) -> (impl Fn(usize) -> &'a [f64], f64) {
        let first = self.values.rows().min(self.origins.len() + self.design.count());
        (move |v| &self.values.column(v)[first..], self.count - first as f64)
    }
}

impl Block {
    /// Saves a matrix with a column for each variable, in the caller's units.
    pub(super) fn save(&self, name: &str, matrix: &Columns, saved: &mut Saved) {
        let cells = (0..matrix.count()).flat_map(|v| (0..matrix.rows()).map(move |i| (i, v)));
        let place = |(i, v): (usize, usize)| {
            (self.variables[v] * matrix.rows() + i, matrix.column(v)[i] * self.unit[v])
        };
        saved.put(name, cells.map(place));
    }

    pub(super) fn restore(
        &self,
        name: &'static str,
        rows: usize,
        saved: &Saved,
    ) -> Result<Columns> {
        let mut matrix = Columns::zeros(rows, self.variables.len());
        for (local, &v) in self.variables.iter().enumerate() {
            for (i, value) in matrix.column_mut(local).iter_mut().enumerate() {
                *value = saved.get(name, v * rows + i)? / self.unit[local];
            }
        }
        Ok(matrix)
    }
}
