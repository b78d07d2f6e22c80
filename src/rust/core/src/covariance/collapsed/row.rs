//! The steps of the collapsed update, in the notation of the parent module.
//!
//! As a function of `γ`, the prior of a row and of its `k` dense partial loadings is
//!
//! ```text
//! γ^(-(exponent + k)/2) exp(-S / 2γ),    S = 1 + |Ω ψ|² + c'T⁻¹c.
//! ```

use super::prior::{Edges, LoadingPrior, Loadings, RowPrior};
use super::regressors::{Design, Penalised, Term};
use super::scores::Scores;
use crate::covariance::by_rows::{Blocks, Regression, Sparse};
use crate::covariance::step::Given;
use crate::error::Result;
use crate::linalg::{axpy, dot, outer_product, padded, Columns};
use crate::random::{accept, shuffle, slice, Rng};
use crate::runner::Control;

/// Taking a variable out of the scores loses digits as `γ / g` falls. The update neither enters nor
/// leaves the states below this, which keeps it reversible. The plain sweep reaches them.
const LEAST_SHARE: f64 = 1e-5;

/// In the warm-up, `κ` is a moving average of `γ / g` that gives the newest value this weight.
const SHARE_LEARNING_RATE: f64 = 0.05;

/// The slice for `log γ` is this many standard deviations wide, and at most the second number.
const SLICE_DEVIATIONS: f64 = 6.0;
const WIDEST_SLICE: f64 = 4.0;

/// What a term of a regression and a pair of terms cost beyond their inner products, in
/// multiply-adds that take as long.
const TERM_WORK: usize = 2500;
const PAIR_WORK: usize = 1000;

/// The rows, and the unit of each variable in which the prior's scale is the identity matrix.
pub(crate) struct Scaled<'a> {
    pub(crate) given: Given<'a>,
    pub(crate) units: &'a [f64],
}

/// One variable's parameters, given the rest.
#[derive(Default)]
struct Row {
    edges: Edges,
    /// `w_v` and `c`, both padded.
    loadings: Vec<f64>,
    partial: Vec<f64>,
    /// `γ`, `c'V c` and `S`.
    gamma: f64,
    score_variance: f64,
    prior_squares: f64,
}

/// A proposal to add or drop terms, which count from the first of the design.
#[derive(Clone, Copy)]
enum Move {
    Loading {
        term: usize,
    },
    Edge {
        term: usize,
        partner: usize,
    },
    /// The edges to a partner and to its neighbours: one joins a clique, or leaves it, as a whole.
    Set {
        partner: usize,
    },
}

struct Sweep<'a, 'b, P> {
    psi: &'a mut Sparse,
    loadings: &'a mut Loadings<'b>,
    prior: &'a mut P,
    scaled: Scaled<'a>,
    /// `X`, padded to `padded_rows`, above `W'`. So the `g` of `blocks` is `Z` above `W'Ω`.
    stacked: Columns,
    padded_rows: usize,
    blocks: Blocks,
    scores: Scores,
    regression: Regression,
    design: Design,
    /// `ε`.
    innovation: Vec<f64>,
    /// Room for one row: the dense factors' ridge, the partners to propose, the moves, the terms of
    /// a set, and the drawn coefficients.
    ridge: Vec<f64>,
    partners: Vec<usize>,
    moves: Vec<Move>,
    set: Vec<usize>,
    coefficients: Vec<f64>,
    /// In multiply-adds, or what takes as long.
    work: usize,
}

/// Redraws every row. `psi` is in the scaled units, and the loadings in those of the rows. Returns
/// the work, in multiply-adds.
pub(crate) fn sweep(
    psi: &mut Sparse,
    loadings: &mut Loadings,
    scaled: Scaled,
    prior: &mut impl RowPrior,
    rng: &mut Rng,
    control: &Control,
) -> Result<usize> {
    let mut sweep = Sweep::new(psi, loadings, scaled, prior, control)?;
    let (mut old, mut new) = (Row::default(), Row::default());
    for v in 0..sweep.stacked.count() {
        control.check()?;
        sweep.draw_row(v, &mut old, &mut new, rng);
    }
    Ok(sweep.blocks.work() + sweep.work)
}

