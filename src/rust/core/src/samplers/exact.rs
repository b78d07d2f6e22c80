//! Closed forms in a Hasse order: independent draws, the mean and the normalising constant.
//!
//! The family is then a set of independent conjugate regressions, of each vertex `v` on its earlier
//! neighbours `J`, with coefficients `β` and residual variance `D`. In the working order `J` is the
//! range just before `v`, and along a heavy path these ranges start at the same vertex.

use std::f64::consts::{LN_2, PI};
use std::ops::Range;

use crate::error::{positive, Result};
use crate::family::Family;
use crate::graph::Component;
use crate::linalg::{axpy, dot, Cholesky, Columns};
use crate::random::{inverse_gamma, normal, Rng};
use crate::runner::Control;

struct Regression {
    regressors: Range<usize>,
    /// Where row `v` of `Σ` starts, when each row is stored from its first regressor to the diagonal.
    start: usize,
    /// `D` is inverse gamma with this shape and half the residual as its scale.
    shape: f64,
    residual: f64,
    /// For a hub, the factor of `K = I + X_J Λ_J⁻¹ X_J'`, which is smaller than `U[J, J]`.
    woodbury: Option<Cholesky>,
}

pub(crate) struct Regressions<'a> {
    component: &'a Component,
    family: &'a Family,
    steps: Vec<Regression>,
    /// For each leaf, the factor of `U` on the range that starts there.
    factors: Vec<Cholesky>,
}

/// The memory of one stream of draws.
pub(crate) struct Workspace {
    rows: Vec<f64>,
    beta: Vec<f64>,
    dual: Vec<f64>,
}

impl<'a> Regressions<'a> {
    pub(crate) fn new(
        component: &'a Component,
        family: &'a Family,
        control: &Control,
    ) -> Result<Self> {
        let (p, x) = (component.size(), &family.root.columns);
        let mut steps: Vec<Regression> = Vec::with_capacity(p);
        let mut factors = vec![Cholesky::default(); p];
        // For each leaf, `K - I` over the vertices from there to the stated end.
        let mut cores = std::collections::HashMap::new();
        let mut start = 0;
        for v in 0..p {
            let (k, r) = (component.graph.earlier(v).len(), x.rows());
            let first = v - k;
            let stored = start - steps.get(first).map_or(start, |step| step.start);
            let is_hub = k * k / 2 > 2 * k * r + r * r + stored
                && family.diagonal[first..v].iter().all(|&lambda| lambda > 1e-8);
            let (residual, woodbury) = if is_hub {
                let (core, end) =
                    cores.entry(first).or_insert_with(|| (Columns::zeros(r, r), first));
                for u in std::mem::replace(end, v)..v {
                    control.check()?;
                    for (i, entry) in x.column(u).iter().enumerate() {
                        axpy(entry / family.diagonal[u], &x.column(u)[..=i], core.column_mut(i));
                    }
                }
                let mut factor = Cholesky::default();
                for i in 0..r {
                    positive(factor.push(|j| core.column(i)[j] + f64::from(i == j)), v)?;
                }
                let mut own = x.column(v).to_vec();
                factor.forward(&mut own);
                (family.diagonal[v] + dot(&own, &own), Some(factor))
            } else {
                let mut pivot = 0.0;
                for u in first + factors[first].size()..=v {
                    control.check()?;
                    pivot =
                        positive(factors[first].push(|j| family.density().scale(first + j, u)), u)?;
                }
                (pivot, None)
            };
            steps.push(Regression {
                regressors: first..v,
                start,
                shape: 0.5 * (family.shape[v] - k as f64) - 1.0,
                residual,
                woodbury,
            });
            start += k + 1;
        }
        Ok(Self { component, family, steps, factors })
    }

    pub(crate) fn workspace(&self) -> Workspace {
        Workspace {
            rows: vec![0.0; self.component.pattern.slot_count()],
            beta: vec![0.0; self.component.size()],
            dual: vec![0.0; self.family.root.columns.rows()],
        }
    }

    pub(crate) fn log_normconst(&self) -> f64 {
        let term = |(step, shape): (&Regression, &f64)| {
            let (range, k) = (step.regressors.clone(), step.regressors.len());
            let log_det = match &step.woodbury {
                Some(core) => {
                    core.log_det(core.size())
                        + self.family.diagonal[range].iter().map(|x| x.ln()).sum::<f64>()
                }
                None => self.factors[range.start].log_det(k),
            };
            libm::lgamma(step.shape)
                + (0.5 * shape - 1.0) * LN_2
                + 0.5 * (k as f64 * PI.ln() - log_det)
                - step.shape * step.residual.ln()
        };
        self.steps.iter().zip(&self.family.shape).map(term).sum()
    }

