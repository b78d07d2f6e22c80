use nalgebra::{DMatrix, DVector};

use super::sampler::BlockSampler;
use super::window::Window;
use crate::covariance::wishart::{Density, Scatter};
use crate::graph::{components, default_order, Graph};
use crate::linalg::simd::FORCE_SCALAR;
use crate::linalg::{axpy, Columns, Fronts, Pattern};
use crate::random::{below, inverse_gamma, normal, streams, uniform, Rng};
use crate::runner::Control;
use crate::testing::{mean_and_error, random_decomposable};

/// The conditionals as they are defined, with dense matrices and `O(p⁴)` work.
fn dense_sweep(
    pattern: &Pattern,
    l: &mut DMatrix<f64>,
    density: &Density,
    relaxation: &[f64],
    rng: &mut Rng,
) -> DVector<f64> {
    let p = pattern.size();
    let u = DMatrix::from_fn(p, p, |u, v| density.scale(u, v));
    let n = l.clone().try_inverse().unwrap();
    let w = &n * &u * n.transpose();
    let d = DVector::from_fn(p, |v, _| {
        inverse_gamma(density.shape[v] / 2.0 - 1.0, w[(v, v)] / 2.0, rng)
    });
    let normals = Vec::from_iter((p..pattern.slot_count()).map(|_| normal(rng)));
    for v in (0..p).rev() {
        let later = pattern.later(v);
        let n = l.clone().try_inverse().unwrap();
        let omega = n.transpose() * DMatrix::from_diagonal(&d.map(f64::recip)) * &n;
        let q = omega.select_rows(later).select_columns(later) * (&n * &u * n.transpose())[(v, v)];
        let h = (&omega * &u * n.row(v).transpose()).select_rows(later);
        let q = q.cholesky().unwrap();
        let noise = DVector::from_fn(later.len(), |i, _| normals[pattern.below(v).start - v + i]);
        let noise = q.l().tr_solve_lower_triangular(&noise).unwrap();
        let step =
            q.solve(&h) * (1.0 + relaxation[v]) + noise * (1.0 - relaxation[v].powi(2)).sqrt();
        for (&u, step) in later.iter().zip(&step) {
            l[(u, v)] += step;
        }
    }
    d
}

/// Holds the plain sweep to the dense form, and the unrolled one to the plain, with and without
/// vector instructions. Returns the most vertices that a front held beyond the later neighbours.
fn compare_sweeps(graph: &Graph, order: &[usize], case: usize, rng: &mut Rng) -> usize {
    let mut most_others = 0;
    for component in components(graph, order).unwrap() {
        let (pattern, p) = (&component.pattern, component.size());
        // Fewer rows than variables, none at all, and a dense scale without a diagonal part.
        let (rows, lambda) = [(p / 2, 1.0), (0, 1.0), (p + 9, 0.0), (p + 20, 0.3)][case % 4];
        let mut columns = Columns::from_fn(rows, p, |_, _| normal(rng));
        if case % 3 == 0 {
            columns = columns.triangularise(&Control::default()).unwrap().with_rows(0..rows);
        }
        let (mut scatter, other) =
            (Scatter::new(columns), Columns::from_fn(rows, p, |_, _| normal(rng)));
        let diagonal: Vec<_> = (0..p).map(|_| lambda * (0.5 + uniform(rng))).collect();
        let shape: Vec<_> = (0..p).map(|v| 2.0 * component.shape_bound(v) + 12.0).collect();
        let relaxation: Vec<_> =
            (0..p).map(|_| f64::from(case % 5 == 0) * 0.9 * uniform(rng)).collect();
        let (weight, fronts) = ([1.0, 0.37][case / 4 % 2], Fronts::new(pattern));
        let others = (0..p).map(|v| fronts.at(v).0.len() - pattern.later(v).len());
        most_others = others.fold(most_others, usize::max);
        let mut samplers = [true, false, false].map(|is_plain| {
            let mut sampler = BlockSampler::new(pattern, &fronts, rows);
            sampler.relaxation().copy_from_slice(&relaxation);
            sampler.is_plain = is_plain;
            sampler
        });
        let (mut l, mut omega) = (DMatrix::identity(p, p), DMatrix::identity(p, p));
        for sweep in 0..4 {
            if sweep == 2 {
                scatter.replace(0, |v| other.column(v));
            }
            let density = Density { diagonal: &diagonal, scatter: &scatter, weight, shape: &shape };
            let (start, mut plain) = (rng.clone(), Vec::new());
            let misfit = DMatrix::from_fn(p, p, |u, v| scatter.product(u, v)).dot(&omega);
            let d = dense_sweep(pattern, &mut l, &density, &relaxation, rng);
            let sigma = &l * DMatrix::from_diagonal(&d) * l.transpose();
            omega = sigma.clone().try_inverse().unwrap();
            for (index, sampler) in samplers.iter_mut().enumerate() {
                FORCE_SCALAR.set(index == 2);
                let found = sampler.sweep(&density, Some(&mut start.clone())).unwrap();
                FORCE_SCALAR.set(false);
                assert!((found - misfit).abs() <= 1e-8 * misfit, "case {case}");
                let mut slots = vec![0.0; pattern.slot_count()];
                sampler.covariance(&mut slots);
                if index == 0 {
                    plain.clone_from(&slots);
                }
                for ((position, value), plain) in pattern.positions().zip(slots).zip(&plain) {
                    let gap = (value - sigma[position]).abs().max((value - plain).abs());
                    assert!(gap < 1e-10 * sigma.max(), "case {case}, sampler {index}");
                }
                for (v, expected) in omega.diagonal().iter().enumerate() {
                    assert!((sampler.precision_and_pivot(v).0 / expected - 1.0).abs() < 1e-8);
                }
            }
        }
    }
    most_others
}

