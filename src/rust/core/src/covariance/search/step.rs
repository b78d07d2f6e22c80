//! One sweep of a search, and its warm-up.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::collapsed::SearchedRows;
use super::partition::Partition;
use super::prior::{Prior, PRIOR_EXPONENT};
use super::rows::{RowUpdate, Target};
use super::settings::{EdgePrior, SearchSettings};
use crate::covariance::collapsed::{self, Loadings};
use crate::covariance::factorised::{Factorised, Structure};
use crate::covariance::saved::Saved;
use crate::covariance::step::{CovarianceStep, Given, Stage};
use crate::error::{Error, Result};
use crate::linalg::dot;
use crate::random::Rng;
use crate::runner::Control;

/// The moves on whole cliques in each sweep, and in the annealing before the first.
const CLIQUE_MOVES_A_VERTEX: usize = 1;
const WARM_START_MOVES_A_VERTEX: usize = 100;

/// That annealing begins where the data have the weight of this many rows.
const HOTTEST_ROWS: f64 = 10.0;

/// A first variance has so many rows' worth of variance 1 added, which keeps it above zero.
const STARTING_ROWS: f64 = 0.1;

/// Under the flat prior the warm-up begins with edges this much cheaper on the log scale, to let
/// dense modes form. The discount falls to zero over so many tenths of it.
const EDGE_DISCOUNT: f64 = 4.0;
const DISCOUNT_TENTHS: usize = 6;

/// The likely pairs are chosen afresh after these tenths of the warm-up.
const SCREENINGS: [usize; 3] = [0, 2, 5];

/// Up to this size, a graph with more edges than vertices takes longer to order than to factor whole.
const MOST_HELD_WHOLE: usize = 48;

/// What a proposal and a row cost beyond their inner products, in multiply-adds that take as long.
const PROPOSAL_WORK: usize = 1000;
const ROW_WORK: usize = 20_000;

pub(crate) struct Search<'a> {
    settings: &'a SearchSettings,
    rows: RowUpdate,
    prior: Prior,
    is_started: bool,
    positions: Vec<(usize, usize)>,
    values: Vec<f64>,
    /// That of the complete graph, once it has been needed.
    whole: Option<Arc<Structure>>,
    work: usize,
}

impl<'a> Search<'a> {
    pub(crate) fn new(settings: &'a SearchSettings) -> Self {
        let (rows, prior) = (RowUpdate::new(settings), Prior::new(settings));
        Self {
            settings,
            rows,
            prior,
            is_started: false,
            positions: Vec::new(),
            values: Vec::new(),
            whole: None,
            work: 0,
        }
    }

    /// The numbers that a chain works in while its components have up to `largest` vertices.
    pub(crate) fn working_numbers(size: usize, rows: usize, largest: usize) -> usize {
        size * (4 * rows + 400) + 4 * largest * largest
    }

    /// Begins at variances of the size of the residuals'.
    fn start(&mut self, given: Given) {
        for v in 0..given.residuals.count() {
            let column = given.residuals.column(v);
            let variance = (dot(column, column) + STARTING_ROWS) / (given.df + STARTING_ROWS);
            match self.settings.prior {
                EdgePrior::Flat { .. } => self.rows.psi.variances[v] = variance,
                EdgePrior::Learned { .. } => self.prior.scales[v] = variance.sqrt(),
            }
        }
    }

    /// Simulated annealing over the graphs of disjoint cliques, with powers that rise
    /// geometrically.
    fn anneal_cliques(&mut self, target: Target, rng: &mut Rng, control: &Control) -> Result<()> {
        let RowUpdate { psi, candidates, .. } = &mut self.rows;
        let count = WARM_START_MOVES_A_VERTEX * target.x.count();
        let hottest = (HOTTEST_ROWS / target.exponent).min(1.0);
        let powers = (0..count).map(|i| hottest.powf(1.0 - i as f64 / count as f64));
        Partition::new(target, psi).reshuffle(powers, candidates, rng, control)
    }

    fn edge_discount(&self, stage: Stage) -> f64 {
        let end = stage.after_tenths(DISCOUNT_TENTHS);
        match self.settings.prior {
            EdgePrior::Flat { .. } if stage.sweep < end => {
                EDGE_DISCOUNT * (1.0 - (stage.sweep + 1) as f64 / end as f64)
            }
            _ => 0.0,
        }
    }
}

