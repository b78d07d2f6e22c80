//! Members of the covariance graph Wishart family, `exp(-½ tr(Ω U)) ∏ D_v^(-α_v/2)`.
//!
//! The scale is held as `U = Λ + X'X` with `Λ` diagonal, so that no `p × p` matrix is needed.
//! On a component that is not decomposable the shape is the exponent `c` of `|Σ|^(-c/2)`.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::error::{Error, Result};
use crate::graph::{Component, Kind};
use crate::linalg::{axpy, dot, padded, Columns, View};
use crate::runner::Control;

/// A column whose share outside the span of the others is below this is dependent on them.
const DEPENDENT: f64 = 1e-7;

/// What is known of the data.
#[derive(Clone, Copy)]
pub enum Data<'a> {
    /// A matrix whose cross product is the scatter, with its degrees of freedom.
    Scatter { root: View<'a>, df: f64 },
    /// The observations, with NaN where one is missing.
    Rows { values: View<'a>, center: bool },
}

impl Data<'_> {
    pub const NONE: Data<'static> = Data::Scatter { root: View { values: &[], rows: 0 }, df: 0.0 };
}

/// A prior and data on all vertices.
#[derive(Clone, Copy)]
pub struct Model<'a> {
    pub diagonal: &'a [f64],
    pub root: View<'a>,
    pub shape: &'a [f64],
    pub data: Data<'a>,
}

/// The matrix `X`, with what the sweeps ask of it again and again.
pub(crate) struct Root {
    pub(crate) columns: Columns,
    /// A padded length beyond which this column and all earlier ones are zero.
    pub(crate) lengths: Vec<usize>,
    pub(crate) squared_norms: Vec<f64>,
    /// The norm of the shortest column over that of the longest.
    pub(crate) balance: f64,
    /// Unique to this root, and renewed by every change.
    pub(crate) revision: u64,
}

impl Root {
    pub(crate) fn new(columns: Columns) -> Self {
        let count = columns.count();
        let (lengths, squared_norms) = (vec![0; count], vec![0.0; count]);
        let mut root = Self { columns, lengths, squared_norms, balance: 0.0, revision: 0 };
        root.measure();
        root
    }

    /// Must follow any change to the columns.
    pub(crate) fn measure(&mut self) {
        static REVISIONS: AtomicU64 = AtomicU64::new(0);
        self.revision = REVISIONS.fetch_add(1, Relaxed);
        let mut length = 0;
        for v in 0..self.columns.count() {
            let column = self.columns.column(v);
            let used = column.iter().rposition(|&x| x != 0.0).map_or(0, |i| i + 1);
            length = length.max(padded(used));
            self.lengths[v] = length;
            self.squared_norms[v] = dot(column, column);
        }
        let norms = self.squared_norms.iter().copied();
        let longest = norms.clone().fold(f64::MIN_POSITIVE, f64::max);
        self.balance = (norms.fold(longest, f64::min) / longest).sqrt();
    }

    /// Entry `(u, v)` of `X'X`.
    pub(crate) fn product(&self, u: usize, v: usize) -> f64 {
        let length = self.lengths[u.min(v)].min(self.columns.rows());
        dot(&self.columns.column(u)[..length], self.columns.column(v))
    }
}

/// The density with scale `Λ + weight · X'X` that a sweep leaves invariant.
#[derive(Clone, Copy)]
pub(crate) struct Density<'a> {
    pub(crate) diagonal: &'a [f64],
    pub(crate) root: &'a Root,
    pub(crate) weight: f64,
    pub(crate) shape: &'a [f64],
}

impl Density<'_> {
    pub(crate) fn scale(&self, u: usize, v: usize) -> f64 {
        self.weight * self.root.product(u, v) + if u == v { self.diagonal[v] } else { 0.0 }
    }
}

/// A proper member of the family on one component, in units that give `U` a unit diagonal.
pub(crate) struct Family {
    pub(crate) diagonal: Vec<f64>,
    pub(crate) root: Root,
    pub(crate) shape: Vec<f64>,
    /// A variable in the caller's units is this multiple of the one in here.
    pub(crate) unit: Vec<f64>,
    /// The degrees of freedom that the data added to the shape.
    pub(crate) df: f64,
}

