//! The rows of one chain, split into what each part explains.

use super::block::Block;
use crate::linalg::{add_product, Columns};

/// Every matrix with a row for each of the data's has that row multiplied by `√w_i`, so that most
/// steps need not know of weights.
pub(super) struct State {
    /// `e`, with a column for each variable.
    pub(super) residuals: Columns,
    /// The mean is `design · coefficients`.
    pub(super) design: Columns,
    pub(super) coefficients: Columns,
    /// `f`, with a column for each factor, and `A'`, with one for each variable.
    pub(super) scores: Columns,
    pub(super) loadings: Columns,
    /// `u`, with a row for each cluster.
    pub(super) effects: Columns,
    /// `√w`, by row.
    pub(super) root_weights: Vec<f64>,
}

impl State {
    pub(super) fn new(block: &Block) -> Self {
        let rows = &block.rows;
        Self {
            residuals: rows.values.clone(),
            design: rows.design.clone(),
            coefficients: Columns::zeros(rows.design.count(), block.variables.len()),
            scores: Columns::zeros(rows.values.rows(), 0),
            loadings: Columns::zeros(0, block.variables.len()),
            effects: Columns::zeros(0, block.variables.len()),
            root_weights: vec![1.0; rows.values.rows()],
        }
    }

    /// What the factors add to one cell.
    pub(super) fn common(&self, row: usize, v: usize) -> f64 {
        self.loadings.column(v).iter().zip(0..).map(|(a, h)| a * self.scores.column(h)[row]).sum()
    }

    /// A copy of the residuals with what the factors explain.
    pub(super) fn with_common(&self) -> Columns {
        let mut rows = self.residuals.clone();
        if self.scores.count() > 0 {
            add_product(&mut rows, 1.0, &self.scores, &self.loadings);
        }
        rows
    }

    /// Gives the residuals back what the factors explained.
    pub(super) fn forget_scores(&mut self) {
        if self.scores.count() > 0 {
            add_product(&mut self.residuals, 1.0, &self.scores, &self.loadings);
            self.scores = Columns::zeros(self.residuals.rows(), 0);
            self.loadings = Columns::zeros(0, self.residuals.count());
        }
    }

    pub(super) fn take_out(&mut self, scores: Columns, loadings: Columns) {
        add_product(&mut self.residuals, -1.0, &scores, &loadings);
        (self.scores, self.loadings) = (scores, loadings);
    }
}
