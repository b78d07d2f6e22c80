//! R values as the core's types. The R code has checked them, so a mismatch is a bug and panics.

use cgw_core::graph::Graph;
use cgw_core::{Conjugate, Named, View};
use extendr_api::prelude::*;

/// The elements of a named list, none of which is copied.
pub struct Fields(Vec<(&'static str, Robj)>);

impl Fields {
    pub fn new(list: &List) -> Self {
        Self(list.iter().collect())
    }

    /// An element that is present and not `NULL`.
    pub fn optional(&self, name: &str) -> Option<&Robj> {
        let found = self.0.iter().find(|(key, value)| *key == name && !value.is_null());
        found.map(|(_, value)| value)
    }

    pub fn get(&self, name: &str) -> &Robj {
        self.optional(name).unwrap_or_else(|| panic!("no field {name}"))
    }

    pub fn number(&self, name: &str) -> f64 {
        let value = self.get(name);
        value.as_real().or(value.as_integer().map(f64::from)).expect("a number")
    }

    pub fn count(&self, name: &str) -> usize {
        self.number(name) as usize
    }

    pub fn flag(&self, name: &str) -> bool {
        self.get(name).as_bool().expect("a flag")
    }

    pub fn text(&self, name: &str) -> &str {
        self.get(name).as_str().expect("a string")
    }

    /// A nested list.
    pub fn list(&self, name: &str) -> Self {
        self.optional(name).map_or(Self(Vec::new()), Self::of)
    }

    pub fn of(list: &Robj) -> Self {
        Self::new(&list.as_list().expect("a list"))
    }

    /// Every element that is not `NULL`, as a matrix.
    pub fn named(&self) -> Named<'_> {
        let present = self.0.iter().filter(|(_, value)| !value.is_null());
        Named(present.map(|(name, value)| (name.to_string(), view(value))).collect())
    }

    /// Every element that is itself a list.
    pub fn lists(&self) -> impl Iterator<Item = (&'static str, Self)> + '_ {
        let lists = self.0.iter().filter(|(_, value)| value.rtype() == Rtype::List);
        lists.map(|(name, list)| (*name, Self::of(list)))
    }

    /// An array, or an empty one if it is absent.
    pub fn matrix(&self, name: &str) -> View<'_> {
        self.optional(name).map(view).unwrap_or_default()
    }

    pub fn numbers(&self, name: &str) -> &[f64] {
        self.matrix(name).values
    }

    /// Negative seeds wrap around, so that every whole number gives its own streams.
    pub fn seed(&self) -> u64 {
        self.number("seed") as i64 as u64
    }

    /// The graph with the fields `size` and `edges`, and its `order`.
    pub fn ordered_graph(&self) -> (Graph, Vec<usize>) {
        (graph(self.count("size"), self.get("edges")), indices(self.get("order")))
    }

    pub fn conjugate(&self) -> Conjugate<'_> {
        Conjugate {
            diagonal: self.numbers("diagonal"),
            prior_rows: self.matrix("prior_rows"),
            shape: self.numbers("shape"),
            rows: self.matrix("rows"),
            df: self.number("df"),
        }
    }
}

/// A double array as a matrix whose columns run along its last dimension. A flag is 1 or 0.
pub fn view(array: &Robj) -> View<'_> {
    if let Some(flag) = array.as_bool() {
        return View { values: if flag { &[1.0] } else { &[0.0] }, rows: 1 };
    }
    let leading =
        |dim: Integers| dim.iter().take(dim.len() - 1).map(|size| size.0 as usize).product();
    let values = if array.is_empty() { &[] } else { array.as_real_slice().expect("doubles") };
    View { values, rows: array.dim().map_or(values.len(), leading) }
}

/// R's indices, counted from zero.
pub fn indices(vector: &Robj) -> Vec<usize> {
    let values = if vector.is_empty() { &[] } else { vector.as_integer_slice().expect("integers") };
    values.iter().map(|&index| index as usize - 1).collect()
}

/// The rows of a two-column matrix of indices.
pub fn pairs(matrix: &Robj) -> Vec<(usize, usize)> {
    let ends = indices(matrix);
    let (from, to) = ends.split_at(ends.len() / 2);
    from.iter().copied().zip(to.iter().copied()).collect()
}

pub fn graph(size: usize, edges: &Robj) -> Graph {
    Graph::new(size, pairs(edges))
}

pub fn r_indices(indices: impl IntoIterator<Item = usize>) -> Robj {
    indices.into_iter().map(|index| index as i32 + 1).collect::<Vec<_>>().into()
}

/// Pairs of vertices as a two-column matrix.
pub fn r_pairs(pairs: impl IntoIterator<Item = (usize, usize)>) -> Robj {
    let (first, second): (Vec<_>, Vec<_>) = pairs.into_iter().unzip();
    let dim = [first.len(), 2];
    shaped(r_indices(first.into_iter().chain(second)), &dim)
}

pub fn shaped(vector: impl Into<Robj>, dim: &[usize]) -> Robj {
    let mut array = vector.into();
    let dim: Vec<_> = dim.iter().map(|&size| size as i32).collect();
    array.set_attrib(dim_symbol(), dim).expect("dimensions that fit");
    array
}

/// An R array for the core to fill in place, which spares a copy of the draws.
pub struct Output(pub Robj);

impl Output {
    pub fn new(dim: &[usize]) -> Self {
        Self(shaped(Robj::alloc_vector(extendr_ffi::SEXPTYPE::REALSXP, dim.iter().product()), dim))
    }

    pub fn values(&mut self) -> &mut [f64] {
        if self.0.is_empty() {
            return &mut [];
        }
        self.0.as_real_slice_mut().expect("doubles")
    }
}
