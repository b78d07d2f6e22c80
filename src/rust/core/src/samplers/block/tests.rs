use nalgebra::{DMatrix, DVector};

use super::*;
use crate::family::Root;
use crate::graph::{components, default_order};
use crate::linalg::Pattern;
use crate::random::{normal, streams, uniform};
use crate::runner::Control;
use crate::testing::random_decomposable;

/// The conditionals as they are defined, with dense matrices and `O(p⁴)` work.
fn dense_sweep(
    pattern: &Pattern,
    l: &mut DMatrix<f64>,
    density: &Density,
    relaxation: &[f64],
    rng: &mut Rng,
) -> DVector<f64> {
    let p = pattern.size();
    let x =
        DMatrix::from_fn(density.root.columns.rows(), p, |i, v| density.root.columns.column(v)[i]);
    let u = x.transpose() * x * density.weight
        + DMatrix::from_diagonal(&DVector::from_column_slice(density.diagonal));
    let n = l.clone().try_inverse().unwrap();
    let w = &n * &u * n.transpose();
    let d = DVector::from_fn(p, |v, _| {
        inverse_gamma(density.shape[v] / 2.0 - 1.0, w[(v, v)] / 2.0, rng)
    });
    for v in (0..p).rev() {
        let later = pattern.later(v);
        let n = l.clone().try_inverse().unwrap();
        let omega = n.transpose() * DMatrix::from_diagonal(&d.map(f64::recip)) * &n;
        let q = omega.select_rows(later).select_columns(later) * (&n * &u * n.transpose())[(v, v)];
        let h = (&omega * &u * n.row(v).transpose()).select_rows(later);
        let q = q.cholesky().unwrap();
        let noise = DVector::from_fn(later.len(), |_, _| normal(rng));
        let noise = q.l().tr_solve_lower_triangular(&noise).unwrap();
        let step =
            q.solve(&h) * (1.0 + relaxation[v]) + noise * (1.0 - relaxation[v].powi(2)).sqrt();
        for (&u, step) in later.iter().zip(&step) {
            l[(u, v)] += step;
        }
    }
    d
}

#[test]
fn the_fast_sweep_equals_the_dense_one() {
    let mut deepest = 0;
    for (case, mut rng) in streams(1).take(120).enumerate() {
        let graph = random_decomposable(4 + case % 37, 1 + case % 7, &mut rng);
        for component in components(&graph, &default_order(&graph)).unwrap() {
            let (pattern, p) = (&component.pattern, component.size());
            // Fewer rows than variables, none at all, and a dense scale without a diagonal part.
            let (rows, lambda) = [(p / 2, 1.0), (0, 1.0), (p + 9, 0.0), (p + 20, 0.3)][case % 4];
            let mut columns = Columns::zeros(rows, p);
            (0..p).for_each(|v| columns.column_mut(v).fill_with(|| normal(&mut rng)));
            if case % 3 == 0 {
                columns = columns.triangularise(&Control::default()).unwrap();
            }
            let root = Root::new(columns);
            let diagonal: Vec<_> = (0..p).map(|_| lambda * (0.5 + uniform(&mut rng))).collect();
            let shape: Vec<_> = (0..p).map(|v| 2.0 * component.shape_bound(v) + 12.0).collect();
            let weight = [1.0, 0.37][case / 4 % 2];
            let density = Density { diagonal: &diagonal, root: &root, weight, shape: &shape };
            let plan = Plan::new(pattern);
            deepest = deepest.max(plan.levels.len());
            let mut fast = BlockSampler::new(&plan, root.columns.rows());
            if case % 5 == 0 {
                fast.relaxation.fill_with(|| 0.9 * uniform(&mut rng));
            }
            let mut l = DMatrix::identity(p, p);
            for _ in 0..3 {
                let d = dense_sweep(pattern, &mut l, &density, &fast.relaxation, &mut rng.clone());
                fast.sweep(&density, &mut rng).unwrap();
                let sigma = &l * DMatrix::from_diagonal(&d) * l.transpose();
                let mut slots = vec![0.0; pattern.slot_count()];
                fast.covariance(&mut slots);
                for (position, value) in pattern.positions().zip(slots) {
                    assert!((value - sigma[position]).abs() < 1e-10 * sigma.max(), "case {case}");
                }
            }
        }
    }
    assert!(deepest >= 3, "the cases must nest light subtrees");
}