impl CovarianceStep for Search<'_> {
    fn draw(
        &mut self,
        given: Given,
        stage: Stage,
        rng: &mut Rng,
        control: &Control,
    ) -> Result<bool> {
        let is_first = !std::mem::replace(&mut self.is_started, true);
        if is_first {
            self.start(given);
        }
        let mut scaled = given.residuals.clone();
        scaled.divide_columns(&self.prior.scales);
        let (settings, x, p) = (self.settings, &scaled, scaled.count());
        let (exponent, slab) = (given.df + PRIOR_EXPONENT, self.prior.slab(settings));
        let mut target = Target { settings, x, exponent, slab };

        // 1. Whatever this stage of the warm-up adds.
        self.rows.is_learning = stage.is_warmup();
        let is_due = SCREENINGS.iter().any(|&tenths| stage.sweep == stage.after_tenths(tenths));
        if is_first || (stage.is_warmup() && is_due) {
            self.rows.candidates.screen(&self.rows.psi, x, control)?;
        }
        if settings.moves.warm_start {
            if is_first {
                self.anneal_cliques(target, rng, control)?;
            }
            target.slab.log_weight += self.edge_discount(stage);
        }

        // 2. Split and merge cliques.
        if settings.moves.cliques {
            let RowUpdate { psi, candidates, .. } = &mut self.rows;
            let powers = std::iter::repeat(1.0).take(CLIQUE_MOVES_A_VERTEX * p);
            Partition::new(target, psi).reshuffle(powers, candidates, rng, control)?;
        }

        // 3. Redraw each row, with its neighbours.
        self.rows.blocks.refresh(&self.rows.psi, x, control)?;
        if !self.rows.is_learning {
            self.rows.tally.begin_sweep(&self.rows.candidates);
        }
        for v in 0..p {
            control.check()?;
            self.rows.draw(v, target, rng)?;
            if self.rows.blocks.is_overgrown(v) {
                self.rows.blocks.refresh(&self.rows.psi, x, control)?;
            }
        }

        // 4. Draw the prior's hyperparameters.
        let RowUpdate { psi, blocks, candidates, .. } = &mut self.rows;
        let proposal_work = 4 * x.rows() + PROPOSAL_WORK;
        self.work += blocks.work() + candidates.proposals() * proposal_work + p * ROW_WORK;
        self.prior.draw(settings, psi, |v| blocks.precision(v), rng);
        Ok(true)
    }

    fn draw_collapsed(
        &mut self,
        given: Given,
        loadings: &mut Loadings,
        rng: &mut Rng,
        control: &Control,
    ) -> Result<()> {
        let RowUpdate { psi, candidates, is_learning, .. } = &mut self.rows;
        let (settings, is_learning) = (self.settings, *is_learning);
        let mut prior =
            SearchedRows { settings, candidates, is_learning, slab: self.prior.slab(settings) };
        let scaled = collapsed::Scaled { given, units: &self.prior.scales };
        self.work += collapsed::sweep(psi, loadings, scaled, &mut prior, rng, control)?;
        Ok(())
    }

    fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work)
    }

    fn entries(&mut self) -> (&[(usize, usize)], &[f64]) {
        let (psi, scales) = (&self.rows.psi, &self.prior.scales);
        self.positions.clear();
        self.values.clear();
        let variances = psi.variances.iter().enumerate().map(|(v, &x)| (v, v, x));
        for (u, v, value) in variances.chain(psi.pairs()) {
            self.positions.push((u, v));
            self.values.push(value * scales[u] * scales[v]);
        }
        (&self.positions, &self.values)
    }

    fn edge_probabilities(&self) -> BTreeMap<(usize, usize), f64> {
        self.rows.tally.probabilities(&self.rows.candidates)
    }

    fn factorise(&mut self, control: &Control) -> Result<Factorised> {
        let size = self.prior.scales.len();
        let (positions, values) = self.entries();
        if size > MOST_HELD_WHOLE || positions.len() < 2 * size {
            return Factorised::new(Arc::new(Structure::new(size, positions, control)?), values);
        }
        // The lower triangle, row by row.
        let mut all = vec![0.0; size * (size + 1) / 2];
        for (&(u, v), &value) in self.positions.iter().zip(&self.values) {
            all[v * (v + 1) / 2 + u] = value;
        }
        let whole = match self.whole.take() {
            Some(whole) => whole,
            None => {
                let pairs = (0..size).flat_map(|v| (0..=v).map(move |u| (u, v)));
                Arc::new(Structure::new(size, &Vec::from_iter(pairs), control)?)
            }
        };
        Factorised::new(Arc::clone(self.whole.insert(whole)), &all)
    }

    fn rescale(&mut self, multipliers: &[f64]) -> Result<()> {
        // `Ψ` is held in the units of the scales.
        self.prior.scales.iter_mut().zip(multipliers).for_each(|(scale, t)| *scale *= t);
        Ok(())
    }

    fn log_scale_prior(&self, v: usize, log_t: f64) -> Option<f64> {
        let gap = 2.0 * (self.prior.scales[v].ln() + log_t) - self.prior.centre;
        matches!(self.settings.prior, EdgePrior::Learned { .. }).then_some(-0.5 * gap * gap)
    }

    fn save(&mut self, saved: &mut Saved) {
        let (RowUpdate { psi, candidates, .. }, prior) = (&self.rows, &self.prior);
        saved.put_all("variances", psi.variances.iter().copied());
        saved.put_all("edges", psi.pairs().flat_map(|(u, v, value)| [u as f64, v as f64, value]));
        saved.put_all("scales", prior.scales.iter().copied());
        saved.put_all("edge_prior", [prior.probability, prior.width, prior.centre]);
        let lists = candidates.likely.iter().enumerate();
        let pairs =
            lists.flat_map(|(v, own)| own.iter().filter(move |&&u| u > v).map(move |&u| [v, u]));
        saved.put_all("likely", pairs.flatten().map(|v| v as f64));
    }

    fn restore(&mut self, saved: &Saved) -> Result<()> {
        let (RowUpdate { psi, candidates, .. }, prior) = (&mut self.rows, &mut self.prior);
        for v in 0..prior.scales.len() {
            (psi.variances[v], prior.scales[v]) =
                (saved.get("variances", v)?, saved.get("scales", v)?);
            psi.edges[v].clear();
        }
        for edge in saved.all("edges")?.chunks_exact(3) {
            psi.join(edge[0] as usize, edge[1] as usize, edge[2]);
        }
        for pair in saved.all("likely")?.chunks_exact(2) {
            candidates.promote(pair[0] as usize, pair[1] as usize);
        }
        [prior.probability, prior.width, prior.centre] =
            saved.all("edge_prior")?.try_into().map_err(|_| Error::State { name: "edge_prior" })?;
        self.is_started = true;
        Ok(())
    }
}
