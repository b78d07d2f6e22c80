//! Rows in the units of a drawn `Ψ`, in which the model says that they are independent noise.

use std::sync::Arc;

use super::draws::Draws;
use crate::covariance::{Factorised, Structure};
use crate::error::Result;
use crate::linalg::{Columns, View};
use crate::runner::Control;

/// Writes `rows · Ψ^(-½)` for the first draw.
pub fn whiten(draws: &Draws, rows: View, output: &mut [f64], control: &Control) -> Result<()> {
    draws.for_each(0..1, control, |draw| {
        let structure = Arc::new(Structure::new(draw.size, draw.entries, control)?);
        let mut x = Columns::from_fn(rows.rows, draw.size, |i, v| rows.column(v)[i]);
        Factorised::new(structure, draw.values)?.whiten(&mut x);
        output.chunks_mut(rows.rows).zip(0..).for_each(|(to, v)| to.copy_from_slice(x.column(v)));
        Ok(())
    })
}
