//! The covariance graph Wishart distribution, `exp(-½ tr(Ω U)) ∏ D_v^(-α_v/2)`.
//!
//! The scale is held as `U = Λ + X'X` with `Λ` diagonal, so that no `p × p` matrix is needed.
//! On a component that is not decomposable the shape is the exponent `c` of `|Σ|^(-c/2)`.

use crate::error::{positive, Error, Result};
use crate::graph::{Component, Kind};
use crate::linalg::{axpy, dot, padded, Columns, View};
use crate::runner::Control;

/// A column whose share outside the span of the others is below this is dependent on them.
const DEPENDENT: f64 = 1e-7;

/// With more columns than this for each row, nearly all would stay full in a triangular form.
const WIDEST_TRIANGLE: usize = 4;

/// A conjugate prior and data, on all vertices.
#[derive(Clone, Copy, Default)]
pub struct Conjugate<'a> {
    /// The prior's scale is this diagonal plus the cross product of `prior_rows`.
    pub diagonal: &'a [f64],
    pub prior_rows: View<'a>,
    pub shape: &'a [f64],
    /// Rows whose cross product is the data's scatter, and its degrees of freedom.
    pub rows: View<'a>,
    pub df: f64,
}

impl Conjugate<'_> {
    pub fn without_data(&self) -> Self {
        Self { rows: View::default(), df: 0.0, ..*self }
    }
}

/// The rows `X`, with what the sweeps ask of them again and again.
#[derive(Default)]
pub(crate) struct Scatter {
    pub(crate) columns: Columns,
    /// A padded length beyond which this column and all earlier ones are zero.
    pub(crate) lengths: Vec<usize>,
    pub(crate) squared_norms: Vec<f64>,
}

impl Scatter {
    pub(crate) fn new(columns: Columns) -> Self {
        let (mut lengths, mut squared_norms) = (Vec::<usize>::new(), Vec::new());
        for column in (0..columns.count()).map(|v| columns.column(v)) {
            let used = column.iter().rposition(|&x| x != 0.0).map_or(0, |i| i + 1);
            lengths.push(padded(used).max(lengths.last().copied().unwrap_or(0)));
            squared_norms.push(dot(column, column));
        }
        Self { columns, lengths, squared_norms }
    }

    /// Rewrites the rows from `first` on, with `column(v)` for each vertex.
    pub(crate) fn replace<'a>(&mut self, first: usize, column: impl Fn(usize) -> &'a [f64]) {
        self.lengths.fill(self.columns.stride());
        for (v, norm) in self.squared_norms.iter_mut().enumerate() {
            self.columns.column_mut(v)[first..].copy_from_slice(column(v));
            *norm = dot(self.columns.padded(v), self.columns.padded(v));
        }
    }

    /// Entry `(u, v)` of `X'X`.
    pub(crate) fn product(&self, u: usize, v: usize) -> f64 {
        dot(&self.columns.padded(u)[..self.lengths[u.min(v)]], self.columns.padded(v))
    }
}

/// The density with scale `Λ + weight · X'X` that a sweep leaves invariant.
#[derive(Clone, Copy)]
pub(crate) struct Density<'a> {
    pub(crate) diagonal: &'a [f64],
    pub(crate) scatter: &'a Scatter,
    pub(crate) weight: f64,
    pub(crate) shape: &'a [f64],
}

impl Density<'_> {
    pub(crate) fn scale(&self, u: usize, v: usize) -> f64 {
        self.weight * self.scatter.product(u, v) + if u == v { self.diagonal[v] } else { 0.0 }
    }
}

/// A proper distribution on one component, in units that give `U` a unit diagonal.
pub(crate) struct Wishart {
    pub(crate) diagonal: Vec<f64>,
    pub(crate) scatter: Scatter,
    pub(crate) shape: Vec<f64>,
    /// A variable in the caller's units is this multiple of the one in here.
    pub(crate) unit: Vec<f64>,
}

impl Wishart {
    /// The posterior on a component.
    pub(crate) fn new(model: &Conjugate, component: &Component, control: &Control) -> Result<Self> {
        let column = |local: usize| model.rows.column(component.vertices[local]);
        Self::given(model, component, column, model.df, control)
    }