impl<'a, 'b, P: RowPrior> Sweep<'a, 'b, P> {
    fn new(
        psi: &'a mut Sparse,
        loadings: &'a mut Loadings<'b>,
        scaled: Scaled<'a>,
        prior: &'a mut P,
        control: &Control,
    ) -> Result<Self> {
        let x = scaled.given.residuals;
        let padded_rows = padded(x.rows());
        let mut stacked = x.with_rows(0..padded_rows).above(&loadings.values);
        stacked.divide_columns(scaled.units);
        let mut blocks = Blocks::default();
        blocks.refresh(psi, &stacked, control)?;
        // `Z W` above `W'Ω W`.
        let products = outer_product(&blocks.g, &stacked.with_rows(padded_rows..stacked.rows()));
        let mut precision = products.with_rows(padded_rows..stacked.rows());
        axpy(1.0, loadings.precision.values(), precision.values_mut());
        Ok(Self {
            scores: Scores::new(&precision, products.with_rows(0..x.rows())),
            design: Design::default(),
            regression: Regression::default(),
            innovation: vec![0.0; padded_rows],
            ridge: Vec::new(),
            partners: Vec::new(),
            moves: Vec::new(),
            set: Vec::new(),
            coefficients: Vec::new(),
            work: 0,
            psi,
            loadings,
            prior,
            scaled,
            stacked,
            padded_rows,
            blocks,
        })
    }

    fn draw_row(&mut self, v: usize, old: &mut Row, new: &mut Row, rng: &mut Rng) {
        let Some(variance) = self.take_out(v, old) else {
            return;
        };
        // 1. At a fixed `g`, propose the zeros and the coefficients, with `κ g` for `γ` in the
        // prior.
        let share = self.typical_share(v, old.gamma / variance);
        let present = self.list_terms(v, old, share, rng);
        self.toggle_terms(v, present, variance, share, rng);
        self.draw_coefficients(variance, new, rng);

        // 2. Accept on the ratio of the true prior to that stand-in.
        let power = 0.5 * (self.prior.exponent(v) + self.loadings.dense_variances.len() as f64);
        let log_prior =
            |row: &Row, gamma: f64| -power * gamma.ln() - 0.5 * row.prior_squares / gamma;
        let log_weight =
            |row: &Row| log_prior(row, row.gamma) + 0.5 * row.prior_squares / (share * variance);
        let (mut row, mut remainder) = (&*old, self.log_remainder(v, old, old.gamma));
        if new.gamma > LEAST_SHARE * variance {
            let new_remainder = self.log_remainder(v, new, new.gamma);
            if accept(log_weight(new) + new_remainder - log_weight(old) - remainder, rng) {
                (row, remainder) = (new, new_remainder);
            }
        }

        // 3. Draw `γ` given `c` and `ψ`, by a slice step on its log. The remainder may refuse that.
        self.find_innovation(v, row);
        let (squares, df) = (dot(&self.innovation, &self.innovation), self.scaled.given.df);
        let log_density = |log_gamma: f64| {
            let gamma = log_gamma.exp();
            let variance = gamma + row.score_variance;
            if gamma <= LEAST_SHARE * variance {
                return f64::NEG_INFINITY;
            }
            log_prior(row, gamma) + log_gamma - 0.5 * (df * variance.ln() + squares / variance)
        };
        let width = (SLICE_DEVIATIONS * (2.0 / df).sqrt() / share).min(WIDEST_SLICE);
        let drawn = slice(row.gamma.ln(), width, log_density, rng).exp();
        let is_kept = accept(self.log_remainder(v, row, drawn) - remainder, rng);
        self.put_back(v, row, if is_kept { drawn } else { row.gamma });
    }

    /// Moves `v` from `Ψ` and the scores into `row`, and returns `g`. Returns none, with nothing
    /// changed, below the least share.
    fn take_out(&mut self, v: usize, row: &mut Row) -> Option<f64> {
        // While `v` is in, its column of `blocks.g` is `e` above `c`, over `γ`.
        let gamma = 1.0 / self.blocks.precision(v);
        let (residuals, partial) = self.blocks.g.padded(v).split_at(self.padded_rows);
        row.partial.clear();
        row.partial.extend(partial.iter().map(|x| x * gamma));
        // Also, `γ - c'V c` is then `γ² / g`.
        let share = 1.0 - self.scores.variance_of(&row.partial) / gamma;
        if share.is_nan() || share <= LEAST_SHARE {
            return None;
        }
        self.innovation.iter_mut().zip(residuals).for_each(|(e, x)| *e = x * gamma);
        self.scores.take_from(&row.partial, &mut self.innovation);
        self.scores.observe(&self.innovation, -gamma * share);

        let edge_squares = gamma * gamma * self.blocks.squared_inverse_entry(v, v);
        (row.gamma, row.score_variance) = (gamma, gamma / share - gamma);
        row.prior_squares = edge_squares + self.dense_squares(&row.partial);
        self.stacked.padded(v)[self.padded_rows..].clone_into(&mut row.loadings);
        let Edges { neighbours, covariances } = &mut row.edges;
        neighbours.clear();
        covariances.clear();
        for &(u, covariance) in &self.psi.edges[v] {
            neighbours.push(u);
            covariances.push(covariance);
        }
        self.blocks.take_row(v);
        self.psi.isolate(v);
        Some(gamma / share)
    }

