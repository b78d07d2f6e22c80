//! Point estimates on any graph: maximum likelihood, and Kauermann's dual estimate.
//!
//! Both work on a scatter matrix and return its fit, which the caller divides by the sample size.

use nalgebra::DMatrix;

use crate::error::{positive, Result};
use crate::family::{Density, Family, Model};
use crate::graph::{Component, Kind};
use crate::linalg::{axpy, dot, Cholesky, View};
use crate::random::streams;
use crate::runner::{map_jobs, Control};
use crate::samplers::block::{BlockSampler, Plan};
use crate::samplers::row_state::RowState;

#[derive(Clone, Copy)]
pub struct Settings {
    /// The largest change of an entry in one cycle, on the correlation scale, that counts as none.
    pub tolerance: f64,
    pub most_cycles: usize,
}

#[derive(Default)]
pub struct Fit {
    pub entries: Vec<f64>,
    pub cycles: usize,
    /// The largest change in the last cycle.
    pub change: f64,
    /// `log |Σ| + tr(Σ⁻¹ U)`, which maximum likelihood minimises.
    pub discrepancy: f64,
}

/// Iterative conditional fitting (Chaudhuri, Drton and Richardson 2007), from the diagonal.
pub fn maximum_likelihood(
    components: &[Component],
    model: &Model,
    settings: &Settings,
    control: &Control,
) -> Result<Fit> {
    fit_components(components, model, control, |component, family, state| {
        let (density, mut cycle) = (family.density(), 0);
        iterate(component, settings, state, |state| {
            cycle += 1;
            // The first cycles choose among local maxima. Far cheaper sweeps can then climb it.
            let is_shortcut = cycle == 3 && component.kind != Kind::General;
            if is_shortcut {
                climb_by_columns(component, &density, settings, state, control)?;
            }
            state.begin_sweep(&density, is_shortcut, control)?;
            for v in 0..component.size() {
                control.check()?;
                state.take_row(v, component.graph.neighbours(v), &density);
                state.fit_row(component.graph.neighbours(v))?;
            }
            Ok(())
        })
    })
}

fn climb_by_columns(
    component: &Component,
    density: &Density,
    settings: &Settings,
    state: &mut RowState,
    control: &Control,
) -> Result<()> {
    let (plan, pattern) = (Plan::new(&component.pattern), &component.pattern);
    let mut sampler = BlockSampler::new(&plan, density.root.columns.rows());
    let mut slots: Vec<_> = pattern.positions().map(|position| state.sigma[position]).collect();
    sampler.set_covariance(&slots)?;
    let mut rng = streams(0).next().expect("streams never end");
    let settings = Settings { most_cycles: 200, tolerance: settings.tolerance / 2.0 };
    iterate(component, &settings, state, |state| {
        sampler.climb(density, &mut rng)?;
        sampler.covariance(&mut slots);
        state.set_entries(pattern, &slots);
        control.check()
    })
    .map(drop)
}

/// The matrix on the graph whose inverse agrees there with `inverse`, that of the whole scatter.
///
/// This is the fit of a concentration graph with the roles of the matrices exchanged.
pub fn dual(
    components: &[Component],
    model: &Model,
    inverse: View,
    settings: &Settings,
    control: &Control,
) -> Result<Fit> {
    fit_components(components, model, control, |component, family, state| {
        let (p, vertices) = (component.size(), &component.vertices);
        let entry = |u: usize, v: usize| {
            inverse.column(vertices[v])[vertices[u]] * family.unit[u] * family.unit[v]
        };
        let mut omega = DMatrix::from_fn(p, p, entry);
        let mut gram = Cholesky::default();
        iterate(component, settings, state, |state| {
            for v in 0..p {
                control.check()?;
                let neighbours = component.graph.neighbours(v);
                gram.clear();
                for &u in neighbours {
                    positive(gram.push(|j| omega[(neighbours[j], u)]), v)?;
                }
                let target: Vec<_> = neighbours.iter().map(|&u| entry(u, v)).collect();
                let (mut beta, mut column) = (target.clone(), vec![0.0; p]);
                gram.solve(&mut beta);
                let variance = 1.0 / positive(entry(v, v) - dot(&beta, &target), v)?;
                state.sigma[(v, v)] = variance;
                for (&u, &beta) in neighbours.iter().zip(&beta) {
                    axpy(beta, &omega.as_slice()[u * p..][..p], &mut column);
                    (state.sigma[(u, v)], state.sigma[(v, u)]) =
                        (-beta * variance, -beta * variance);
                }
                column[v] = entry(v, v);
                omega.column_mut(v).copy_from_slice(&column);
                omega.row_mut(v).copy_from_slice(&column);
            }
            Ok(())
        })
    })
}

fn iterate(
    component: &Component,
    settings: &Settings,
    state: &mut RowState,
    mut cycle: impl FnMut(&mut RowState) -> Result<()>,
) -> Result<Fit> {
    let mut fit = Fit {
        entries: vec![0.0; component.entries.len()],
        change: f64::INFINITY,
        ..Fit::default()
    };
    while fit.cycles < settings.most_cycles && fit.change > settings.tolerance {
        cycle(state)?;
        fit.cycles += 1;
        fit.change = 0.0;
        for (entry, (u, v)) in fit.entries.iter_mut().zip(component.pattern.positions()) {
            let before = std::mem::replace(entry, state.sigma[(u, v)]);
            let size = (state.sigma[(u, u)] * state.sigma[(v, v)]).sqrt();
            fit.change = fit.change.max((*entry - before).abs() / size);
        }
    }
    Ok(fit)
}

fn fit_components(
    components: &[Component],
    model: &Model,
    control: &Control,
    fit_one: impl Fn(&Component, &Family, &mut RowState) -> Result<Fit> + Sync,
) -> Result<Fit> {
    let in_units = |component: &Component| -> Result<Fit> {
        let family = Family::new(model, component, control)?;
        let mut state = RowState::identity(component.size());
        let mut fit = fit_one(component, &family, &mut state)?;
        let summary = state.refresh(&family.density(), control)?;
        let log_units: f64 = family.unit.iter().map(|unit| 2.0 * unit.ln()).sum();
        fit.discrepancy = summary.log_pivots.iter().sum::<f64>() + log_units + summary.misfit;
        fit.entries
            .iter_mut()
            .zip(family.entry_units(component))
            .for_each(|(entry, unit)| *entry *= unit);
        Ok(fit)
    };
    let fits = map_jobs(components.iter().collect(), |component| {
        in_units(component).map_err(|error| error.relabel(&component.vertices))
    })?;
    let mut whole = Fit {
        entries: vec![0.0; fits.iter().map(|fit| fit.entries.len()).sum()],
        ..Fit::default()
    };
    for (component, fit) in components.iter().zip(fits) {
        component
            .entries
            .iter()
            .zip(fit.entries)
            .for_each(|(&index, value)| whole.entries[index] = value);
        whole.cycles = whole.cycles.max(fit.cycles);
        whole.change = whole.change.max(fit.change);
        whole.discrepancy += fit.discrepancy;
    }
    Ok(whole)
}
