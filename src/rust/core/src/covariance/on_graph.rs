//! The covariance step on a given graph: each component by the best algorithm that it allows.
//!
//! A Gibbs chain's warm-up starts from a diffuse density, which sets chains apart, and brings the
//! data in gradually, which keeps them out of minor modes. Then it tunes its over-relaxation.

use std::ops::Range;
use std::sync::Arc;

use super::by_rows::Sparse;
use super::collapsed::{self, GivenRows, Loadings};
use super::exact::{Regressions, Workspace};
use super::factorised::{Factorised, Structure};
use super::gibbs::{Gibbs, Symbolic};
use super::saved::Saved;
use super::step::{CovarianceStep, Given, Stage};
use super::tempering::Tempering;
use super::wishart::{Conjugate, Density, Scatter, Wishart};
use crate::error::Result;
use crate::graph::{Component, Kind};
use crate::linalg::Columns;
use crate::random::Rng;
use crate::runner::Control;

/// Fewer sweeps than this say too little about autocorrelation to tune by.
const SHORTEST_TUNING: usize = 40;

/// How often paths of near copies are offered their other modes.
const SWEEPS_A_CROSSING: usize = 4;

/// The tenths of the warm-up that bring the data in. Latent parts wait for that to end, so with
/// them it is short.
const ANNEALING_ALONE: usize = 3;
const ANNEALING_WITH_PARTS: usize = 1;

/// The tenths of the warm-up in which the over-relaxation is tuned.
const TUNING: Range<usize> = 4..9;

/// The collapsed update is cubic in a component's size. Beyond this it takes longer than the sweeps
/// that it saves.
const LARGEST_COLLAPSED: usize = 40;

/// A component with its algorithm, which all chains share.
pub(crate) struct Sampled<'a> {
    pub(crate) component: &'a Component,
    /// None for exact draws.
    pub(crate) symbolic: Option<Symbolic>,
}

impl<'a> Sampled<'a> {
    pub(crate) fn new(
        component: &'a Component,
        allow_exact: bool,
        control: &Control,
    ) -> Result<Self> {
        let is_exact = component.kind == Kind::Hasse && allow_exact;
        let symbolic = (!is_exact).then(|| Symbolic::new(component, control)).transpose()?;
        Ok(Self { component, symbolic })
    }
}

/// A posterior that no model step changes, so that all chains can share it too.
pub(crate) struct Fixed<'a> {
    pub(crate) wishart: &'a Wishart,
    pub(crate) regressions: Option<Regressions<'a>>,
}

enum Sampler<'a> {
    Exact(Workspace),
    Gibbs(GibbsChain<'a>),
}

struct GibbsChain<'a> {
    component: &'a Component,
    gibbs: Gibbs<'a>,
    /// The line from a diffuse density to the target, while the data come in.
    tempering: Option<Tempering>,
}

/// One chain's sampler on one component.
struct Piece<'a> {
    component: &'a Component,
    /// Its ranges among the chain's variables and entries.
    variables: Range<usize>,
    entries: Range<usize>,
    sampler: Sampler<'a>,
    /// Unless the posterior is fixed: the prior's rows above the residuals.
    scatter: Scatter,
    sweep_work: usize,
}

pub(crate) struct OnGraph<'a> {
    pieces: Vec<Piece<'a>>,
    fixed: Option<&'a Fixed<'a>>,
    /// What turns a sampler's entries into the chain's units, and those into the caller's.
    inner_units: Vec<f64>,
    outer_units: Vec<f64>,
    /// The entries of `Ψ`, component by component.
    positions: Vec<(usize, usize)>,
    values: Vec<f64>,
    /// Whether `values` are those of the last sweep. Sweeps that nobody reads skip that work.
    is_current: bool,
    /// One component's posterior shape.
    shape: Vec<f64>,
    structure: Option<Arc<Structure>>,
    has_prior_rows: bool,
    work: usize,
}

