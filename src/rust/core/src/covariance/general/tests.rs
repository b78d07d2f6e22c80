use nalgebra::DMatrix;

use super::plan::{Reach, Row, RowPlan};
use super::sampler::RowSampler;
use crate::covariance::wishart::{Density, Scatter};
use crate::graph::{components, default_order, Component, Graph};
use crate::linalg::simd::FORCE_SCALAR;
use crate::linalg::Columns;
use crate::random::{below, inverse_gamma, normal, relaxed_gamma, streams, uniform, Rng};
use crate::runner::Control;

/// The conditional of some entries of a row as it is defined, with dense matrices.
fn dense_row(
    component: &Component,
    row: &Row,
    sigma: &mut DMatrix<f64>,
    u: &DMatrix<f64>,
    c: f64,
    is_relaxed: bool,
    rng: &mut Rng,
) {
    let (v, positions) = (row.vertex, Vec::from_iter(component.pattern.positions()));
    let free =
        Vec::from_iter(row.slots.iter().map(|&slot| positions[slot]).map(|(a, b)| a + b - v));
    let rest = sigma.clone().remove_row(v).remove_column(v).try_inverse().unwrap();
    let b = rest.insert_row(v, 0.0).insert_column(v, 0.0);
    let mut beta = sigma.column(v).clone_owned();
    free.iter().chain([&v]).for_each(|&w| beta[w] = 0.0);
    let mut held = -&b * &beta;
    held[v] = 1.0;
    let gram = (&b * u * &b).select_rows(&free).select_columns(&free).cholesky().unwrap();
    let cross = (&b * u * &held).select_rows(&free);
    let residual = held.dot(&(u * &held)) - cross.dot(&gram.solve(&cross));
    let (shape, old) = ((c - free.len() as f64) / 2.0 - 1.0, sigma.clone().try_inverse().unwrap());
    let (gamma, back) = match is_relaxed {
        true => {
            (residual / 2.0 / relaxed_gamma(shape, residual / 2.0 * old[(v, v)], 0.7, rng), 0.4)
        }
        false => (inverse_gamma(shape, residual / 2.0, rng), 0.0_f64),
    };
    let gap = sigma.column(v).select_rows(&free) - gram.solve(&cross);
    let before = gram.l().tr_mul(&gap) * old[(v, v)].sqrt();
    let noise =
        before.map(|z| gamma.sqrt() * ((1.0 - back * back).sqrt() * normal(rng) - back * z));
    let drawn = gram.solve(&cross) + gram.l().tr_solve_lower_triangular(&noise).unwrap();
    free.iter().zip(&drawn).for_each(|(&w, &value)| beta[w] = value);
    beta[v] = gamma + beta.dot(&(&b * &beta));
    sigma.set_column(v, &beta);
    sigma.set_row(v, &beta.transpose());
}

#[test]
fn a_sweep_on_fronts_equals_the_dense_one_and_reaches_every_entry() {
    let (control, mut narrow_cases) = (Control::default(), 0);
    for (case, mut rng) in streams(1).take(96).enumerate() {
        let size = 4 + case % 29;
        let tree = Vec::from_iter((1..size).map(|v| (v - 1 - below(v.min(4), &mut rng), v)));
        let extra = (0..case % 7 * 2).map(|_| (below(size, &mut rng), below(size, &mut rng)));
        let graph = Graph::new(size, Vec::from_iter(tree.into_iter().chain(extra)));
        let component = &components(&graph, &default_order(&graph)).unwrap()[0];
        let reach = if case % 5 == 0 { Reach::Whole } else { Reach::Narrow };
        let plan = RowPlan::new(component, reach, &control).unwrap();
        narrow_cases += usize::from(2 * plan.fronts.width < size);
        let (rows, lambda) =
            [(size / 2, 1.0), (0, 1.0), (size + 9, 0.0), (size + 20, 0.3)][case % 4];
        let scatter = Scatter::new(Columns::from_fn(rows, size, |_, _| normal(&mut rng)));
        let diagonal = Vec::from_iter((0..size).map(|_| lambda * (0.5 + uniform(&mut rng))));
        let shape = vec![3.0 * size as f64 + 9.0; size];
        let density =
            Density { diagonal: &diagonal, scatter: &scatter, weight: 0.7, shape: &shape };
        let u = DMatrix::from_fn(size, size, |a, b| density.scale(a, b));
        let mut sampler = RowSampler::new(component, &plan, rows);
        let mut sigma = DMatrix::identity(size, size);
        for sweep in 0..4 {
            let is_relaxed = sweep >= 2 && reach == Reach::Narrow;
            if is_relaxed {
                sampler.relax();
            }
            let (mut copy, before) = (rng.clone(), sampler.sigma.clone());
            for row in plan.rows.iter().rev().flatten() {
                dense_row(component, row, &mut sigma, &u, shape[0], is_relaxed, &mut copy);
            }
            FORCE_SCALAR.set(case % 3 == 0);
            sampler.sweep(&density, Some(&mut rng), &control).unwrap();
            FORCE_SCALAR.set(false);
            for (slot, position) in component.pattern.positions().enumerate() {
                assert!(
                    (sampler.sigma[slot] - sigma[position]).abs() < 1e-9 * sigma.max(),
                    "{case}"
                );
                assert!(is_relaxed || sampler.sigma[slot] != before[slot]);
            }
        }
    }
    assert!(narrow_cases >= 20, "the fronts must be narrower than the graphs");
}
