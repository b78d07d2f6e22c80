mod tiled;

use nalgebra::{DMatrix, DVector};

use super::*;
use crate::family::Root;
use crate::graph::{components, default_order, Component, Graph};
use crate::linalg::{Columns, Pattern};
use crate::random::{below, inverse_gamma, normal, streams, uniform};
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

/// Compares five sweeps on each component, and gives what `inspect` finds in each sampler.
fn compare_with_dense<T>(
    graph: &Graph,
    order: &[usize],
    case: usize,
    rng: &mut Rng,
    inspect: impl Fn(&BlockSampler) -> T,
) -> Vec<T> {
    let compare = |component: &Component| {
        let (pattern, p) = (&component.pattern, component.size());
        // Fewer rows than variables, none at all, and a dense scale without a diagonal part.
        let (rows, lambda) = [(p / 2, 1.0), (0, 1.0), (p + 9, 0.0), (p + 20, 0.3)][case % 4];
        let roots = [0, 1].map(|i| random_root(rows, p, case % 3 == i, rng));
        let diagonal: Vec<_> = (0..p).map(|_| lambda * (0.5 + uniform(rng))).collect();
        let shape: Vec<_> = (0..p).map(|v| 2.0 * component.shape_bound(v) + 12.0).collect();
        let weight = [1.0, 0.37][case / 4 % 2];
        let tile_size = [p, 1, 3, 7, 17, p, 2, 5, 11, 33, 4][case % 11];
        let plan = Plan::new(pattern);
        let mut fast = BlockSampler::with_tiles(&plan, roots[0].columns.rows(), tile_size);
        if case % 5 == 0 {
            fast.relaxation.fill_with(|| 0.9 * uniform(rng));
        }
        let mut l = DMatrix::identity(p, p);
        let mut slots = vec![0.0; pattern.slot_count()];
        let (identity, mut omega) = (fast.factor.clone(), l.clone());
        // A sweep prepares the next, which must notice new data and a new state.
        for (root, restart) in [(0, false), (0, false), (1, false), (1, false), (1, true)] {
            if restart {
                fast.set_covariance(&identity).unwrap();
                l.fill_with_identity();
                omega.fill_with_identity();
            }
            let density =
                Density { diagonal: &diagonal, root: &roots[root], weight, shape: &shape };
            let d = dense_sweep(pattern, &mut l, &density, &fast.relaxation, &mut rng.clone());
            fast.go_up(&density, rng);
            let misfit = fast.go_down(&density, rng).unwrap();
            let expected = DMatrix::from_fn(p, p, |u, v| density.root.product(u, v)).dot(&omega);
            assert!((misfit - expected).abs() <= 1e-8 * expected, "case {case}");
            let sigma = &l * DMatrix::from_diagonal(&d) * l.transpose();
            fast.covariance(&mut slots);
            for (position, value) in pattern.positions().zip(&slots) {
                assert!((value - sigma[position]).abs() < 1e-10 * sigma.max(), "case {case}");
            }
            omega = sigma.try_inverse().unwrap();
            for (value, expected) in fast.precisions.iter().zip(&omega.diagonal()) {
                assert!((value / expected - 1.0).abs() < 1e-8, "case {case}");
            }
        }
        inspect(&fast)
    };
    components(graph, order).unwrap().iter().map(compare).collect()
}

/// The number of exits of each branch.
fn branch_widths(tile: &tiles::Tile) -> Vec<usize> {
    tile.branches.as_ref().map_or(Vec::new(), branches::Branches::widths)
}

fn random_root(rows: usize, p: usize, is_triangular: bool, rng: &mut Rng) -> Root {
    let mut columns = Columns::zeros(rows, p);
    (0..p).for_each(|v| columns.column_mut(v).fill_with(|| normal(rng)));
    if is_triangular {
        columns = columns.triangularise(&Control::default()).unwrap().with_rows(rows);
    }
    Root::new(columns)
}

#[test]
fn the_fast_sweep_equals_the_dense_one() {
    let mut found = Vec::new();
    for (case, mut rng) in streams(1).take(160).enumerate() {
        let graph = random_decomposable(4 + case % 37, 1 + case % 7 + case % 2 * 4, &mut rng);
        found.extend(compare_with_dense(&graph, &default_order(&graph), case, &mut rng, |fast| {
            let closed = fast.tiling.tiles.iter().filter(|tile| tile.bases.is_empty()).count();
            (fast.plan.levels.len(), closed.min(fast.tiling.tiles.len() - closed))
        }));
    }
    assert!(found.iter().any(|case| case.0 >= 3), "the cases must nest light subtrees");
    assert!(found.iter().any(|case| case.1 >= 3), "the cases must mix closed and open tiles");
}

#[test]
fn the_fast_sweep_equals_the_dense_one_on_bands() {
    let (mut broken_slides, mut sliding_sums) = (0, 0);
    for (case, mut rng) in streams(2).take(140).enumerate() {
        // Going back from the root, the width may change, and twigs may hang from the band.
        let (twigs, length) = (case % 3, 20 + case % 13);
        let (p, mut width, mut edges) = (twigs + length, 1 + case % 7, Vec::new());
        for v in (twigs..p).rev() {
            if case % 2 == 0 && uniform(&mut rng) < 0.1 {
                width = 1 + below(width + 1, &mut rng);
            }
            edges.extend((v + 1..p.min(v + width + 1)).map(|u| (v, u)));
        }
        edges.extend((0..twigs).map(|v| (v, twigs + below(length, &mut rng))));
        let (graph, order) = (Graph::new(p, edges), Vec::from_iter(0..p));
        let (slides, sums) = compare_with_dense(&graph, &order, case, &mut rng, |fast| {
            let mut sums = fast.tiling.tiles.iter().flat_map(|tile| &tile.inner);
            (fast.plan.slides.len(), sums.any(|sum| sum.count > 1))
        })[0];
        broken_slides += usize::from(slides > 1);
        sliding_sums += usize::from(sums);
    }
    assert!(broken_slides >= 20 && sliding_sums >= 20, "the cases must use the paths for bands");
}

/// Each vertex hangs from one of the `reach` before it: 1 gives a path, and more a bushier tree.
fn random_tree(p: usize, reach: usize, rng: &mut Rng) -> Graph {
    Graph::new(p, Vec::from_iter((1..p).map(|v| (v - 1 - below(v.min(reach), rng), v))))
}

#[test]
fn the_fast_sweep_equals_the_dense_one_on_trees() {
    let mut forked = 0;
    for (case, mut rng) in streams(3).take(132).enumerate() {
        let graph = random_tree(30 + case % 17, [1, 2, 4, 9, 50][case / 3 % 5], &mut rng);
        forked += compare_with_dense(&graph, &default_order(&graph), case, &mut rng, |fast| {
            fast.tiling.tiles.iter().filter(|tile| branch_widths(tile).len() > 1).count()
        })[0];
    }
    assert!(forked >= 20, "tiles must have several branches");
}
