//! What the steps of one chain share.

use super::rows::Block;
use crate::covariance::{Conjugate, Given};
use crate::linalg::Columns;

/// Every matrix with a row for each of the data's has that row multiplied by `√w_i`, so that most
/// steps need not know of weights.
pub(crate) struct State {
    /// `e`, with a column for each variable.
    pub(crate) residuals: Columns,
    /// The degrees of freedom with which they enter the covariance step.
    pub(crate) df: f64,
    /// The prior of `Ψ`: the diagonal part of its scale, and its shape.
    pub(crate) diagonal: Vec<f64>,
    pub(crate) shape: Vec<f64>,
    /// The mean is `design · coefficients`.
    pub(crate) design: Columns,
    pub(crate) coefficients: Columns,
    /// `f`, with a column for each factor, and `A'`, with one for each variable.
    pub(crate) scores: Columns,
    pub(crate) loadings: Columns,
    /// `√w`, by row.
    pub(crate) root_weights: Vec<f64>,
    /// Factors by which a step has rescaled the variables in `Ψ`, for the chain to pass on.
    pub(crate) rescaling: Option<Vec<f64>>,
}

impl State {
    pub(crate) fn new(block: &Block, prior: &Conjugate) -> Self {
        let (rows, variables) = (&block.rows, block.variables.iter());
        Self {
            residuals: rows.values.clone(),
            df: rows.count,
            diagonal: variables
                .clone()
                .zip(&block.unit)
                .map(|(&v, unit)| prior.diagonal[v] / (unit * unit))
                .collect(),
            shape: variables.map(|&v| prior.shape[v]).collect(),
            design: rows.design.clone(),
            coefficients: Columns::zeros(rows.design.count(), block.variables.len()),
            scores: Columns::zeros(rows.values.rows(), 0),
            loadings: Columns::zeros(0, block.variables.len()),
            root_weights: vec![1.0; rows.values.rows()],
            rescaling: None,
        }
    }

    /// What the factors add to one cell.
    pub(crate) fn common(&self, row: usize, v: usize) -> f64 {
        self.loadings.column(v).iter().zip(0..).map(|(a, h)| a * self.scores.column(h)[row]).sum()
    }

    pub(crate) fn given(&self) -> Given<'_> {
        Given {
            residuals: &self.residuals,
            df: self.df,
            diagonal: &self.diagonal,
            shape: &self.shape,
        }
    }
}
