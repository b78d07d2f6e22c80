#' Reading the output
#'
#' What [cgw()] prints, and how to describe the analysis. [cgw_warnings] explains its warnings.
#'
#' @section The lines of `print()`:
#' | Line | Says |
#' |---|---|
#' | Data | The rows and variables that were used. Check them against what you meant |
#' | Covariates, Groups | What the means depend on. Correlations are those that remain after it |
#' | Clusters | Their number and sizes. Each level then has its own lines. See [cgw_level()] |
#' | Tails | The degrees of freedom of Student's t. Below about 5, the tails are very heavy |
#' | Factors | Those you stated, or how many stand out from the noise, with their shares |
#' | Other factors | The learned ones beside those that you stated |
#' | Cross-loadings | The loadings that you did not state and the data want |
#' | Modules | Their sizes, and further down their members. See [cgw_modules()] |
#' | Prior | The kind of prior. See [cgw_prior], or for a search [cgw_search()] |
#' | Sweeps | How long the chains ran. A sweep updates every parameter once |
#' | Median graph | Without factors: the pairs whose edge has a probability above 0.5 |
#' | Residual graph | The pairs that are related beyond the factors |
#' | Expected false edges | How many of those edges are probably not real |
#' | Fit, Fit is of | Fit indices of stated factors or a given graph. See [cgw_fit_indices] |
#' | Monte Carlo error | The largest standard error, from the run's chance, in each kind of result |
#' | Of the factors | The same for stated factors' loadings, correlations and reliabilities |
#'
#' In the table, `probability` is that the pair has an edge, and `correlation` is that of the two
#' variables. `residual` is their correlation once the factors are taken out, with its 95% interval
#' from `res_lower` to `res_upper`. An interval ends at zero when the edge may be absent.
#' `summary()` adds the less probable pairs, and the `lower` and `upper` limits of `correlation`.
#'
#' With factors, a pair without an edge can be strongly correlated: the factors explain it. Only
#' without factors does a missing edge mean a zero correlation.
#'
#' @section How long a run is:
#' The *Monte Carlo error* of a result is its standard deviation over runs with other seeds. A
#' default run estimates these errors, and doubles its length until the largest of each kind meets
#' its target. The chains go on from where they were, and every sweep after the warm-up counts.
#'
#' | Error of | Target | Warns above |
#' |---|---|---|
#' | An edge's probability, or a residual correlation | 0.04 | 0.12 |
#' | A correlation, an intraclass correlation or a reliability | 0.01 | 0.04 |
#' | A stated factor's standardised loading or correlation | 0.02 | 0.06 |
#' | The probability of being in a module | None | 0.2 |
#'
#' Above 45 variables, the correlations that are watched are those of the edges and of 1,000 other
#' pairs.
#'
#' A run also stops at a limit of work, which takes about three seconds on two cores. While it would
#' have to warn, it may take ten times as long. The limits count operations, not seconds, so a seed
#' always gives the same result. For more precision, use [cgw_extend()] or more `chains`.
#'
#' With thousands of rows, or thousands of variables, a few close variables can be a factor or a set
#' of edges, and chains pass slowly between the two. The warning then names those edges, and
#' `spread` in `summary()` shows how far the chains differ on each. Correlations and modules are
#' little affected.
#'
#' @section For a methods section:
#' Adapt this, with the figures from `glance()`:
#'
#' We estimated the covariance matrix with the R package cgw, as the sum of latent factors and a
#' sparse residual covariance matrix. The number of factors and the residual graph were learned by
#' Markov chain Monte Carlo, with the package's default priors. Rows were taken to be independent
#' and normal. We report posterior means, which are shrunk, with 95% credible intervals, and the
#' edges whose posterior probability is above 0.5. Monte Carlo standard errors were at most
#' `mcse_edge` for edge probabilities and `mcse_correlation` for correlations.
#' @name cgw_output
#' @examples
#' found <- cgw(attitude, seed = 1)
#' found
#' glance(found)
NULL
