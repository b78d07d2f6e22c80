//! Where a chain stopped, as named vectors that R stores and later hands back.
//!
//! R may read these, all of the last sweep:
//!
//! - `covariance`, `mean` and `nu`, as in the trace;
//! - the rows by variables of `latent` values behind categories, and the `units` that turn each
//!   variable's into those of the trace;
//! - the clusters by variables of `effects`, and the `effect_units` that do the same for them.
//!
//! It may also add pairs to a search's `likely` ones. The rest belong to the steps that save them.

use std::collections::BTreeMap;

use crate::error::{Error, Result};

/// Indices are those of the whole problem, so they do not depend on how it was split or ordered.
#[derive(Clone, Default)]
pub struct Saved(pub BTreeMap<String, Vec<f64>>);

impl Saved {
    pub(crate) fn put(&mut self, name: &str, values: impl IntoIterator<Item = (usize, f64)>) {
        let stored = self.0.entry(name.to_owned()).or_default();
        for (index, value) in values {
            stored.resize(stored.len().max(index + 1), 0.0);
            stored[index] = value;
        }
    }

    pub(crate) fn put_all(&mut self, name: &str, values: impl IntoIterator<Item = f64>) {
        self.put(name, values.into_iter().enumerate());
    }

    /// Takes in another state, with a prefix before each of its names.
    pub(crate) fn put_nested(&mut self, prefix: &str, other: Self) {
        self.0
            .extend(other.0.into_iter().map(|(name, values)| (prefix.to_owned() + &name, values)));
    }

    pub(crate) fn nested(&self, prefix: &str) -> Self {
        let own = |(name, values): (&String, &Vec<f64>)| {
            Some((name.strip_prefix(prefix)?.to_owned(), values.clone()))
        };
        Self(self.0.iter().filter_map(own).collect())
    }

    pub(crate) fn all(&self, name: &'static str) -> Result<&[f64]> {
        self.0.get(name).map(Vec::as_slice).ok_or(Error::State { name })
    }

    pub(crate) fn get(&self, name: &'static str, index: usize) -> Result<f64> {
        self.all(name)?.get(index).copied().ok_or(Error::State { name })
    }
}
