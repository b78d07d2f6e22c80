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

fn strided_mut(
    values: &mut [f64],
    size: (usize, usize),
    stride: usize,
) -> DMatrixViewMut<'_, f64, Dyn, Dyn> {
    DMatrixViewMut::from_slice_with_strides_mut(values, size.0, size.1, 1, stride)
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
        strided_mut(target, (rows, count), stride).gemm(factor, &left, &panel, 1.0);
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

/// `left · right`.
pub(crate) fn product(left: &Columns, right: &Columns) -> Columns {
    let mut product = Columns::zeros(left.rows(), right.count());
    add_product(&mut product, 1.0, left, right);
    product
}

/// `left · right'`. The result is small beside the columns that it sums over, so those are shared out.
pub(crate) fn outer_product(left: &Columns, right: &Columns) -> Columns {
    let (rows, count, inner) = (left.rows(), right.rows(), left.count());
    let width = (PANEL_WORK / (rows * count).max(1)).max(256);
    let panel = |first: usize| {
        let (mut part, width) = (Columns::zeros(rows, count), width.min(inner - first));
        if rows.min(count).min(width) < SMALLEST_BLOCKED {
            for j in 0..count {
                let term = |i| (-right.column(first + i)[j], left.padded(first + i));
                subtract_terms(part.padded_mut(j), width, term);
            }
            return part;
        }
        let [own, other] = [left, right].map(|x| &x.values()[first * x.stride()..]);
        let own = strided(own, (rows, width), (1, left.stride()));
        let (other, stride) = (strided(other, (width, count), (right.stride(), 1)), part.stride());
        strided_mut(part.values_mut(), (rows, count), stride).gemm(1.0, &own, &other, 1.0);
        part
    };
    if inner <= width {
        return panel(0);
    }
    let mut parts: Vec<_> = (0..inner).into_par_iter().step_by(width).map(panel).collect();
    let mut total = parts.swap_remove(0);
    parts.iter().for_each(|part| axpy(1.0, part.values(), total.values_mut()));
    total
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn products_match_their_definition_at_every_shape() {
        for (rows, inner, count) in
            [(3, 9, 7), (9, 2, 7), (11, 7, 13), (300, 290, 131), (200, 515, 90), (4, 0, 3)]
        {
            let left = Columns::from_fn(rows, inner, |i, j| ((3 * i + j) % 7) as f64);
            let right = Columns::from_fn(inner, count, |i, j| ((i + 5 * j) % 11) as f64);
            let mut sum = Columns::from_fn(rows, count, |_, _| 1.0);
            add_product(&mut sum, -2.0, &left, &right);
            let cross =
                cross_product(&Columns::from_fn(inner, rows, |i, j| left.column(i)[j]), &right);
            let transposed = Columns::from_matrix(&right.to_matrix().transpose());
            let outer = outer_product(&left, &transposed);
            for (i, j) in (0..rows).flat_map(|i| (0..count).map(move |j| (i, j))) {
                let entry: f64 = (0..inner).map(|h| left.column(h)[i] * right.column(j)[h]).sum();
                assert_eq!((sum.column(j)[i], cross.column(j)[i]), (1.0 - 2.0 * entry, entry));
                assert_eq!(outer.column(j)[i], entry);
            }
        }
    }
}
