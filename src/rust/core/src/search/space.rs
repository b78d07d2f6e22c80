//! The graphs that a search may visit, and what its proposals know of the data beforehand.

use nalgebra::DMatrix;

use super::clusters::find_clusters;
use super::{Moves, Settings};
use crate::error::Result;
use crate::family::{Data, Density, Model, Root};
use crate::linalg::{Columns, View};
use crate::random::{uniform, Rng};
use crate::runner::Control;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Rule {
    Free,
    Required,
    Forbidden,
}

pub(super) struct Space<'a> {
    pub(super) exponent: f64,
    pub(super) largest_degree: usize,
    pub(super) moves: Moves,
    /// `U`.
    pub(super) scale: DMatrix<f64>,
    pub(super) clusters: Vec<Vec<usize>>,
    /// For each variable the others, the most strongly correlated first.
    closest: Vec<Vec<usize>>,
    rules: DMatrix<Rule>,
    data: View<'a>,
    root: Root,
    ones: Vec<f64>,
    shape: Vec<f64>,
}

impl<'a> Space<'a> {
    pub(super) fn new(data: View<'a>, settings: &Settings, control: &Control) -> Result<Self> {
        let p = data.columns();
        let mut columns = Columns::zeros(data.rows, p);
        (0..p).for_each(|v| columns.column_mut(v).copy_from_slice(data.column(v)));
        let root = Root::new(columns.triangularise(control)?);
        let (mut scale, mut closest) = (DMatrix::zeros(p, p), Vec::new());
        for v in 0..p {
            control.check()?;
            (0..p).for_each(|u| scale[(u, v)] = root.product(u, v) + f64::from(u == v));
            let mut others: Vec<_> = (0..p).filter(|&u| u != v).collect();
            others.sort_by(|&a, &b| scale[(b, v)].abs().total_cmp(&scale[(a, v)].abs()));
            closest.push(others);
        }
        let rule =
            |u, v| match (settings.required.has_edge(u, v), settings.forbidden.has_edge(u, v)) {
                (true, _) => Rule::Required,
                (_, true) => Rule::Forbidden,
                _ => Rule::Free,
            };
        Ok(Self {
            exponent: settings.exponent,
            largest_degree: settings.largest_degree,
            moves: settings.moves,
            clusters: find_clusters(&scale / scale.max(), settings.largest_degree),
            scale,
            closest,
            rules: DMatrix::from_fn(p, p, rule),
            data,
            root,
            ones: vec![1.0; p],
            shape: vec![settings.exponent; p],
        })
    }

    #[inline]
    pub(super) fn rule(&self, u: usize, v: usize) -> Rule {
        self.rules[(u, v)]
    }

    /// Another variable, with a chance of about one over its rank in correlation with `v`.
    pub(super) fn partner(&self, v: usize, rng: &mut Rng) -> usize {
        let closest = &self.closest[v];
        let rank = ((closest.len() + 1) as f64).powf(uniform(rng)) as usize;
        closest.get(rank - 1).copied().unwrap_or(v)
    }

    pub(super) fn density(&self) -> Density<'_> {
        Density { diagonal: &self.ones, root: &self.root, weight: 1.0, shape: &self.shape }
    }

    pub(super) fn model(&self) -> Model<'_> {
        Model { diagonal: &self.ones, root: self.data, shape: &self.shape, data: Data::NONE }
    }
}
