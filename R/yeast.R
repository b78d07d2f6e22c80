#' Yeast galactose genes
#'
#' The expression of eight genes of the galactose pathway in 134 experiments by Gasch and others
#' (2000), with the graph of Khare and Rajaratnam (2011).
#'
#' The matrix is that paper's Table 1 with two misprints mended, without which it is not positive
#' definite: GAL10 has covariance 0.188 with GAL80, not -0.188, and 2.593 with GAL7, not 2.503. The
#' table divides by 134, so it is rescaled here.
#'
#' @format A list:
#' * `S`: the sample covariance matrix, with divisor `n - 1`.
#' * `n`: the number of experiments.
#' * `graph`: a [cgw_graph()] in the paper's first order. It is decomposable and not homogeneous.
#' @source Khare, K. and Rajaratnam, B. (2011). Wishart distributions for decomposable covariance
#'   graph models. *The Annals of Statistics* 39, 514-555. \doi{10.1214/10-AOS841}
#' @examples
#' yeast$graph
#' round(cov2cor(yeast$S), 2)
"yeast"