impl Family {
    /// The posterior given the rows that are complete on this component.
    pub(crate) fn new(model: &Model, component: &Component, control: &Control) -> Result<Self> {
        let (mut columns, df) = stack(model, component);
        let shape: Vec<_> = component.select(model.shape).iter().map(|a| a + df).collect();
        let slack = |v: &usize| shape[*v] - component.shape_bound(*v);
        let tightest = (0..component.size()).min_by(|u, v| slack(u).total_cmp(&slack(v)));
        if let Some(vertex) = tightest.filter(|v| slack(v) <= 0.0) {
            let bound = component.shape_bound(vertex);
            return Err(Error::ShapeTooSmall { vertex, bound, df });
        }
        let mut diagonal = component.select(model.diagonal);
        let mut unit = Vec::with_capacity(component.size());
        for (vertex, lambda) in diagonal.iter_mut().enumerate() {
            let column = columns.column_mut(vertex);
            let total = *lambda + dot(column, column);
            if total == 0.0 {
                return Err(Error::SingularScale { vertex });
            }
            let size = crate::error::positive(total, vertex)?.sqrt();
            column.iter_mut().for_each(|x| *x /= size);
            *lambda /= total;
            unit.push(size);
        }
        // Triangular columns are shorter, which pays unless nearly all would stay full.
        if columns.count() <= 4 * columns.rows() {
            columns = columns.triangularise(control)?;
        }
        check_rank(&diagonal, &columns, control)?;
        Ok(Self { diagonal, root: Root::new(columns), shape, unit, df })
    }

    /// Moves `Λ` into `X` where that hardly lengthens it, which spares the sweeps a recursion.
    pub(crate) fn fold_diagonal(&mut self, control: &Control) -> Result<()> {
        let (rows, count) = (self.root.columns.rows(), self.root.columns.count());
        if padded(count) <= padded(rows) && self.diagonal.iter().any(|&x| x > 0.0) {
            let mut columns = self.root.columns.with_rows(rows + count);
            for (v, lambda) in self.diagonal.iter_mut().enumerate() {
                columns.column_mut(v)[rows + v] = std::mem::take(lambda).sqrt();
            }
            self.root = Root::new(columns.triangularise(control)?);
        }
        Ok(())
    }

    pub(crate) fn density(&self) -> Density<'_> {
        Density { diagonal: &self.diagonal, root: &self.root, weight: 1.0, shape: &self.shape }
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

/// How many of the component's variables each row lacks.
pub(crate) fn gaps_by_row(values: View, component: &Component) -> Vec<usize> {
    let mut gaps = vec![0; values.rows];
    for &v in &component.vertices {
        for (count, x) in gaps.iter_mut().zip(values.column(v)) {
            *count += usize::from(x.is_nan());
        }
    }
    gaps
}

/// The prior's root above the data's, and the data's degrees of freedom.
fn stack(model: &Model, component: &Component) -> (Columns, f64) {
    let above = model.root.rows;
    let (mut columns, df) = match model.data {
        Data::Scatter { root, df } => {
            let mut columns = Columns::zeros(above + root.rows, component.size());
            for (local, &v) in component.vertices.iter().enumerate() {
                columns.column_mut(local)[above..].copy_from_slice(root.column(v));
            }
            (columns, df)
        }
        Data::Rows { values, center } => {
            let gaps = gaps_by_row(values, component);
            let complete = gaps.iter().filter(|&&count| count == 0).count();
            let df = complete.saturating_sub(usize::from(center));
            let mut columns = Columns::zeros(above + df, component.size());
            for (local, &v) in component.vertices.iter().enumerate() {
                let kept = values.column(v).iter().zip(&gaps).filter(|(_, &count)| count == 0);
                let kept = kept.map(|(&x, _)| x);
                let target = &mut columns.column_mut(local)[above..];
                write_contrasts(kept, center.then_some(&mut RunningMean::default()), target);
            }
            (columns, df as f64)
        }
    };
    for (local, &v) in component.vertices.iter().enumerate() {
        columns.column_mut(local)[..above].copy_from_slice(model.root.column(v));
    }
    (columns, df)
}

#[derive(Clone, Copy, Default)]
pub(crate) struct RunningMean {
    pub(crate) count: f64,
    pub(crate) mean: f64,
}

/// Writes what each value adds to the root of the scatter: itself if the mean is known to be zero,
/// else its Helmert contrast with the values before it. The very first value has no contrast.
pub(crate) fn write_contrasts(
    values: impl Iterator<Item = f64>,
    mut running: Option<&mut RunningMean>,
    target: &mut [f64],
) {
    let contrasts = values.filter_map(|x| {
        let Some(running) = running.as_deref_mut() else {
            return Some(x);
        };
        let (before, deviation) = (running.count, x - running.mean);
        running.count += 1.0;
        running.mean += deviation / running.count;
        (before > 0.0).then(|| deviation * (before / running.count).sqrt())
    });
    for (index, contrast) in contrasts.enumerate() {
        target[index] = contrast;
    }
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
