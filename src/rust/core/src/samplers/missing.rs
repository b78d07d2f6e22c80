//! Data augmentation for values missing at random.
//!
//! A cycle draws `Σ` given the completed data (the mean integrated out), the mean given `Σ`, and the
//! missing values given both. Complete rows enter once, through the family's root.

use crate::conditional::{Normal, Rows};
use crate::error::Result;
use crate::family::{gaps_by_row, write_contrasts, Family, Root, RunningMean};
use crate::graph::{sparse_order, Component};
use crate::linalg::{Filled, View};
use crate::random::Rng;
use crate::runner::Control;

/// The rows that lack some of a component's variables. Those that lack all say nothing of it.
pub(crate) struct Incomplete {
    filled: Filled,
    rows: Rows,
    count: usize,
    /// By vertex, the mean of the complete rows, unless the mean is known to be zero.
    complete: Option<Vec<RunningMean>>,
    /// The rows that the completed data add to the root.
    added: usize,
}

impl Incomplete {
    /// Also adds these rows' degrees of freedom to the family's shape.
    pub(crate) fn new(
        values: View,
        center: bool,
        component: &Component,
        family: &mut Family,
        control: &Control,
    ) -> Result<Self> {
        let order = sparse_order(&component.graph, (0..component.size()).collect(), control)?;
        let gaps = gaps_by_row(values, component);
        let chosen: Vec<_> =
            (0..values.rows).filter(|&i| (1..component.size()).contains(&gaps[i])).collect();
        let columns: Vec<_> =
            order.iter().map(|&v| (component.vertices[v], family.unit[v])).collect();
        let mut rows = Rows::new(values, &chosen, &columns);
        // The caller has centred the columns, so zero is a fair first guess.
        rows.values.iter_mut().filter(|x| x.is_nan()).for_each(|x| *x = 0.0);
        let count = gaps.iter().filter(|&&gaps| gaps == 0).count() as f64;
        let complete_mean = |(&v, unit): (&usize, &f64)| {
            let kept = values.column(v).iter().zip(&gaps).filter(|(_, &gaps)| gaps == 0);
            let mean = kept.map(|(x, _)| x / (count * unit)).sum();
            RunningMean { count, mean }
        };
        let added = chosen.len().saturating_sub(usize::from(center && count == 0.0));
        family.shape.iter_mut().for_each(|shape| *shape += added as f64);
        Ok(Self {
            filled: Filled::new(&component.graph, order, component.pattern.positions()),
            rows,
            count: chosen.len(),
            complete: center
                .then(|| component.vertices.iter().zip(&family.unit).map(complete_mean).collect()),
            added,
        })
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.count == 0
    }
}

/// One chain's completed data.
pub(crate) struct Imputer<'a> {
    incomplete: &'a Incomplete,
    normal: Normal<'a>,
    values: Vec<f64>,
    means: Option<Vec<RunningMean>>,
    pub(crate) root: Root,
}

impl<'a> Imputer<'a> {
    pub(crate) fn new(incomplete: &'a Incomplete, family: &Family) -> Self {
        let fixed = &family.root.columns;
        let mut imputer = Self {
            incomplete,
            normal: Normal::new(&incomplete.filled),
            values: incomplete.rows.values.clone(),
            means: incomplete.complete.clone(),
            root: Root::new(fixed.with_rows(fixed.rows() + incomplete.added)),
        };
        imputer.update_root();
        imputer
    }

    /// Draws the mean given the covariance in `slots` and writes it, by vertex, to `mean`.
    pub(crate) fn draw_mean(
        &mut self,
        slots: &[f64],
        mean: &mut [f64],
        rng: &mut Rng,
    ) -> Result<()> {
        self.normal.set_covariance(slots)?;
        if let Some(means) = &self.means {
            self.normal.draw_mean(|v| means[v].mean, means[0].count, rng);
        }
        for (&v, &value) in self.incomplete.filled.order.iter().zip(&self.normal.mean) {
            mean[v] = value;
        }
        Ok(())
    }

    pub(crate) fn set_parameters(&mut self, slots: &[f64], mean: &[f64]) -> Result<()> {
        for (value, &v) in self.normal.mean.iter_mut().zip(&self.incomplete.filled.order) {
            *value = mean[v];
        }
        self.normal.set_covariance(slots)
    }

    /// Redraws every missing value.
    pub(crate) fn impute(&mut self, rng: &mut Rng, control: &Control) -> Result<()> {
        let p = self.root.columns.count();
        for (gaps, rows) in &self.incomplete.rows.groups {
            control.check()?;
            self.normal.mask(gaps)?;
            for &row in rows {
                self.normal.complete(&mut self.values[row * p..][..p], gaps, Some(rng));
            }
        }
        if !self.incomplete.is_empty() {
            self.update_root();
        }
        Ok(())
    }

    fn update_root(&mut self) {
        let (p, fixed) =
            (self.root.columns.count(), self.root.columns.rows() - self.incomplete.added);
        self.means.clone_from(&self.incomplete.complete);
        for (position, &v) in self.incomplete.filled.order.iter().enumerate() {
            let column = self.values.iter().skip(position).step_by(p).copied();
            let running = self.means.as_mut().map(|means| &mut means[v]);
            write_contrasts(column, running, &mut self.root.columns.column_mut(v)[fixed..]);
        }
        self.root.measure();
    }
}