    /// `κ`, which learns from the `present` share in the warm-up, and when it has no value yet.
    fn typical_share(&mut self, v: usize, present: f64) -> f64 {
        let share = &mut self.loadings.typical_shares[v];
        if *share == 0.0 {
            *share = present;
        } else if self.loadings.is_learning {
            *share += SHARE_LEARNING_RATE * (present - *share);
        }
        *share
    }

    /// Fills the design with the terms of `row` and then those that it may gain, and lists the
    /// moves among them. Returns the number of the first kind.
    fn list_terms(&mut self, v: usize, row: &Row, share: f64, rng: &mut Rng) -> usize {
        let (terms, neighbours) = (&mut self.design.terms, &row.edges.neighbours);
        self.prior.list_partners(v, neighbours, &mut self.partners, rng);
        let (unit, edge_slab) = (self.scaled.units[v], self.prior.slab());
        let loading_prior = |h: usize| (self.loadings.stated_prior)(h, v);
        let loading_term = |h: usize| match loading_prior(h) {
            LoadingPrior::Zero => None,
            LoadingPrior::Stated(slab) | LoadingPrior::Optional(slab) => {
                Some((Term::Loading(h), slab.in_units(unit)))
            }
        };
        let stated = 0..self.loadings.stated_count();
        terms.clear();
        terms.extend(neighbours.iter().map(|&u| (Term::Edge(u), edge_slab)));
        terms.extend(stated.clone().filter(|&h| row.loadings[h] != 0.0).filter_map(loading_term));
        let present = terms.len();
        terms.extend(stated.filter(|&h| row.loadings[h] == 0.0).filter_map(loading_term));
        let new_partners = self.partners.iter().filter(|&&u| u != v && !neighbours.contains(&u));
        terms.extend(new_partners.map(|&u| (Term::Edge(u), edge_slab)));

        self.moves.clear();
        for (term, &(kind, _)) in terms.iter().enumerate() {
            match kind {
                Term::Loading(h) if matches!(loading_prior(h), LoadingPrior::Optional(_)) => {
                    self.moves.push(Move::Loading { term });
                }
                Term::Edge(partner) if self.partners.contains(&partner) => {
                    self.moves.push(Move::Edge { term, partner });
                    let has_neighbours = !self.psi.edges[partner].is_empty();
                    if has_neighbours && self.prior.is_always_proposed(self.psi, v, partner) {
                        self.moves.push(Move::Set { partner });
                    }
                }
                _ => {}
            }
        }
        // The prior `Normal(0, κ g T)` adds `1 / κT` to the Gram matrix.
        self.ridge.clear();
        self.ridge.extend(self.loadings.dense_variances.iter().map(|t| 1.0 / (share * t)));
        let response = &self.stacked.padded(v)[..self.padded_rows];
        self.design.fill(&self.scores, &self.blocks, response, &self.ridge);
        // A term takes its products with the factors, and a row about ten more such passes. Each
        // term is also bordered on those that are present.
        let (terms, rows) = (self.design.terms.len(), self.stacked.rows());
        self.work += (terms + 10) * (rows * self.loadings.values.rows() / 2 + TERM_WORK);
        self.work += terms * present * (2 * rows + PAIR_WORK);
        present
    }

    /// Starts the regression on the `present` terms, and toggles cross-loadings and edges. The
    /// moves come in a random order, since the Metropolis test needs a proposal that is reversible.
    fn toggle_terms(&mut self, v: usize, present: usize, variance: f64, share: f64, rng: &mut Rng) {
        let regressors = &Penalised { design: &self.design, blocks: &self.blocks, share };
        let (regression, terms, psi) = (&mut self.regression, &self.design.terms, &*self.psi);
        regression.start(variance);
        (0..present).for_each(|index| regression.push(index, regressors));
        shuffle(&mut self.moves, rng);
        let is_edge = |index: usize| matches!(terms[index].0, Term::Edge(_));
        for &step in &self.moves {
            match step {
                Move::Loading { term } => {
                    regression.toggle(term, 0.0, regressors, rng);
                }
                Move::Edge { term, partner } => {
                    let others = regression.members.iter().filter(|&&i| i != term && is_edge(i));
                    if let Some(log_hastings) =
                        self.prior.log_hastings(psi, v, partner, others.count())
                    {
                        let log_odds = regression.toggle(term, log_hastings, regressors, rng);
                        self.prior.note_odds(v, partner, log_odds);
                    }
                }
                Move::Set { partner } => {
                    let (set, members) = (&mut self.set, psi.neighbours(partner).chain([partner]));
                    set.clear();
                    for u in members.filter(|&u| self.prior.is_always_proposed(psi, v, u)) {
                        set.extend(terms.iter().position(|&(term, _)| term == Term::Edge(u)));
                    }
                    let others =
                        regression.members.iter().filter(|&&i| !set.contains(&i) && is_edge(i));
                    if set.len() > 1 && others.count() + set.len() <= self.prior.largest_degree() {
                        regression.toggle_set(set, regressors, rng);
                    }
                }
            }
        }
    }

