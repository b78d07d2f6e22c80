//! Point estimates on any graph: maximum likelihood, and Kauermann's dual estimate.
//!
//! Both work on a scatter matrix and return its fit, which the caller divides by the sample size.

use crate::covariance::{BlockSampler, Conjugate, Reach, RowPlan, RowSampler, Wishart};
use crate::error::{positive, Result};
use crate::graph::{Component, Kind};
use crate::linalg::{axpy, dot, Cholesky, Columns, Fronts, View};
use crate::runner::{map_jobs, Control};

/// Up to this size, the cycles that choose among local maxima fit whole rows, as other programs do.
const LARGEST_WHOLE: usize = 300;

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
    model: &Conjugate,
    settings: &Settings,
    control: &Control,
) -> Result<Fit> {
    fit_components(components, model, control, |component, wishart, rows| {
        let (density, mut cycle) = (wishart.density(), 0);
        iterate(component, settings, rows.sigma.clone(), |sigma| {
            cycle += 1;
            let count = density.scatter.columns.rows();
            if cycle <= 2 && component.size() <= LARGEST_WHOLE {
                let plan = RowPlan::new(component, Reach::Whole, control)?;
                return fit_rows(
                    &mut RowSampler::new(component, &plan, count),
                    wishart,
                    sigma,
                    control,
                );
            }
            // Once a maximum is chosen, the block sampler's far cheaper sweeps can climb it.
            if cycle == 3 && component.kind != Kind::General {
                let fronts = Fronts::new(&component.pattern);
                let mut columns = BlockSampler::new(&component.pattern, &fronts, count);
                columns.set_covariance(sigma)?;
                let climb = Settings { most_cycles: 200, tolerance: settings.tolerance / 2.0 };
                let top = iterate(component, &climb, sigma.to_vec(), |sigma| {
                    columns.sweep(&density, None)?;
                    columns.covariance(sigma);
                    control.check()
                })?;
                sigma.copy_from_slice(&top.entries);
            }
            fit_rows(rows, wishart, sigma, control)
        })
    })
}

fn fit_rows(
    rows: &mut RowSampler,
    wishart: &Wishart,
    sigma: &mut [f64],
    control: &Control,
) -> Result<()> {
    rows.sigma.copy_from_slice(sigma);
    rows.sweep(&wishart.density(), None, control)?;
    sigma.copy_from_slice(&rows.sigma);
    Ok(())
}

/// The matrix on the graph whose inverse agrees there with `inverse`, that of the whole scatter.
///
/// This is the fit of a concentration graph with the roles of the matrices exchanged.
pub fn dual(
    components: &[Component],
    model: &Conjugate,
    inverse: View,
    settings: &Settings,
    control: &Control,
) -> Result<Fit> {
    fit_components(components, model, control, |component, wishart, rows| {
        let (p, vertices) = (component.size(), &component.vertices);
        let entry = |u: usize, v: usize| {
            inverse.column(vertices[v])[vertices[u]] * wishart.unit[u] * wishart.unit[v]
        };
        let (mut omega, mut gram) = (Columns::from_fn(p, p, entry), Cholesky::default());
        iterate(component, settings, rows.sigma.clone(), |sigma| {
            for v in 0..p {
                control.check()?;
                let neighbours = component.graph.neighbours(v);
                gram.clear();
                for &u in neighbours {
                    positive(gram.push(|j| omega.column(u)[neighbours[j]]), v)?;
                }
                let target: Vec<_> = neighbours.iter().map(|&u| entry(u, v)).collect();
                let (mut beta, mut column) = (target.clone(), vec![0.0; p]);
                gram.solve(&mut beta);
                let variance = 1.0 / positive(entry(v, v) - dot(&beta, &target), v)?;
                sigma[component.pattern.diagonal(v)] = variance;
                for (&u, &beta) in neighbours.iter().zip(&beta) {
                    axpy(beta, omega.column(u), &mut column);
                    sigma[component.pattern.slot(u.max(v), u.min(v))] = -beta * variance;
                }
                column[v] = entry(v, v);
                omega.column_mut(v).copy_from_slice(&column);
                (0..p).for_each(|u| omega.column_mut(u)[v] = column[u]);
            }
            Ok(())
        })
    })
}

/// Repeats a cycle on the entries, by slot, until they settle.
fn iterate(
    component: &Component,
    settings: &Settings,
    entries: Vec<f64>,
    mut cycle: impl FnMut(&mut [f64]) -> Result<()>,
) -> Result<Fit> {
    let mut fit = Fit { entries, change: f64::INFINITY, ..Fit::default() };
    while fit.cycles < settings.most_cycles && fit.change > settings.tolerance {
        let before = fit.entries.clone();
        cycle(&mut fit.entries)?;
        fit.cycles += 1;
        let variance = |v| fit.entries[component.pattern.diagonal(v)];
        let changes = component.pattern.positions().enumerate().map(|(slot, (u, v))| {
            (fit.entries[slot] - before[slot]).abs() / (variance(u) * variance(v)).sqrt()
        });
        fit.change = changes.fold(0.0, f64::max);
    }
    Ok(fit)
}

fn fit_components(
    components: &[Component],
    model: &Conjugate,
    control: &Control,
    fit_one: impl Fn(&Component, &Wishart, &mut RowSampler) -> Result<Fit> + Sync,
) -> Result<Fit> {
    let in_units = |component: &Component| -> Result<Fit> {
        let wishart = Wishart::new(model, component, control)?;
        let plan = RowPlan::new(component, Reach::Narrow, control)?;
        let mut rows = RowSampler::new(component, &plan, wishart.scatter.columns.rows());
        let mut fit = fit_one(component, &wishart, &mut rows)?;
        rows.sigma.copy_from_slice(&fit.entries);
        fit.discrepancy = rows.go_up(&wishart.density())?;
        let pivots = rows.precisions_and_pivots().into_iter().zip(&wishart.unit);
        fit.discrepancy +=
            pivots.map(|((_, pivot), unit)| pivot.ln() + 2.0 * unit.ln()).sum::<f64>();
        let units = wishart.entry_units(component);
        fit.entries.iter_mut().zip(units).for_each(|(entry, unit)| *entry *= unit);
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
