//! A symmetric matrix whose zeros change.

pub(crate) struct Sparse {
    pub(crate) variances: Vec<f64>,
    /// By vertex, each neighbour with its covariance.
    pub(crate) edges: Vec<Vec<(usize, f64)>>,
}

impl Sparse {
    pub(crate) fn identity(size: usize) -> Self {
        Self { variances: vec![1.0; size], edges: vec![Vec::new(); size] }
    }

    /// From the two ends and the value of each entry that is not zero, each edge once.
    pub(crate) fn from_entries(
        size: usize,
        entries: impl Iterator<Item = (usize, usize, f64)>,
    ) -> Self {
        let mut matrix = Self::identity(size);
        for (u, v, value) in entries {
            if u == v {
                matrix.variances[v] = value;
            } else {
                matrix.join(u, v, value);
            }
        }
        matrix
    }

    pub(crate) fn entry(&self, u: usize, v: usize) -> f64 {
        if u == v {
            return self.variances[v];
        }
        self.edges[v].iter().find(|&&(w, _)| w == u).map_or(0.0, |&(_, value)| value)
    }

    pub(crate) fn neighbours(&self, v: usize) -> impl Iterator<Item = usize> + '_ {
        self.edges[v].iter().map(|&(u, _)| u)
    }

    /// Each edge once, earlier end first.
    pub(crate) fn pairs(&self) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
        let all = self.edges.iter().enumerate();
        all.flat_map(|(v, own)| {
            own.iter().filter(move |(u, _)| *u > v).map(move |&(u, x)| (v, u, x))
        })
    }

    pub(crate) fn join(&mut self, u: usize, v: usize, value: f64) {
        self.edges[u].push((v, value));
        self.edges[v].push((u, value));
    }

    /// Removes the edges of `v`.
    pub(crate) fn isolate(&mut self, v: usize) {
        while let Some((u, _)) = self.edges[v].pop() {
            self.edges[u].retain(|&(w, _)| w != v);
        }
    }

    /// Multiplies the row and column of `v`.
    pub(crate) fn rescale(&mut self, v: usize, factor: f64) {
        self.variances[v] *= factor * factor;
        for index in 0..self.edges[v].len() {
            let (u, value) = self.edges[v][index];
            self.edges[v][index].1 = value * factor;
            self.edges[u]
                .iter_mut()
                .filter(|(w, _)| *w == v)
                .for_each(|(_, x)| *x = value * factor);
        }
    }
}