    /// Fills `row` with a draw from the regression, at this `g`.
    fn draw_coefficients(&mut self, variance: f64, row: &mut Row, rng: &mut Rng) {
        let (stated, factors) = (self.loadings.stated_count(), self.loadings.values.rows());
        let (Row { edges, loadings, partial, .. }, members) = (&mut *row, &self.regression.members);
        edges.neighbours.clear();
        edges.covariances.clear();
        partial.clear();
        partial.resize(padded(factors), 0.0);
        self.regression.draw(&mut self.coefficients, rng);
        for (&index, &coefficient) in members.iter().zip(&self.coefficients) {
            match self.design.terms[index].0 {
                Term::Loading(h) => partial[h] = coefficient,
                Term::Edge(u) => {
                    edges.neighbours.push(u);
                    edges.covariances.push(coefficient);
                }
            }
        }
        let dense = self.design.draw_dense(members, &self.coefficients, variance.sqrt(), rng);
        partial[stated..factors].copy_from_slice(dense);
        // `w_v = c + W'Ω ψ`. A stated factor's coefficient was the first, and a dense one's the
        // second.
        loadings.clone_from(partial);
        for (&u, &covariance) in edges.neighbours.iter().zip(&edges.covariances) {
            let solved = &self.blocks.g.column(u)[self.padded_rows..];
            axpy(-covariance, &solved[..stated], partial);
            axpy(covariance, &solved[stated..], &mut loadings[stated..]);
        }
        let edge_squares = quadratic_form(edges, |u, w| self.blocks.squared_inverse_entry(u, w));
        row.prior_squares = 1.0 + edge_squares + self.dense_squares(&row.partial);
        row.score_variance = self.scores.variance_of(&row.partial);
        row.gamma = variance - row.score_variance;
    }

    /// `c'T⁻¹c`.
    fn dense_squares(&self, partial: &[f64]) -> f64 {
        let dense = partial[self.loadings.stated_count()..].iter();
        dense.zip(self.loadings.dense_variances).map(|(c, variance)| c * c / variance).sum()
    }

    fn log_remainder(&mut self, v: usize, row: &Row, gamma: f64) -> f64 {
        // `Ψ_vv = γ + ψ'Ω ψ`.
        let variance = gamma + quadratic_form(&row.edges, |u, w| self.blocks.inverse_entry(u, w));
        self.prior.log_remainder(self.psi, v, &row.edges, variance)
    }

    /// `ε = x_v - Z ψ - M c`.
    fn find_innovation(&mut self, v: usize, row: &Row) {
        self.innovation.copy_from_slice(&self.stacked.padded(v)[..self.padded_rows]);
        for (&u, &covariance) in row.edges.neighbours.iter().zip(&row.edges.covariances) {
            axpy(-covariance, &self.blocks.g.padded(u)[..self.padded_rows], &mut self.innovation);
        }
        self.scores.take_from(&row.partial, &mut self.innovation);
    }

    /// The innovation must be that of `row`.
    fn put_back(&mut self, v: usize, row: &Row, gamma: f64) {
        let variance = gamma + self.scores.variance_of(&row.partial);
        self.scores.observe(&self.innovation, variance);
        self.stacked.padded_mut(v)[self.padded_rows..].copy_from_slice(&row.loadings);
        let in_rows_units = self.loadings.values.column_mut(v).iter_mut().zip(&row.loadings);
        in_rows_units.for_each(|(loading, scaled)| *loading = scaled * self.scaled.units[v]);
        let Edges { neighbours, covariances } = &row.edges;
        self.psi.variances[v] =
            self.blocks.put_row(v, self.stacked.padded(v), neighbours, covariances, gamma);
        neighbours.iter().zip(covariances).for_each(|(&u, &value)| self.psi.join(u, v, value));
    }
}

/// `ψ'Q ψ`, for the covariances `ψ` of the `edges` and the symmetric matrix `Q` with these entries.
fn quadratic_form(edges: &Edges, entry: impl Fn(usize, usize) -> f64) -> f64 {
    let mut total = 0.0;
    for (i, (&u, x)) in edges.neighbours.iter().zip(&edges.covariances).enumerate() {
        let earlier = edges.neighbours[..i].iter().zip(&edges.covariances);
        total += x * (x * entry(u, u) + 2.0 * earlier.map(|(&w, y)| y * entry(u, w)).sum::<f64>());
    }
    total
}
