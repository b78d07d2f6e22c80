//! Groups of strongly correlated variables, which tend to gain and lose edges together.

use nalgebra::DMatrix;

/// Groups that are less correlated than this, on average, stay apart.
const WEAKEST: f64 = 0.3;

/// The clusters of up to `largest` variables that average linkage forms on absolute correlation.
pub(super) fn find_clusters(correlation: DMatrix<f64>, largest: usize) -> Vec<Vec<usize>> {
    let mut linkage = correlation.abs();
    let mut open: Vec<_> = (0..linkage.nrows()).map(|v| vec![v]).collect();
    let (mut clusters, mut chain) = (Vec::new(), Vec::new());
    // The nearest-neighbour chain: follow best partners until two prefer each other.
    while let Some(v) =
        chain.last().copied().or_else(|| open.iter().position(|set| !set.is_empty()))
    {
        if chain.is_empty() {
            chain.push(v);
        }
        let previous = chain.len().checked_sub(2).map(|index| chain[index]);
        let others = (0..open.len()).filter(|&u| u != v && !open[u].is_empty());
        let best =
            others.chain(previous).max_by(|&a, &b| linkage[(a, v)].total_cmp(&linkage[(b, v)]));
        match best.filter(|&u| linkage[(u, v)] >= WEAKEST) {
            Some(u) if Some(u) == previous => {
                let share = open[v].len() as f64 / (open[u].len() + open[v].len()) as f64;
                let merged = linkage.column(u) * (1.0 - share) + linkage.column(v) * share;
                linkage.set_column(u, &merged);
                linkage.set_row(u, &merged.transpose());
                let joined = std::mem::take(&mut open[v]);
                open[u].extend(joined);
                clusters.extend((open[u].len() <= largest).then(|| open[u].clone()));
                chain.truncate(chain.len() - 2);
            }
            Some(u) => chain.push(u),
            None => {
                open[v].clear();
                chain.pop();
            }
        }
    }
    clusters
}
