//! Tempered transitions (Neal 1996) on the edges of a small subtree.
//!
//! With its `D` integrated out, minus their log density is `Σ (α_v/2 - 1) log W_vv`, plus a quadratic
//! in the top residual for all that lies above.

use nalgebra::SVector;

use crate::random::{gamma, normal, Rng};

/// The most vertices in a window. A change of mode also moves edges three steps away.
pub(super) const LARGEST: usize = 15;

/// It has room for each vertex, and for the pull from above.
pub(super) type Vector = SVector<f64, { LARGEST + 1 }>;

/// The greatest [`Heat`] leaves the data about the weight of this many rows, and has this blur.
const HOTTEST_ROWS: f64 = 6.0;
const HOTTEST_BLUR: f64 = 0.1;

/// With few rows the density is flat already, but is still heated by this much on the log scale.
const LEAST_SPAN: f64 = 0.5;

/// The temperatures on the way, over the squared log of the highest. About 40% are then accepted.
const STEPS: f64 = 16.0;

/// What a vertex costs at one temperature, in multiply-adds that take as long.
const NODE_WORK: usize = 1000;

#[derive(Clone, Default)]
pub(super) struct Node {
    pub(super) children: Vec<usize>,
    /// `α_v/2 - 1`, `U_vv`, and the entry of `L` at its parent.
    pub(super) shape: f64,
    pub(super) scale: f64,
    pub(super) l: f64,
    /// `e_v`, whose squared norm is `W_vv`.
    pub(super) residual: Vector,
    /// The power over `D_v`, for one sweep.
    pub(super) precision: f64,
}

/// The density is raised to a `power`, after each `W_vv` has gained the share `blur` of `U_vv`.
/// Without the blur, very close copies would stay paired at any power.
#[derive(Clone, Copy)]
struct Heat {
    power: f64,
    blur: f64,
}

impl Node {
    /// `W_vv`, blurred.
    fn squares(&self, heat: Heat) -> f64 {
        self.residual.norm_squared() + heat.blur * self.scale
    }
}

/// Minus the log density has `½ precision · |e|² + pull · e` in a residual `e`.
#[derive(Clone, Copy)]
pub(super) struct Quadratic {
    pub(super) precision: f64,
    pub(super) pull: Vector,
}

/// Children come before their parents.
#[derive(Clone)]
pub(super) struct Subtree {
    pub(super) nodes: Vec<Node>,
    pub(super) above: Quadratic,
}

impl Subtree {
    /// Minus the log density at some heat.
    fn energy(&self, heat: Heat) -> f64 {
        let (top, above) = (&self.nodes[self.nodes.len() - 1].residual, &self.above);
        let own: f64 = self.nodes.iter().map(|node| node.shape * node.squares(heat).ln()).sum();
        heat.power * (own + 0.5 * above.precision * top.norm_squared() + above.pull.dot(top))
    }

    /// The log of the highest temperature, and the number of steps to it.
    fn ladder(&self) -> (f64, usize) {
        let least = self.nodes.iter().map(|node| node.shape).fold(f64::INFINITY, f64::min);
        let span = (2.0 * least / HOTTEST_ROWS).ln().max(LEAST_SPAN);
        (span, (STEPS * span * span).ceil() as usize)
    }

    /// That of [`Self::heat_and_cool`], in multiply-adds or what takes as long.
    pub(super) fn work(&self) -> usize {
        2 * self.ladder().1 * self.nodes.len() * NODE_WORK
    }

    /// Sweeps at rising temperatures and then at falling ones. Returns the log of the acceptance
    /// ratio: the sum of what each change of temperature does to the log density.
    pub(super) fn heat_and_cool(&mut self, rng: &mut Rng) -> f64 {
        let (span, steps) = self.ladder();
        let heat = |step: usize| {
            let x = span * step as f64 / steps as f64;
            Heat { power: (-x).exp(), blur: HOTTEST_BLUR * (x.exp_m1() / span.exp_m1()).powi(3) }
        };
        let (heats, mut log_ratio) = (Vec::from_iter((0..=steps).map(heat)), 0.0);
        for pair in heats.windows(2) {
            log_ratio += self.energy(pair[0]) - self.energy(pair[1]);
            self.sweep(pair[1], false, rng);
        }
        for pair in heats.windows(2).rev() {
            self.sweep(pair[1], true, rng);
            log_ratio += self.energy(pair[1]) - self.energy(pair[0]);
        }
        log_ratio
    }

    /// Draws `D` and then each edge. Cooling must retrace the heating, so it takes the edges in
    /// reverse.
    fn sweep(&mut self, heat: Heat, is_reversed: bool, rng: &mut Rng) {
        for node in &mut self.nodes {
            node.precision = 2.0 * gamma(heat.power * node.shape, rng) / node.squares(heat);
        }
        let (precision, pull) = (heat.power * self.above.precision, heat.power * self.above.pull);
        self.descend(self.nodes.len() - 1, &Quadratic { precision, pull }, is_reversed, rng);
    }

    /// Draws the edges below `v`, where `above` is what its ancestors make of its residual.
    ///
    /// For a child `u`, `e_v = rest - l e_u`. So `v` and its ancestors add
    /// `½ precision · l² |e_u|² - l pull · e_u` to the energy, which is a quadratic both in `l` and
    /// in `e_u`.
    fn descend(&mut self, v: usize, above: &Quadratic, is_reversed: bool, rng: &mut Rng) {
        let (precision, count) =
            (above.precision + self.nodes[v].precision, self.nodes[v].children.len());
        for index in 0..count {
            let u = self.nodes[v].children[if is_reversed { count - 1 - index } else { index }];
            let rest = self.nodes[v].residual + self.nodes[u].l * self.nodes[u].residual;
            let pull = precision * rest + above.pull;
            if !is_reversed {
                self.draw_edge(u, precision, &pull, rng);
            }
            if !self.nodes[u].children.is_empty() {
                let l = self.nodes[u].l;
                let above = Quadratic { precision: l * l * precision, pull: -l * pull };
                self.descend(u, &above, is_reversed, rng);
            }
            if is_reversed {
                self.draw_edge(u, precision, &pull, rng);
            }
            self.nodes[v].residual = rest - self.nodes[u].l * self.nodes[u].residual;
        }
    }

    /// `l` is normal, with the variance `1 / (precision |e_u|²)` and that times `pull · e_u` as its
    /// mean.
    fn draw_edge(&mut self, u: usize, precision: f64, pull: &Vector, rng: &mut Rng) {
        let node = &mut self.nodes[u];
        let variance = 1.0 / (precision * node.residual.norm_squared());
        node.l = variance * pull.dot(&node.residual) + variance.sqrt() * normal(rng);
    }
}
