//! `Ω` and `g = X Ω` while rows of `Ψ` are replaced. `Ω` is dense on each component and zero
//! between them, so a row costs only as much as its component is large.

use super::sparse::Sparse;
use crate::error::{positive, Error, Result};
use crate::linalg::{
    add_product, axpy, cross_product, dot, vectorised, Cholesky, Columns, Kernels,
};
use crate::runner::Control;

/// Low-rank updates lose digits in step with the variance inflation `Ψ_vv Ω_vv`.
const MEANINGLESS_ABOVE: f64 = 1e9;

/// Blocks merge when an edge joins them, and do not split when it goes. One that is beyond this
/// size, and twice that of any component, costs more than finding the components again.
const LARGEST_MERGED: usize = 128;

/// One component, or several that an edge joined for a while in this sweep.
#[derive(Default)]
struct InverseBlock {
    members: Vec<usize>,
    omega: Columns,
}

#[derive(Default)]
pub(crate) struct Blocks {
    blocks: Vec<InverseBlock>,
    /// By vertex: its block, and its index there.
    locations: Vec<(usize, usize)>,
    pub(crate) g: Columns,
    /// What one row adds to `Ω` is `a a'/γ`, and to `g`, `own · a'`.
    a: Vec<f64>,
    own: Vec<f64>,
    cholesky: Cholesky,
    /// The size of the largest component at the last refresh.
    largest: usize,
}

impl Blocks {
    /// Finds the components, and computes everything afresh.
    pub(crate) fn refresh(&mut self, psi: &Sparse, x: &Columns, control: &Control) -> Result<()> {
        let p = psi.variances.len();
        let mut spare = std::mem::take(&mut self.blocks);
        spare.retain(|block| block.members.len() == 1);
        self.locations.clear();
        self.locations.resize(p, (usize::MAX, 0));
        self.g.clone_from(x);
        for seed in 0..p {
            if self.locations[seed].0 != usize::MAX {
                continue;
            }
            self.locations[seed] = (self.blocks.len(), 0);
            let block = match spare.pop().filter(|_| psi.edges[seed].is_empty()) {
                // Lone vertices are the commonest, and reuse each other's memory.
                Some(mut block) => {
                    let precision = 1.0 / positive(psi.variances[seed], seed)?;
                    (block.members[0], block.omega.column_mut(0)[0]) = (seed, precision);
                    self.g.column_mut(seed).iter_mut().for_each(|g| *g *= precision);
                    block
                }
                None => self.invert(seed, psi, x, control)?,
            };
            self.blocks.push(block);
        }
        self.largest = self.blocks.iter().map(|block| block.members.len()).max().unwrap_or(0);
        Ok(())
    }

    /// Whether merging has made the block of `v` so large that a refresh would pay.
    pub(crate) fn is_overgrown(&self, v: usize) -> bool {
        self.blocks[self.locations[v].0].members.len() > LARGEST_MERGED.max(2 * self.largest)
    }

    /// Finds the component of `seed` breadth first, factors `Ψ` on it, and sets its `Ω` and `g`.
    fn invert(
        &mut self,
        seed: usize,
        psi: &Sparse,
        x: &Columns,
        control: &Control,
    ) -> Result<InverseBlock> {
        let (mut members, mut row) = (vec![seed], Vec::new());
        self.cholesky.clear();
        while let Some(&v) = members.get(self.cholesky.size()) {
            control.check()?;
            row.clear();
            row.resize(self.cholesky.size(), 0.0);
            for &(u, value) in &psi.edges[v] {
                if self.locations[u].0 == usize::MAX {
                    self.locations[u] = (self.blocks.len(), members.len());
                    members.push(u);
                }
                if let Some(entry) = row.get_mut(self.locations[u].1) {
                    *entry = value;
                }
            }
            row.push(psi.variances[v]);
            positive(self.cholesky.push(|j| row[j]), v)?;
        }
        // `Ω = R⁻ᵀ R⁻¹`, where `R R' = Ψ`.
        let size = members.len();
        let mut inverse = Columns::zeros(size, size);
        for i in 0..size {
            control.check()?;
            row.fill(0.0);
            row[i] = 1.0;
            self.cholesky.backward(&mut row[..=i]);
            (0..=i).for_each(|j| inverse.column_mut(j)[i] = row[j]);
        }
        let omega = cross_product(&inverse, &inverse);
        let mut product = Columns::zeros(x.rows(), size);
        add_product(&mut product, 1.0, &x.select(&members), &omega);
        for (i, &vertex) in members.iter().enumerate() {
            if omega.column(i)[i] * psi.variances[vertex] > MEANINGLESS_ABOVE {
                return Err(Error::Breakdown { vertex });
            }
            self.g.column_mut(vertex).copy_from_slice(product.column(i));
        }
        Ok(InverseBlock { members, omega })
    }

    /// The column of `Ω` within its block.
    fn column(&self, v: usize) -> &[f64] {
        self.blocks[self.locations[v].0].omega.column(self.locations[v].1)
    }

    pub(crate) fn precision(&self, v: usize) -> f64 {
        self.column(v)[self.locations[v].1]
    }

