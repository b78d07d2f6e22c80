//! What the caller says of the data and of each part of the model.

use crate::covariance::{Conjugate, SearchSettings};
use crate::graph::Component;
use crate::linalg::{Named, View};

#[derive(Default)]
pub struct Model<'a> {
    /// Its rows have NaN where a value is missing. Its `df` counts the rows that they stand for.
    pub conjugate: Conjugate<'a>,
    /// The intercept and the covariates, unless they have been taken out of the rows.
    pub design: View<'a>,
    /// Chains work on each variable divided by this. Learned priors are stated in these units.
    pub unit: &'a [f64],
    pub covariance: Covariance<'a>,
    pub factors: Option<FactorSettings<'a>>,
    /// By name, the settings of each part of single rows. Its own file says what they are.
    pub row_parts: Vec<(String, Named<'a>)>,
    /// With clusters, the model of their effects. Only the number of its rows counts.
    pub between: Option<Box<Model<'a>>>,
    /// How many more times a sweep draws `Σ`, which with many rows costs far less than they do.
    pub repeats: usize,
}

/// How `Ψ` is drawn.
pub enum Covariance<'a> {
    /// On the components of a given graph, under the conjugate prior or the learned one.
    OnGraph {
        components: &'a [Component],
        is_learned: bool,
    },
    Search(Box<SearchSettings>),
}

impl Default for Covariance<'_> {
    fn default() -> Self {
        Self::OnGraph { components: &[], is_learned: false }
    }
}

/// One kind of factors, or both.
#[derive(Clone, Copy)]
pub struct FactorSettings<'a> {
    pub stated: Option<StatedFactors<'a>>,
    pub dense: Option<DenseFactors<'a>>,
    /// Whether each sweep is followed by one with the scores integrated out.
    pub is_collapsed: bool,
}

/// Both matrices have a row for each factor, and a column for each variable.
#[derive(Clone, Copy)]
pub struct StatedFactors<'a> {
    pub start: View<'a>,
    /// Positive for each factor's indicators, and zero for the other variables.
    pub pattern: View<'a>,
    /// By factor, a label that it shares with those that it is correlated with.
    pub sets: &'a [f64],
    pub has_cross_loadings: bool,
}

#[derive(Clone, Copy)]
pub struct DenseFactors<'a> {
    /// Loadings to start from, with a row for each dense factor that there may be.
    pub start: View<'a>,
    /// Whether the number of dense factors is learned.
    pub is_learned: bool,
}

impl<'a> Model<'a> {
    pub(crate) fn size(&self) -> usize {
        self.conjugate.shape.len()
    }

    /// None if the model lacks that part.
    pub(crate) fn row_part(&self, name: &str) -> Option<&Named<'a>> {
        self.row_parts.iter().find(|(key, _)| key == name).map(|(_, settings)| settings)
    }

    /// A search has none.
    pub(crate) fn components(&self) -> &'a [Component] {
        match self.covariance {
            Covariance::OnGraph { components, .. } => components,
            Covariance::Search(_) => &[],
        }
    }

    pub fn has_learned_scales(&self) -> bool {
        matches!(self.covariance, Covariance::OnGraph { is_learned: true, .. })
    }
}