#[test]
fn the_sweeps_agree_on_decomposable_graphs() {
    let mut most_others = 0;
    for (case, mut rng) in streams(1).take(160).enumerate() {
        let graph = random_decomposable(4 + case % 37, 1 + case % 7 + case % 2 * 4, &mut rng);
        most_others =
            most_others.max(compare_sweeps(&graph, &default_order(&graph), case, &mut rng));
    }
    assert!(most_others >= 3, "fronts must hold vertices that wait for another subtree");
}

#[test]
fn the_sweeps_agree_on_bands_and_trees() {
    for (case, mut rng) in streams(2).take(72).enumerate() {
        let (p, width) = (20 + case % 13, 1 + case % 7);
        let band = (0..p).flat_map(|v| (v + 1..p.min(v + width + 1)).map(move |u| (v, u)));
        compare_sweeps(&Graph::new(p, band), &Vec::from_iter(0..p), case, &mut rng);
        let reach = [2, 4, 9, 50][case / 4 % 4];
        let tree = Graph::new(
            p,
            Vec::from_iter((1..p).map(|v| (v - 1 - below(v.min(reach), &mut rng), v))),
        );
        compare_sweeps(&tree, &default_order(&tree), case, &mut rng);
    }
}

/// The window is the middle of a path, with a leaf below it and a triangle above.
#[test]
fn tempered_transitions_match_quadrature_given_the_rest() {
    let edges = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (4, 6), (5, 6)];
    let pattern = &Graph::new(7, edges).pattern();
    let (rng, fronts, control) =
        (&mut streams(3).next().unwrap(), Fronts::new(pattern), Control::default());
    let common = Vec::from_iter((0..30).map(|_| normal(rng)));
    let noise = [3.0, 0.45, 0.2, 0.3, 0.45, 1.0, 1.0];
    let scatter = Scatter::new(Columns::from_fn(30, 7, |i, v| common[i] + noise[v] * normal(rng)));
    let (diagonal, shape) =
        ([0.3, 0.2, 0.4, 0.1, 0.3, 0.5, 0.2], [35.0, 37.0, 36.0, 38.0, 37.0, 37.0, 39.0]);
    let density = Density { diagonal: &diagonal, scatter: &scatter, weight: 0.9, shape: &shape };
    let mut sweep = BlockSampler::new(pattern, &fronts, 30).state;
    let (first, second) = (pattern.slot(2, 1), pattern.slot(3, 2));
    for (u, v, l) in [(1, 0, 0.05), (4, 3, 0.9), (5, 4, 0.1), (6, 4, -0.1), (6, 5, 0.4)] {
        sweep.factor[pattern.slot(u, v)] = l;
    }
    sweep.factor[pattern.diagonal(4)] = 0.5;

    let u = DMatrix::from_fn(7, 7, |u, v| density.scale(u, v));
    let log_density = |a: f64, b: f64| {
        let mut l = DMatrix::identity(7, 7);
        for (slot, position) in pattern.positions().enumerate().filter(|(_, (u, v))| u != v) {
            l[position] = if slot == first {
                a
            } else if slot == second {
                b
            } else {
                sweep.factor[slot]
            };
        }
        let n = l.try_inverse().unwrap();
        let w = &n * &u * n.transpose();
        let term = |v: usize| match v {
            1..=3 => (0.5 * shape[v] - 1.0) * w[(v, v)].ln(),
            _ => 0.5 * w[(v, v)] / sweep.factor[pattern.diagonal(v)],
        };
        -(0..7).map(term).sum::<f64>()
    };
    let grid =
        (0..150 * 150).map(|i| (f64::from(i / 150) / 50.0 - 1.0, f64::from(i % 150) / 50.0 - 1.0));
    let grid = Vec::from_iter(grid.map(|(a, b)| (a, b, log_density(a, b))));
    let top = grid.iter().map(|point| point.2).fold(f64::NEG_INFINITY, f64::max);
    let statistics = |a: f64, b: f64| [a, b, a * a, b * b];
    let (mut expected, mut mass) = ([0.0; 4], 0.0);
    for &(a, b, height) in &grid {
        axpy((height - top).exp(), &statistics(a, b), &mut expected);
        mass += (height - top).exp();
    }

    sweep.go_up(&density);
    let (window, mut work, mut batches) = (Window(vec![1, 2, 3]), [0.0; 7], [[0.0; 4]; 40]);
    for draw in 0..40_000 {
        window.visit(&mut sweep, &mut work, &density, rng, &control).unwrap();
        let found = statistics(sweep.factor[first], sweep.factor[second]);
        axpy(1e-3, &found, &mut batches[draw / 1000]);
    }
    for (at, expected) in expected.iter().enumerate() {
        let (mean, error) = mean_and_error(batches.map(|batch| batch[at]));
        assert!(error < 0.01 && (mean - expected / mass).abs() < 4.0 * error, "statistic {at}");
    }
    // The visits kept the moments current.
    let kept = sweep.residuals.moments.clone();
    sweep.go_up(&density);
    assert!(kept.iter().zip(&sweep.residuals.moments).all(|(a, b)| (a - b).abs() < 1e-12));
}