    pub(crate) fn inverse_entry(&self, u: usize, v: usize) -> f64 {
        let (block, index) = self.locations[u];
        if block == self.locations[v].0 {
            self.column(v)[index]
        } else {
            0.0
        }
    }

    /// An entry of `Ω Ω`.
    pub(crate) fn squared_inverse_entry(&self, u: usize, v: usize) -> f64 {
        if self.locations[u].0 == self.locations[v].0 {
            dot(self.column(u), self.column(v))
        } else {
            0.0
        }
    }

    /// About the multiply-adds that it takes to replace every row once.
    pub(crate) fn work(&self) -> usize {
        let of = |size: usize| 4 * size * size * (size + self.g.rows());
        self.blocks.iter().map(|block| of(block.members.len())).sum()
    }

    /// Fills `row` with the entries of `Ω U Ω` between `u` and each of the `others`, and then
    /// itself. Returns `g_u · x`.
    pub(crate) fn gram_row(&self, others: &[usize], u: usize, x: &[f64], row: &mut [f64]) -> f64 {
        let ((block, index), g) = (self.locations[u], self.g.padded(u));
        let omega = &self.blocks[block].omega;
        vectorised!(|kernels| {
            // `Ω U Ω = g'g + Ω Ω`, and the second is zero between blocks.
            let column = omega.padded(index);
            for (entry, &w) in row.iter_mut().zip(others) {
                let (other_block, at) = self.locations[w];
                *entry = match other_block == block {
                    true => {
                        kernels.sum_of_products([(g, self.g.padded(w)), (column, omega.padded(at))])
                    }
                    false => kernels.dot(g, self.g.padded(w)),
                };
            }
            row[others.len()] = kernels.sum_of_products([(g, g), (column, column)]);
            kernels.dot(g, x)
        })
    }

    /// Leaves the inverse of `Ψ` without row `v`, and returns that row's `γ = 1/Ω_vv`.
    pub(crate) fn take_row(&mut self, v: usize) -> f64 {
        let ((block, index), gamma) = (self.locations[v], 1.0 / self.precision(v));
        self.a.clear();
        self.a.extend(self.blocks[block].omega.column(index).iter().map(|x| x * gamma));
        self.g.padded(v).clone_into(&mut self.own);
        self.add_row(block, gamma, -1.0);
        gamma
    }

    /// Puts in the row of `v`, whose column of `X` is `x`, with covariances `beta` at `neighbours`.
    /// Then `a = -Ω β` off `v`, and `own = (x - g β) / γ`. Returns the variance `γ + β'Ω β`.
    pub(crate) fn put_row(
        &mut self,
        v: usize,
        x: &[f64],
        neighbours: &[usize],
        beta: &[f64],
        gamma: f64,
    ) -> f64 {
        neighbours.iter().for_each(|&u| self.merge(self.locations[v].0, self.locations[u].0));
        let (block, index) = self.locations[v];
        let omega = &self.blocks[block].omega;
        self.a.clear();
        self.a.resize(omega.rows(), 0.0);
        self.own.iter_mut().zip(x).for_each(|(own, x)| *own = x / gamma);
        for (&u, &beta) in neighbours.iter().zip(beta) {
            axpy(-beta, omega.column(self.locations[u].1), &mut self.a);
            axpy(-beta / gamma, self.g.padded(u), &mut self.own);
        }
        self.a[index] = 1.0;
        self.add_row(block, gamma, 1.0);
        let terms =
            neighbours.iter().zip(beta).map(|(&u, beta)| beta * self.a[self.locations[u].1]);
        gamma - terms.sum::<f64>()
    }

    /// `Ω` gains `sign · a a'/γ`, and `g` gains `sign · own a'`.
    fn add_row(&mut self, block: usize, gamma: f64, sign: f64) {
        let InverseBlock { members, omega } = &mut self.blocks[block];
        self.a.resize(omega.stride(), 0.0);
        let (a, own, g) = (&self.a[..], &self.own[..], &mut self.g);
        vectorised!(|kernels| for (index, &u) in members.iter().enumerate() {
            let weight = -sign * a[index];
            kernels.subtract::<1>(None, |_| (weight / gamma, a), omega.padded_mut(index));
            kernels.subtract::<1>(None, |_| (weight, own), g.padded_mut(u));
        });
    }

    /// Makes one block of two, with zeros between them.
    fn merge(&mut self, kept: usize, joining: usize) {
        if kept == joining {
            return;
        }
        let parts = [kept, joining].map(|block| std::mem::take(&mut self.blocks[block]));
        let members = [&parts[0].members[..], &parts[1].members].concat();
        let mut omega = Columns::zeros(members.len(), members.len());
        for (part, first) in parts.iter().zip([0, parts[0].members.len()]) {
            for (index, &v) in part.members.iter().enumerate() {
                let target = &mut omega.column_mut(first + index)[first..][..part.members.len()];
                target.copy_from_slice(part.omega.column(index));
                self.locations[v] = (kept, first + index);
            }
        }
        self.blocks[kept] = InverseBlock { members, omega };
    }
}