    /// The same with other data: a column for each of the component's vertices, and their `df`.
    pub(crate) fn given<'a>(
        prior: &Conjugate,
        component: &Component,
        data: impl Fn(usize) -> &'a [f64],
        df: f64,
        control: &Control,
    ) -> Result<Self> {
        let shape: Vec<_> = component.select(prior.shape).iter().map(|a| a + df).collect();
        let slack = |v: &usize| shape[*v] - component.shape_bound(*v);
        let tightest = (0..component.size()).min_by(|u, v| slack(u).total_cmp(&slack(v)));
        if let Some(vertex) = tightest.filter(|v| slack(v) <= 0.0) {
            let bound = component.shape_bound(vertex);
            return Err(Error::ShapeTooSmall { vertex, bound, df });
        }
        let above = prior.prior_rows.rows;
        let mut columns = Columns::zeros(above + data(0).len(), component.size());
        let mut diagonal = component.select(prior.diagonal);
        let mut unit = Vec::with_capacity(component.size());
        for (vertex, lambda) in diagonal.iter_mut().enumerate() {
            let column = columns.column_mut(vertex);
            column[..above].copy_from_slice(prior.prior_rows.column(component.vertices[vertex]));
            column[above..].copy_from_slice(data(vertex));
            let total = *lambda + dot(column, column);
            if total == 0.0 {
                return Err(Error::SingularScale { vertex });
            }
            let size = positive(total, vertex)?.sqrt();
            column.iter_mut().for_each(|x| *x /= size);
            *lambda /= total;
            unit.push(size);
        }
        // Triangular columns are shorter, and have the same inner products.
        if columns.count() <= WIDEST_TRIANGLE * columns.rows() {
            columns = columns.triangularise(control)?;
        }
        check_rank(&diagonal, &columns, control)?;
        Ok(Self { diagonal, scatter: Scatter::new(columns), shape, unit })
    }

    /// Moves `Λ` into `X` where that hardly lengthens it, which spares the sweeps a recursion.
    pub(crate) fn fold_diagonal(&mut self, control: &Control) -> Result<()> {
        let (rows, count) = (self.scatter.columns.rows(), self.scatter.columns.count());
        if padded(count) <= padded(rows) && self.diagonal.iter().any(|&x| x > 0.0) {
            let mut columns = self.scatter.columns.with_rows(0..rows + count);
            for (v, lambda) in self.diagonal.iter_mut().enumerate() {
                columns.column_mut(v)[rows + v] = std::mem::take(lambda).sqrt();
            }
            self.scatter = Scatter::new(columns.triangularise(control)?);
        }
        Ok(())
    }

    pub(crate) fn density(&self) -> Density<'_> {
        Density {
            diagonal: &self.diagonal,
            scatter: &self.scatter,
            weight: 1.0,
            shape: &self.shape,
        }
    }

    /// What turns the entry in each slot into the caller's units.
    pub(crate) fn entry_units(&self, component: &Component) -> Vec<f64> {
        let positions = component.pattern.positions();
        positions.map(|(u, v)| self.unit[u] * self.unit[v]).collect()
    }
}

/// What the log normalising constant gains when each variable is multiplied by `unit(v)`.
pub(crate) fn log_unit_factor(
    component: &Component,
    shape: &[f64],
    unit: impl Fn(usize) -> f64,
) -> f64 {
    let sign = if component.kind == Kind::General { 1.0 } else { -1.0 };
    let term = |v: usize| {
        let (earlier, later) = (component.graph.earlier(v), component.graph.later(v));
        (2.0 - shape[v] + earlier.len() as f64 + sign * later.len() as f64) * unit(v).ln()
    };
    (0..component.size()).map(term).sum()
}

/// `U` is positive definite when the columns that `Λ` does not support are independent.
fn check_rank(diagonal: &[f64], columns: &Columns, control: &Control) -> Result<()> {
    let mut basis: Vec<Vec<f64>> = Vec::new();
    for vertex in (0..diagonal.len()).filter(|&v| diagonal[v] == 0.0) {
        control.check()?;
        let mut rest = columns.column(vertex).to_vec();
        for direction in &basis {
            axpy(-dot(direction, &rest), direction, &mut rest);
        }
        let norm = dot(&rest, &rest).sqrt();
        if norm < DEPENDENT || basis.len() == columns.rows() {
            return Err(Error::SingularScale { vertex });
        }
        rest.iter_mut().for_each(|x| *x /= norm);
        basis.push(rest);
    }
    Ok(())
}
