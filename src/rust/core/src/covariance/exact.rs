//! Closed forms in a Hasse order: independent draws, the mean and the normalising constant.
//!
//! The distribution is then a set of independent conjugate regressions, of each vertex `v` on its earlier
//! neighbours `J`, with coefficients `β` and residual variance `D`. In the working order `J` is the
//! range just before `v`, and along a heavy path these ranges start at the same vertex. With `k`
//! regressors and the residual `r = U_vv - U[v, J] U[J, J]⁻¹ U[J, v]`,
//!
//! ```text
//! D ~ InvGamma((α_v - k)/2 - 1, r/2),    β ~ Normal(U[J, J]⁻¹ U[J, v], D U[J, J]⁻¹).
//! ```

use std::f64::consts::{LN_2, PI};
use std::ops::Range;

use super::wishart::{Conjugate, Density, Wishart};
use crate::error::{positive, Error, Result};
use crate::graph::Component;
use crate::linalg::{axpy, dot, Cholesky, Columns};
use crate::random::{inverse_gamma, normal, Rng};
use crate::runner::Control;

/// An entry of `Λ` this far below the others would swamp them in the Woodbury identity.
const SWAMPING: f64 = 1e-8;

/// A pivot below this share of its diagonal entry is rounding error.
const LOST_PIVOT: f64 = 1e-13;

/// What drawing one entry costs beyond inner products, in multiply-adds that take as long.
const ENTRY_WORK: usize = 300;

struct Regression {
    regressors: Range<usize>,
    /// Where row `v` of `Σ` starts, when each row is stored from its first regressor to the diagonal.
    start: usize,
    /// `D` is inverse gamma with this shape and half the residual as its scale.
    shape: f64,
    residual: f64,
    hub: Option<Hub>,
}

/// A regression on far more variables than `X` has rows, by the Woodbury identity. The few
/// regressors `S` with next to no prior are kept apart from the rest, `R`.
struct Hub {
    /// The factor of `K = I + X_R Λ_R⁻¹ X_R'`.
    core: Cholesky,
    apart: Vec<usize>,
    /// The factor of `Λ + X' K⁻¹ X` on `S` and then `v`.
    schur: Cholesky,
}

impl Hub {
    /// `sum` is `K - I`, as its upper triangle.
    fn new(v: usize, apart: Vec<usize>, sum: &Columns, density: &Density) -> Result<Self> {
        let (mut core, mut schur) = (Cholesky::default(), Cholesky::default());
        for i in 0..sum.rows() {
            let pivot = core.push(|j| sum.column(i)[j] + f64::from(i == j));
            if positive(pivot, v)? < LOST_PIVOT * sum.column(i)[i] {
                return Err(Error::Breakdown { vertex: v });
            }
        }
        let mut whitened: Vec<Vec<f64>> = Vec::new();
        for (i, &u) in apart.iter().chain([&v]).enumerate() {
            whitened.push(density.scatter.columns.column(u).to_vec());
            core.forward(&mut whitened[i]);
            let own = |j| if i == j { density.diagonal[u] } else { 0.0 };
            positive(schur.push(|j| dot(&whitened[i], &whitened[j]) + own(j)), v)?;
        }
        Ok(Self { core, apart, schur })
    }

    /// Sets `β_S`, and draws `β_R` given that for the response in `dual`, by the method of
    /// Bhattacharya, Chakraborty and Mallick (2016). With `b` drawn from the prior of `β_R` and `y`
    /// the response, `β_R = b + Λ_R⁻¹ X_R' K⁻¹ (y + noise - X_S β_S - X_R b)`.
    fn complete(
        &self,
        regressors: Range<usize>,
        density: &Density,
        apart: &[f64],
        dual: &mut [f64],
        beta: &mut [f64],
        mut noise: impl FnMut() -> f64,
    ) {
        let (x, lambda) = (&density.scatter.columns, density.diagonal);
        dual.iter_mut().for_each(|dual| *dual += noise());
        for (beta, u) in beta.iter_mut().zip(regressors.clone()) {
            *beta = self
                .apart
                .binary_search(&u)
                .map_or_else(|_| noise() / lambda[u].sqrt(), |i| apart[i]);
            axpy(-*beta, x.column(u), dual);
        }
        self.core.solve(dual);
        for (beta, u) in beta.iter_mut().zip(regressors).rev() {
            if self.apart.binary_search(&u).is_err() {
                *beta += dot(x.column(u), dual) / lambda[u];
            }
        }
    }
}

