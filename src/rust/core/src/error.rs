//! Every way in which a computation can fail. Vertices are zero-based indices.

/// A failure, with the indices that the caller needs to explain it.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Error {
    #[error("the computation was interrupted")]
    Interrupted,
    #[error("the worker threads could not be started")]
    Threads,
    #[error("the later neighbours {first} and {second} of vertex {vertex} are not adjacent")]
    OrderNotPerfect { vertex: usize, first: usize, second: usize },
    #[error("the shape of vertex {vertex} plus {df} degrees of freedom must exceed {bound}")]
    ShapeTooSmall { vertex: usize, bound: f64, df: f64 },
    #[error("the scale matrix is singular at vertex {vertex}")]
    SingularScale { vertex: usize },
    #[error("{working} numbers to work in and {stored} to store are past the memory limit")]
    Memory { working: f64, stored: f64 },
    #[error("the stored state has no {name} that fits the model")]
    State { name: &'static str },
    #[error("rounding error overwhelmed the computation at vertex {vertex}")]
    Breakdown { vertex: usize },
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// Translates a component's own vertex numbers into those of the whole graph.
    pub(crate) fn relabel(mut self, labels: &[usize]) -> Self {
        if let Self::ShapeTooSmall { vertex, .. }
        | Self::SingularScale { vertex }
        | Self::Breakdown { vertex } = &mut self
        {
            *vertex = labels[*vertex];
        }
        self
    }
}

/// Passes on a variance or pivot, unless rounding has left it without meaning.
#[inline(always)]
pub(crate) fn positive(value: f64, vertex: usize) -> Result<f64> {
    // One comparison, which fails for zero, negatives, infinity and NaN.
    if 0.5 * value < value {
        Ok(value)
    } else {
        Err(Error::Breakdown { vertex })
    }
}