impl<'a> OnGraph<'a> {
    /// The chain's variables are those of the components, one after another, each divided by its
    /// `unit`. A `fixed` posterior is that of a single component. Otherwise residuals have `rows`.
    pub(crate) fn new(
        sampled: &'a [Sampled<'a>],
        prior: &Conjugate,
        unit: &[f64],
        fixed: Option<&'a Fixed<'a>>,
        rows: usize,
        is_plain: bool,
    ) -> Self {
        let (mut pieces, mut positions) = (Vec::<Piece>::new(), Vec::new());
        for Sampled { component, symbolic } in sampled {
            let (first, start) =
                (pieces.last().map_or(0, |last| last.variables.end), positions.len());
            positions.extend(component.pattern.positions().map(|(u, v)| (first + u, first + v)));
            // The prior's rows in the chain's units, with zeros where the residuals will go.
            let above = |i: usize, v: usize| {
                prior
                    .prior_rows
                    .column(component.vertices[v])
                    .get(i)
                    .map_or(0.0, |x| x / unit[first + v])
            };
            let scatter = fixed.is_none().then(|| {
                Scatter::new(Columns::from_fn(
                    prior.prior_rows.rows + rows,
                    component.size(),
                    above,
                ))
            });
            let scatter = scatter.unwrap_or_default();
            let rows = fixed.map_or(&scatter, |fixed| &fixed.wishart.scatter).columns.rows();
            let sampler = match symbolic {
                Some(symbolic) => {
                    let mut gibbs = Gibbs::new(component, symbolic, rows);
                    if let Gibbs::Block(block) = &mut gibbs {
                        block.is_plain = is_plain;
                    }
                    Sampler::Gibbs(GibbsChain { component, gibbs, tempering: None })
                }
                None => Sampler::Exact(Workspace::new(component, rows)),
            };
            let sweep_work = match symbolic {
                Some(symbolic) => symbolic.sweep_work(component, rows),
                None => Regressions::draw_work(component, if fixed.is_some() { 0 } else { rows }),
            };
            let (variables, entries) = (first..first + component.size(), start..positions.len());
            pieces.push(Piece { component, variables, entries, sampler, scatter, sweep_work });
        }
        let outer_units: Vec<_> = positions.iter().map(|&(u, v)| unit[u] * unit[v]).collect();
        let inner_units = fixed.map_or(vec![1.0; positions.len()], |fixed| {
            let units = fixed.wishart.entry_units(sampled[0].component);
            units.iter().zip(&outer_units).map(|(whole, outer)| whole / outer).collect()
        });
        Self {
            values: vec![0.0; positions.len()],
            pieces,
            fixed,
            inner_units,
            outer_units,
            positions,
            is_current: false,
            shape: Vec::new(),
            structure: None,
            has_prior_rows: prior.prior_rows.rows > 0,
            work: 0,
        }
    }

    /// Hands changed `values` back to the Gibbs samplers.
    fn write_back(&mut self) -> Result<()> {
        let slots: Vec<_> =
            self.values.iter().zip(&self.inner_units).map(|(x, unit)| x / unit).collect();
        self.is_current = true;
        self.pieces.iter_mut().try_for_each(|piece| match &mut piece.sampler {
            Sampler::Gibbs(chain) => chain.gibbs.set_covariance(&slots[piece.entries.clone()]),
            Sampler::Exact(_) => Ok(()),
        })
    }
}

impl GibbsChain<'_> {
    /// One of the `count` sweeps that bring the data in. If the line spans `n` observations, its
    /// steps are even in `log(1 + n t)`, so each adds the same share of those that are in.
    fn anneal(
        &mut self,
        target: &Density,
        sweep: usize,
        count: usize,
        rng: &mut Rng,
        control: &Control,
    ) -> Result<()> {
        let line =
            self.tempering.get_or_insert_with(|| Tempering::from_diffuse(self.component, target));
        let t = (line.span().ln_1p() * sweep as f64 / count as f64).exp_m1() / line.span();
        self.gibbs.sweep(&line.at(t, target.scatter), rng, control).map(drop)
    }

    /// A sweep at the target, with any tuning. Returns the work of any moves between modes.
    fn advance(
        &mut self,
        target: &Density,
        stage: Stage,
        rng: &mut Rng,
        control: &Control,
    ) -> Result<usize> {
        self.tempering = None;
        let mut moves_work = 0;
        match &mut self.gibbs {
            Gibbs::Block(block) if stage.sweep % SWEEPS_A_CROSSING == 0 => {
                moves_work = block.cross_modes(target, stage.is_warmup(), rng, control)?;
            }
            Gibbs::Block(_) => {}
            // A resumed chain has no annealing whose end could do this once.
            Gibbs::Row(rows) => rows.relax(),
        }
        self.gibbs.sweep(target, rng, control)?;
        let tuning = stage.after_tenths(TUNING.start)..stage.after_tenths(TUNING.end);
        if let Gibbs::Block(block) = &mut self.gibbs {
            if tuning.len() >= SHORTEST_TUNING && tuning.contains(&stage.sweep) {
                block.tune(stage.sweep + 1 == tuning.end);
            }
        }
        Ok(moves_work)
    }
}