pub(crate) struct Regressions<'a> {
    component: &'a Component,
    density: Density<'a>,
    steps: Vec<Regression>,
    /// For each leaf, the factor of `U` on the range that starts there.
    factors: Vec<Cholesky>,
}

/// The memory of one stream of draws.
pub(crate) struct Workspace {
    /// The rows of `Σ` so far, one vertex's `β`, and a vector with an entry for each row of `X`.
    rows: Vec<f64>,
    beta: Vec<f64>,
    dual: Vec<f64>,
}

impl Workspace {
    pub(crate) fn new(component: &Component, rows: usize) -> Self {
        Self {
            rows: vec![0.0; component.pattern.slot_count()],
            beta: vec![0.0; component.size()],
            dual: vec![0.0; rows],
        }
    }
}

/// The closed-form mean of the free entries. All components must be in a Hasse order, with
/// shapes above `k + 4`.
pub fn exact_mean(
    components: &[Component],
    model: &Conjugate,
    control: &Control,
) -> Result<Vec<f64>> {
    let mut entries = vec![0.0; components.iter().map(|component| component.entries.len()).sum()];
    for component in components {
        let mut slots = vec![0.0; component.entries.len()];
        let units = Wishart::new(model, component, control).and_then(|wishart| {
            Regressions::new(component, wishart.density(), control)?.mean(&mut slots, control)?;
            Ok(wishart.entry_units(component))
        });
        let units = units.map_err(|error| error.relabel(&component.vertices))?;
        for ((&entry, value), unit) in component.entries.iter().zip(slots).zip(units) {
            entries[entry] = value * unit;
        }
    }
    Ok(entries)
}

/// The entry of `Λ`, relative to that of `U`, below which a hub keeps a regressor apart. No more
/// than the rows of `X` fall below it, and more than those can do no harm in `K`.
fn least_share(density: &Density, share: impl Fn(usize) -> f64) -> f64 {
    let mut shares: Vec<_> = (0..density.diagonal.len()).map(share).collect();
    let rank = density.scatter.columns.rows().min(shares.len() - 1);
    SWAMPING * *shares.select_nth_unstable_by(rank, f64::total_cmp).1
}

impl<'a> Regressions<'a> {
    /// About the multiply-adds of one draw, if the regressions must first be found from these rows.
    pub(crate) fn draw_work(component: &Component, rows: usize) -> usize {
        component.entries.len() * (ENTRY_WORK + rows + component.size().min(rows))
    }

    /// The density must give `X'X` the weight 1.
    pub(crate) fn new(
        component: &'a Component,
        density: Density<'a>,
        control: &Control,
    ) -> Result<Self> {
        let (p, x, lambda) = (component.size(), &density.scatter.columns, density.diagonal);
        let mut steps: Vec<Regression> = Vec::with_capacity(p);
        let mut factors = vec![Cholesky::default(); p];
        // For each leaf, `K - I` over the vertices from there to the stated end.
        let mut sums = std::collections::BTreeMap::new();
        let share = |u: usize| lambda[u] / (lambda[u] + density.scatter.squared_norms[u]);
        let (mut start, mut least) = (0, None);
        for v in 0..p {
            let (k, r) = (component.graph.earlier(v).len(), x.rows());
            let first = v - k;
            let stored = start - steps.get(first).map_or(start, |step| step.start);
            // A triangular solve takes `k²/2` for each draw. Woodbury's form takes `2 k r + r²`,
            // and must save more than the product with the `stored` part of `Σ` costs in any case.
            let (residual, hub) = if k * k / 2 > 2 * k * r + r * r + stored {
                let least = *least.get_or_insert_with(|| least_share(&density, share));
                let (sum, end) = sums.entry(first).or_insert_with(|| (Columns::zeros(r, r), first));
                for u in (std::mem::replace(end, v)..v).filter(|&u| share(u) > least) {
                    control.check()?;
                    for (i, entry) in x.column(u).iter().enumerate() {
                        axpy(entry / lambda[u], &x.column(u)[..=i], sum.column_mut(i));
                    }
                }
                let apart: Vec<_> = (first..v).filter(|&u| share(u) <= least).collect();
                let (last, hub) = (apart.len(), Hub::new(v, apart, sum, &density)?);
                (hub.schur.row(last)[last].powi(2), Some(hub))
            } else {
                let mut pivot = 0.0;
                for u in first + factors[first].size()..=v {
                    control.check()?;
                    pivot = positive(factors[first].push(|j| density.scale(first + j, u)), u)?;
                }
                (pivot, None)
            };
            let shape = 0.5 * (density.shape[v] - k as f64) - 1.0;
            steps.push(Regression { regressors: first..v, start, shape, residual, hub });
            start += k + 1;
        }
        Ok(Self { component, density, steps, factors })
    }

