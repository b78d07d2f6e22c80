//! A symmetric matrix whose zeros change.

pub(super) struct Sparse {
    pub(super) variances: Vec<f64>,
    /// By vertex, each neighbour with its covariance.
    pub(super) edges: Vec<Vec<(usize, f64)>>,
}

impl Sparse {
    pub(super) fn identity(size: usize) -> Self {
        Self { variances: vec![1.0; size], edges: vec![Vec::new(); size] }
    }

    pub(super) fn neighbours(&self, v: usize) -> impl Iterator<Item = usize> + '_ {
        self.edges[v].iter().map(|&(u, _)| u)
    }

    /// Each edge once, earlier end first.
    pub(super) fn pairs(&self) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
        let all = self.edges.iter().enumerate();
        all.flat_map(|(v, own)| {
            own.iter().filter(move |(u, _)| *u > v).map(move |&(u, x)| (v, u, x))
        })
    }

    pub(super) fn join(&mut self, u: usize, v: usize, value: f64) {
        self.edges[u].push((v, value));
        self.edges[v].push((u, value));
    }

    /// Removes the edges of `v`.
    pub(super) fn isolate(&mut self, v: usize) {
        while let Some((u, _)) = self.edges[v].pop() {
            self.edges[u].retain(|&(w, _)| w != v);
        }
    }

    /// Multiplies the row and column of `v`.
    pub(super) fn rescale(&mut self, v: usize, factor: f64) {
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