impl CovarianceStep for OnGraph<'_> {
    fn draw(
        &mut self,
        given: Given,
        stage: Stage,
        rng: &mut Rng,
        control: &Control,
    ) -> Result<bool> {
        let tenths = if self.fixed.is_some() { ANNEALING_ALONE } else { ANNEALING_WITH_PARTS };
        // Even the shortest warm-up has one diffuse sweep.
        let annealing = stage.after_tenths(tenths).max(stage.warmup.min(1));
        self.is_current = false;
        for Piece { component, variables, entries, sampler, scatter, sweep_work } in
            &mut self.pieces
        {
            let density = match self.fixed {
                Some(fixed) => fixed.wishart.density(),
                None => {
                    let above = scatter.columns.rows() - given.residuals.rows();
                    scatter.replace(above, |v| given.residuals.column(variables.start + v));
                    self.shape.clear();
                    self.shape.extend(given.shape[variables.clone()].iter().map(|a| a + given.df));
                    let diagonal = &given.diagonal[variables.clone()];
                    Density { diagonal, scatter, weight: 1.0, shape: &self.shape }
                }
            };
            let slots = &mut self.values[entries.clone()];
            let drawn = match (sampler, self.fixed.and_then(|fixed| fixed.regressions.as_ref())) {
                (Sampler::Exact(work), Some(regressions)) => {
                    regressions.draw(work, slots, rng).map(|()| 0)
                }
                (Sampler::Exact(work), None) => Regressions::new(component, density, control)
                    .and_then(|regressions| regressions.draw(work, slots, rng))
                    .map(|()| 0),
                (Sampler::Gibbs(chain), _) if stage.sweep < annealing => {
                    chain.anneal(&density, stage.sweep, annealing, rng, control).map(|()| 0)
                }
                (Sampler::Gibbs(chain), _) => chain.advance(&density, stage, rng, control),
            };
            let moves_work =
                drawn.map_err(|error| error.relabel(&Vec::from_iter(variables.clone())))?;
            self.work += *sweep_work + moves_work;
        }
        Ok(stage.sweep >= annealing)
    }

    fn draw_collapsed(
        &mut self,
        given: Given,
        loadings: &mut Loadings,
        rng: &mut Rng,
        control: &Control,
    ) -> Result<()> {
        // The update takes a diagonal scale, and holds each component's inverse whole.
        let is_suited = |piece: &Piece| piece.component.size() <= LARGEST_COLLAPSED;
        if self.has_prior_rows || !self.pieces.iter().all(is_suited) {
            return Ok(());
        }
        let units = Vec::from_iter(given.diagonal.iter().map(|lambda| lambda.sqrt()));
        let (positions, values) = self.entries();
        let scaled =
            positions.iter().zip(values).map(|(&(u, v), x)| (u, v, x / (units[u] * units[v])));
        let mut psi = Sparse::from_entries(units.len(), scaled);
        let mut prior =
            GivenRows::new(self.pieces.iter().map(|piece| piece.component), given.shape);
        let scaled = collapsed::Scaled { given, units: &units };
        self.work += collapsed::sweep(&mut psi, loadings, scaled, &mut prior, rng, control)?;
        for (value, &(u, v)) in self.values.iter_mut().zip(&self.positions) {
            *value = psi.entry(u, v) * units[u] * units[v];
        }
        self.write_back()
    }

    fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work)
    }

    fn entries(&mut self) -> (&[(usize, usize)], &[f64]) {
        if !std::mem::replace(&mut self.is_current, true) {
            for piece in &self.pieces {
                if let Sampler::Gibbs(chain) = &piece.sampler {
                    chain.gibbs.covariance(&mut self.values[piece.entries.clone()]);
                }
            }
            self.values.iter_mut().zip(&self.inner_units).for_each(|(x, unit)| *x *= unit);
        }
        (&self.positions, &self.values)
    }

    fn factorise(&mut self, control: &Control) -> Result<Factorised> {
        let size = self.pieces.last().map_or(0, |last| last.variables.end);
        let structure = match self.structure.take() {
            Some(structure) => structure,
            None => Arc::new(Structure::new(size, &self.positions, control)?),
        };
        self.structure = Some(Arc::clone(&structure));
        Factorised::new(structure, self.entries().1)
    }

    fn rescale(&mut self, multipliers: &[f64]) -> Result<()> {
        self.entries();
        for (value, &(u, v)) in self.values.iter_mut().zip(&self.positions) {
            *value *= multipliers[u] * multipliers[v];
        }
        self.write_back()
    }

    fn save(&mut self, saved: &mut Saved) {
        self.entries();
        for Piece { component, entries, sampler, .. } in &mut self.pieces {
            let values = entries.clone().map(|entry| self.values[entry] * self.outer_units[entry]);
            saved.put("covariance", component.entries.iter().copied().zip(values));
            if let Sampler::Gibbs(GibbsChain { gibbs: Gibbs::Block(block), .. }) = sampler {
                let amounts = block.relaxation().iter().copied();
                saved.put("relaxation", component.vertices.iter().copied().zip(amounts));
                let weights = block.visit_weights().iter().copied();
                saved.put("visit_weights", component.vertices.iter().copied().zip(weights));
            }
        }
    }

    fn restore(&mut self, saved: &Saved) -> Result<()> {
        for Piece { component, entries, sampler, .. } in &mut self.pieces {
            for (entry, &index) in entries.clone().zip(&component.entries) {
                self.values[entry] = saved.get("covariance", index)? / self.outer_units[entry];
            }
            if let Sampler::Gibbs(GibbsChain { gibbs: Gibbs::Block(block), .. }) = sampler {
                for (amount, &v) in block.relaxation().iter_mut().zip(&component.vertices) {
                    *amount = saved.get("relaxation", v)?;
                }
                // A chain that was stored without them visits all paths alike.
                for (weight, &v) in block.visit_weights().iter_mut().zip(&component.vertices) {
                    *weight = saved.get("visit_weights", v).unwrap_or(*weight);
                }
            }
        }
        self.write_back()
    }
}