    pub(crate) fn draw(
        &self,
        work: &mut Workspace,
        slots: &mut [f64],
        rng: &mut Rng,
    ) -> Result<()> {
        for (v, step) in self.steps.iter().enumerate() {
            let variance = positive(inverse_gamma(step.shape, 0.5 * step.residual, rng), v)?;
            let spread = variance.sqrt();
            self.coefficients(v, work, || spread * normal(rng));
            self.append_row(v, variance, work, slots)?;
        }
        Ok(())
    }

    /// The mean, which exists when every shape exceeds `k + 4`.
    pub(crate) fn mean(&self, slots: &mut [f64], control: &Control) -> Result<()> {
        let mut work = self.workspace();
        // For each leaf, `tr(E Σ · U⁻¹)` over the stated number of vertices from there.
        let mut traces = vec![(0.0, 0); self.steps.len()];
        for (v, step) in self.steps.iter().enumerate() {
            let (first, k) = (step.regressors.start, step.regressors.len());
            let quadratic = |x: &[f64]| -> Result<f64> {
                let mut product = vec![0.0; x.len()];
                self.multiply(first, &work.rows, x, &mut product);
                control.check().map(|()| dot(x, &product))
            };
            let unit_row = |factor: &Cholesky, i: usize| {
                let mut row: Vec<_> = (0..=i).map(|j| f64::from(i == j)).collect();
                factor.backward(&mut row);
                row
            };
            let trace = if let Some(core) = &step.woodbury {
                let (x, lambda) = (&self.family.root.columns, &self.family.diagonal);
                let own = |u: usize| slots[self.component.pattern.diagonal(u)] / lambda[u];
                let mut trace: f64 = (first..v).map(own).sum();
                for row in (0..core.size()).map(|i| unit_row(core, i)) {
                    let direction: Vec<_> =
                        (first..v).map(|u| dot(&row, x.column(u)) / lambda[u]).collect();
                    trace -= quadratic(&direction)?;
                }
                trace
            } else {
                let (trace, done) = &mut traces[first];
                for i in std::mem::replace(done, k)..k {
                    *trace += quadratic(&unit_row(&self.factors[first], i))?;
                }
                *trace
            };
            self.coefficients(v, &mut work, || 0.0);
            let variance = 0.5 * step.residual / (step.shape - 1.0);
            self.append_row(v, variance * (1.0 + trace), &mut work, slots)?;
        }
        Ok(())
    }

    /// Sets `β` to its mean, perturbed with covariance `U[J, J]⁻¹` times the variance of `noise`.
    fn coefficients(&self, v: usize, work: &mut Workspace, mut noise: impl FnMut() -> f64) {
        let step = &self.steps[v];
        let beta = &mut work.beta[..step.regressors.len()];
        let Some(core) = &step.woodbury else {
            let factor = &self.factors[step.regressors.start];
            for (beta, centre) in beta.iter_mut().zip(factor.row(step.regressors.len())) {
                *beta = centre + noise();
            }
            return factor.backward(beta);
        };
        // The method of Bhattacharya, Chakraborty and Mallick (2016).
        let (x, lambda) = (&self.family.root.columns, &self.family.diagonal);
        for (dual, x) in work.dual.iter_mut().zip(x.column(v)) {
            *dual = x + noise();
        }
        for (beta, u) in beta.iter_mut().zip(step.regressors.clone()) {
            *beta = noise() / lambda[u].sqrt();
            axpy(-*beta, x.column(u), &mut work.dual);
        }
        core.solve(&mut work.dual);
        for (beta, u) in beta.iter_mut().zip(step.regressors.clone()).rev() {
            *beta += dot(x.column(u), &work.dual) / lambda[u];
        }
    }

    /// Sets `product` to `Σ x`, on the range of the length of `x` that starts at the leaf `first`.
    fn multiply(&self, first: usize, rows: &[f64], x: &[f64], product: &mut [f64]) {
        for (i, step) in self.steps[first..][..x.len()].iter().enumerate() {
            let (from, k) = (step.regressors.start - first, step.regressors.len());
            let row = &rows[step.start..][..=k];
            axpy(x[i], &row[..k], &mut product[from..]);
            product[i] = dot(row, &x[from..]);
        }
    }

    fn append_row(
        &self,
        v: usize,
        variance: f64,
        work: &mut Workspace,
        slots: &mut [f64],
    ) -> Result<()> {
        let (step, pattern) = (&self.steps[v], &self.component.pattern);
        let beta = &work.beta[..step.regressors.len()];
        let (earlier, row) = work.rows.split_at_mut(step.start);
        self.multiply(step.regressors.start, earlier, beta, row);
        row[beta.len()] = positive(variance + dot(beta, row), v)?;
        for (&(_, slot), &value) in pattern.earlier(v).iter().zip(&*row) {
            slots[slot] = value;
        }
        slots[pattern.diagonal(v)] = row[beta.len()];
        Ok(())
    }
}
