//! What `Σ` is drawn from: independent rows with mean zero.

use crate::linalg::Columns;

/// Rows that stand for `df` rows, of which the others have been rotated to zero.
#[derive(Clone, Copy)]
pub(crate) struct Sample<'a> {
    pub(crate) rows: &'a Columns,
    pub(crate) df: f64,
}
