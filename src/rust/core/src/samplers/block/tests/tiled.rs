//! Some tiles arise only in graphs too large for the dense form. They are set against one tile,
//! which has been set against that.

use super::*;

/// One component with its data, and the state that both samplers start from.
struct Case {
    component: Component,
    root: Root,
    diagonal: Vec<f64>,
    factor: Vec<f64>,
}

impl Case {
    fn new(graph: &Graph, order: &[usize], root: Root) -> Self {
        let component = components(graph, order).unwrap().remove(0);
        let factor = component.pattern.positions().map(|(u, v)| f64::from(u == v)).collect();
        Self { diagonal: vec![1.0; component.size()], component, root, factor }
    }

    fn band(width: usize, root: Root) -> Self {
        let p = root.columns.count();
        let edges = (0..p).flat_map(|v| (v + 1..p.min(v + width + 1)).map(move |u| (v, u)));
        Self::new(&Graph::new(p, edges), &Vec::from_iter(0..p), root)
    }

    /// Entries of `L` near 1 in size carry the start of a tile through to its end.
    fn with_long_memory(mut self, rng: &mut Rng) -> Self {
        for v in 0..self.component.size() - 1 {
            let sign = if uniform(rng) < 0.5 { -1.0 } else { 1.0 };
            self.factor[self.component.pattern.below(v).start] = sign * (1.0 - 0.01 * uniform(rng));
        }
        self
    }

    /// The same problem with each variable multiplied by its unit.
    fn in_units(mut self, unit: impl Fn(usize) -> f64) -> Self {
        for v in 0..self.component.size() {
            self.root.columns.column_mut(v).iter_mut().for_each(|x| *x *= unit(v));
            self.diagonal[v] *= unit(v).powi(2);
        }
        self.root.measure();
        for ((u, v), l) in self.component.pattern.positions().zip(&mut self.factor) {
            *l *= unit(u) / unit(v);
        }
        self
    }

    /// `L` and `D` after some sweeps, and the tiles.
    fn run(&self, tile_size: usize, sweeps: usize, mut rng: Rng) -> (Vec<f64>, Vec<tiles::Tile>) {
        let Self { component, root, diagonal, factor } = self;
        let (plan, rows) = (Plan::new(&component.pattern), root.columns.rows());
        let shape = (0..component.size()).map(|v| 2.0 * component.shape_bound(v) + rows as f64);
        let density = Density { diagonal, root, weight: 1.0, shape: &Vec::from_iter(shape) };
        let mut sampler = BlockSampler::with_tiles(&plan, rows, tile_size);
        sampler.factor.copy_from_slice(factor);
        (0..sweeps).for_each(|_| sampler.sweep(&density, &mut rng).unwrap());
        (sampler.factor, sampler.tiling.tiles)
    }

    /// Asserts that tiles change nothing, with entries in units of their `D`, and returns them.
    fn compare(&self, tile_size: usize, sweeps: usize, rng: &Rng) -> Vec<tiles::Tile> {
        let pattern = &self.component.pattern;
        let (whole, _) = self.run(pattern.size(), sweeps, rng.clone());
        let (tiled, tiles) = self.run(tile_size, sweeps, rng.clone());
        let d = |v| whole[pattern.diagonal(v)];
        for ((u, v), (a, b)) in pattern.positions().zip(whole.iter().zip(&tiled)) {
            let unit = if u == v { 0.0 } else { (d(u) / d(v)).sqrt() };
            assert!((a - b).abs() < 1e-10 * (unit + a.abs()), "{a} and {b} at ({u}, {v})");
        }
        tiles
    }
}

/// The widths of the branches of each tile that has bases.
fn open_widths(tiles: &[tiles::Tile]) -> impl Iterator<Item = Vec<usize>> + '_ {
    tiles.iter().filter(|tile| !tile.bases.is_empty()).map(branch_widths)
}

fn large_tree(p: usize, case: usize, rng: &mut Rng) -> Graph {
    match case % 5 {
        // A comb, whose teeth are too short to start tiles, so that tiles end within them.
        0 => Graph::new(p, (1..p).map(|v| (if v % 7 == 0 { v - 7 } else { v - 1 }, v))),
        kind => random_tree(p, [1, 3, 30, p][kind - 1], rng),
    }
}