    /// With the `shape` of each `D`, the sum over the vertices of
    /// `log Γ(shape) + (α/2 - 1) log 2 + ½ log(π^k / |U[J, J]|)`, less `shape · log r`.
    pub(crate) fn log_normconst(&self) -> f64 {
        let term = |(step, shape): (&Regression, &f64)| {
            let (range, k) = (step.regressors.clone(), step.regressors.len());
            let log_det = match &step.hub {
                Some(Hub { core, apart, schur }) => {
                    let rest = range.filter(|u| apart.binary_search(u).is_err());
                    let diagonal: f64 = rest.map(|u| self.density.diagonal[u].ln()).sum();
                    core.log_det(core.size()) + schur.log_det(apart.len()) + diagonal
                }
                None => self.factors[range.start].log_det(k),
            };
            libm::lgamma(step.shape)
                + (0.5 * shape - 1.0) * LN_2
                + 0.5 * (k as f64 * PI.ln() - log_det)
                - step.shape * step.residual.ln()
        };
        self.steps.iter().zip(self.density.shape).map(term).sum()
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

    /// The mean, which exists when every `α` exceeds `k + 4`. It is the draw at the mean of `β`,
    /// with `E D (1 + tr(E Σ[J, J] U[J, J]⁻¹))` for `D`. That trace is a sum of quadratic forms,
    /// in the columns of a root of `U[J, J]⁻¹`.
    fn mean(&self, slots: &mut [f64], control: &Control) -> Result<()> {
        let mut work = Workspace::new(self.component, self.density.scatter.columns.rows());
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
            let trace = if let Some(hub) = &step.hub {
                let (x, lambda) = (&self.density.scatter.columns, self.density.diagonal);
                let inverse = |u| hub.apart.binary_search(&u).map_or(1.0 / lambda[u], |_| 0.0);
                let own = |u: usize| slots[self.component.pattern.diagonal(u)] * inverse(u);
                let (mut trace, mut direction) = ((first..v).map(own).sum::<f64>(), vec![0.0; k]);
                for row in (0..x.rows()).map(|i| unit_row(&hub.core, i)) {
                    for (entry, u) in direction.iter_mut().zip(first..v) {
                        *entry = dot(&row, x.column(u)) * inverse(u);
                    }
                    trace -= quadratic(&direction)?;
                }
                for mut row in (0..hub.apart.len()).map(|i| unit_row(&hub.schur, i)) {
                    row.resize(hub.apart.len(), 0.0);
                    let zeros = &mut vec![0.0; x.rows()];
                    hub.complete(first..v, &self.density, &row, zeros, &mut direction, || 0.0);
                    trace += quadratic(&direction)?;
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
        let mut draw = |factor: &Cholesky, beta: &mut [f64]| {
            let centres = factor.row(beta.len());
            beta.iter_mut().zip(centres).for_each(|(beta, centre)| *beta = centre + noise());
            factor.backward(beta);
        };
        let Some(hub) = &step.hub else {
            return draw(&self.factors[step.regressors.start], beta);
        };
        let mut apart = vec![0.0; hub.apart.len()];
        draw(&hub.schur, &mut apart);
        work.dual.copy_from_slice(self.density.scatter.columns.column(v));
        hub.complete(step.regressors.clone(), &self.density, &apart, &mut work.dual, beta, noise);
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

    /// `Σ[J, v] = Σ[J, J] β`, and `Σ_vv = variance + β'Σ[J, v]`.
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
