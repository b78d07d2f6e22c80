//! Products of whole matrices, by nalgebra's blocked kernel and on the pool's idle threads.

use nalgebra::{DMatrixView, DMatrixViewMut, Dyn};
use rayon::prelude::*;

use super::columns::Columns;
use super::kernels::subtract_terms;
use super::simd::{axpy, dot};

/// nalgebra blocks a product only if every dimension is at least this.
const SMALLEST_BLOCKED: usize = 6;

/// The multiply-adds in a panel of the result. Panels are fixed, so threads cannot change rounding.
const PANEL_WORK: usize = 1 << 22;

type Strided<'a> = DMatrixView<'a, f64, Dyn, Dyn>;

fn strided(values: &[f64], size: (usize, usize), strides: (usize, usize)) -> Strided<'_> {
    Strided::from_slice_with_strides(values, size.0, size.1, strides.0, strides.1)
}

/// `target += factor · left · right`.
fn add_blocked(target: &mut Columns, factor: f64, left: Strided, right: &Columns) {
    let (rows, stride) = (target.rows(), target.stride());
    let width = (PANEL_WORK / left.len()).max(64);
    let add_panel = |(target, panel): (&mut [f64], &[f64])| {
        let count = target.len() / stride;
        let panel = strided(panel, (right.rows(), count), (1, right.stride()));
        if count < SMALLEST_BLOCKED {
            let product = left.clone_owned() * panel.clone_owned() * factor;
            let columns = target.chunks_mut(stride).zip(product.as_slice().chunks(rows));
            return columns.for_each(|(target, x)| axpy(1.0, x, target));
        }
        DMatrixViewMut::<f64, Dyn, Dyn>::from_slice_with_strides_mut(
            target, rows, count, 1, stride,
        )
        .gemm(factor, &left, &panel, 1.0);
    };
    if target.count() <= width {
        return add_panel((target.values_mut(), right.values()));
    }
    let panels = right.values().par_chunks(width * right.stride());
    target.values_mut().par_chunks_mut(width * stride).zip(panels).for_each(add_panel);
}

/// `left' right`.
pub(crate) fn cross_product(left: &Columns, right: &Columns) -> Columns {
    if left.count().min(left.rows()).min(right.count()) < SMALLEST_BLOCKED {
        let entry = |i, j| dot(left.padded(i), right.padded(j));
        return Columns::from_fn(left.count(), right.count(), entry);
    }
    let mut product = Columns::zeros(left.count(), right.count());
    let transposed = strided(left.values(), (left.count(), left.rows()), (left.stride(), 1));
    add_blocked(&mut product, 1.0, transposed, right);
    product
}

/// `target += factor · left · right`.
pub(crate) fn add_product(target: &mut Columns, factor: f64, left: &Columns, right: &Columns) {
    if left.count().min(left.rows()).min(right.count()) < SMALLEST_BLOCKED {
        return (0..target.count()).for_each(|j| {
            let term = |i| (-factor * right.column(j)[i], left.padded(i));
            subtract_terms(target.padded_mut(j), left.count(), term);
        });
    }
    let left = strided(left.values(), (left.rows(), left.count()), (1, left.stride()));
    add_blocked(target, factor, left, right);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn products_match_their_definition_at_every_shape() {
        for (rows, inner, count) in [(3, 9, 7), (9, 2, 7), (11, 7, 13), (300, 290, 131), (4, 0, 3)]
        {
            let left = Columns::from_fn(rows, inner, |i, j| ((3 * i + j) % 7) as f64);
            let right = Columns::from_fn(inner, count, |i, j| ((i + 5 * j) % 11) as f64);
            let mut sum = Columns::from_fn(rows, count, |_, _| 1.0);
            add_product(&mut sum, -2.0, &left, &right);
            let cross =
                cross_product(&Columns::from_fn(inner, rows, |i, j| left.column(i)[j]), &right);
            for (i, j) in (0..rows).flat_map(|i| (0..count).map(move |j| (i, j))) {
                let entry: f64 = (0..inner).map(|h| left.column(h)[i] * right.column(j)[h]).sum();
                assert_eq!((sum.column(j)[i], cross.column(j)[i]), (1.0 - 2.0 * entry, entry));
            }
        }
    }
}