#[test]
fn tiles_do_not_change_the_draws_on_large_trees() {
    let mut forked = 0;
    for (case, mut rng) in streams(4).take(60).enumerate() {
        let p = 1500;
        let graph = large_tree(p, case, &mut rng);
        let root = random_root(10 + case, p, case % 2 == 0, &mut rng);
        let tree = Case::new(&graph, &default_order(&graph), root).with_long_memory(&mut rng);
        // Along a path, the largest tiles are long enough for weights to vanish.
        let tiles = tree.compare([40, 150, 600][case % 3], 4, &rng);
        forked += open_widths(&tiles).filter(|widths| widths.len() > 1).count();
    }
    assert!(forked >= 20, "open tiles must have several branches");
}

#[test]
fn tiles_do_not_change_the_draws_on_long_bands() {
    for (case, mut rng) in streams(5).take(30).enumerate() {
        let (width, root) = (1 + case % 5, random_root(30 + case, 900, case % 2 == 0, &mut rng));
        let band = Case::band(width, root).with_long_memory(&mut rng);
        let tiles = band.compare([40, 150, 400][case % 3], 4, &rng);
        let expected = if width <= plan::SMALL { vec![width] } else { Vec::new() };
        assert_eq!(open_widths(&tiles).next(), Some(expected));
    }
}

/// Each vertex joins `width` of the clique that its parent in the tree completed.
fn thicken(tree: &Graph, width: usize, rng: &mut Rng) -> Graph {
    let (mut cliques, mut edges) = (vec![vec![0]], Vec::new());
    for v in 1..tree.size() {
        let mut clique = cliques[tree.earlier(v)[0]].clone();
        while clique.len() > width {
            clique.remove(below(clique.len(), rng));
        }
        edges.extend(clique.iter().map(|&u| (u, v)));
        clique.push(v);
        cliques.push(clique);
    }
    Graph::new(tree.size(), edges)
}

#[test]
fn tiles_do_not_change_the_draws_on_trees_of_cliques() {
    let mut forked = [0; plan::SMALL + 1];
    for (case, mut rng) in streams(6).take(80).enumerate() {
        let (p, width) = (1500, 2 + case % 4);
        let graph = thicken(&large_tree(p, case, &mut rng), width, &mut rng);
        let root = random_root(30 + case % 17, p, case % 7 == 0, &mut rng);
        let size = [40, 150, 300][case % 3];
        let tiles = Case::new(&graph, &default_order(&graph), root).compare(size, 4, &rng);
        for widths in open_widths(&tiles).filter(|widths| widths.len() > 1) {
            forked[widths[0]] += 1;
        }
    }
    assert!(!forked[2..].contains(&0), "open tiles must have several branches of each width");
}

/// A tiny weight on a long column is not negligible, and a short column can have a huge weight.
#[test]
fn tiles_do_not_change_the_draws_when_columns_differ_in_length() {
    for (case, mut rng) in streams(7).take(12).enumerate() {
        let band = Case::band(1 + case % 3, random_root(40, 400, false, &mut rng));
        let step: f64 = if case % 2 == 0 { 0.5 } else { 2.0 };
        let band = band.with_long_memory(&mut rng).in_units(|v| step.powi(v as i32 - 200));
        band.compare(150, 4, &rng);
    }
}

/// A column that repeats the one before has a tiny residual, and `L` a huge entry below it.
#[test]
fn tiles_do_not_change_the_variances_after_a_repeated_column() {
    for (case, mut rng) in streams(8).take(6).enumerate() {
        let mut path = Case::band(1, random_root(40, 300, false, &mut rng));
        for v in (case..298).step_by(7) {
            let column = path.root.columns.column(v).to_vec();
            path.root.columns.column_mut(v + 1).copy_from_slice(&column);
            path.factor[path.component.pattern.below(v).start] = 1.0;
            path.factor[path.component.pattern.below(v + 1).start] = 1e20;
        }
        path.root.measure();
        path.diagonal.fill(1e-40);
        path.compare(50, 1, &rng);
    }
}
