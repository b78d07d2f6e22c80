//! Where a chain's factors begin.
//!
//! A dense factor can take over from a module by degrees, but not the other way. So modules come
//! first, and all dense factors then start at zero and grow into what is left.

use super::modules::SMALLEST;
use super::Factors;
use crate::covariance::Factorised;
use crate::error::Result;
use crate::linalg::{dot, Columns};
use crate::model::sigma::Sample;
use crate::random::{inverse_gamma, normal, Rng};
use crate::runner::Control;

/// The sweeps with modules alone, and then with dense factors too, before there are any edges.
const SWEEPS: usize = 20;

/// The least loading with which a variable starts in a module.
const LEAST_LOADING: f64 = 0.3;

impl Factors<'_> {
    /// Returns a diagonal `Ψ` to go with them.
    pub(in crate::model) fn start(
        &mut self,
        sample: Sample,
        rng: &mut Rng,
        control: &Control,
    ) -> Result<Factorised> {
        let (start, p) = (self.settings.start, self.block.variables.len());
        // Their sampling error sets the chains apart.
        let loadings = Columns::from_fn(start.rows, p, |h, v| {
            start.column(self.block.variables[v])[h] + normal(rng) / (sample.df + 1.0).sqrt()
        });
        let sweeps = |factors: &mut Self, psi, rng: &mut Rng| {
            let draw_psi = |rows: Sample, rng: &mut Rng| diagonal(rows, rng, control).map(Some);
            (0..SWEEPS).try_fold(psi, |psi, _| factors.draw(sample, psi, draw_psi, rng))
        };
        let mut psi = diagonal(sample, rng, control)?;
        if self.settings.most_modules > 0 {
            self.seed_modules(&loadings);
            let most = self.dense.most.take();
            psi = sweeps(self, psi, rng)?;
            (self.dense.most, self.dense.loadings) = (most, Columns::zeros(start.rows, p));
        } else {
            self.dense.loadings = loadings;
        }
        self.dense.variances = vec![0.1; start.rows];
        sweeps(self, psi, rng)
    }

    /// Each variable joins the factor on which it loads most.
    fn seed_modules(&mut self, loadings: &Columns) {
        let modules = &mut self.modules;
        modules.levels = vec![0.5; loadings.rows()];
        for v in 0..loadings.count() {
            let own = loadings.column(v).iter().enumerate().filter(|x| x.1.abs() > LEAST_LOADING);
            if let Some((h, &loading)) = own.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())) {
                (modules.of[v], modules.loadings[v]) = (Some(h), loading);
            }
        }
        for module in (0..loadings.rows()).rev() {
            if modules.sizes()[module] < SMALLEST || modules.count() > modules.most {
                modules.remove(module);
            }
        }
    }
}

fn diagonal(Sample { rows, df }: Sample, rng: &mut Rng, control: &Control) -> Result<Factorised> {
    control.check()?;
    let draw =
        |v| inverse_gamma(1.5 + 0.5 * df, 0.25 + 0.5 * dot(rows.padded(v), rows.padded(v)), rng);
    Factorised::diagonal(&Vec::from_iter((0..rows.count()).map(draw)), control)
}
