x <- random_data(30L, 5L)
edges <- data.frame(from = c("a", "a", "b", "c"), to = c("b", "c", "c", "d"))
adjacency <- as.matrix(cgw_graph(edges))
edges_of <- function(graph, data = x) as.data.frame(quietly(cgw_mle(data, graph))$graph)

test_that("every form of one graph gives the same edges", {
  forms <- list(
    list(first = c("a", "b", "c"), second = c("c", "d")), "a ~~ b + c\n b ~~ c # note\n c ~~ d",
    c("a + b ~~ c", "a ~~ label*b + 0*d; c ~~\n d"), as.list(edges), cgw_mle(x[, 1:4], edges),
    Matrix::Matrix(adjacency, sparse = TRUE), Matrix::Matrix(adjacency, sparse = FALSE)
  )
  for (form in forms) {
    expect_identical(edges_of(form), edges)
  }
  expect_identical(nrow(edges_of("complete")), 10L)
  expect_identical(nrow(edges_of("empty")), 0L)
  expect_identical(nrow(cgw_graph("complete", vertices = 4L)$edges), 6L)
  expect_equal(cgw_mean("complete", diag(3L), delta = 7), diag(3L) / 5, ignore_attr = TRUE)
  table <- quietly(cgw_compare(x, list(edges, "complete"), seed = 1L))
  expect_identical(sort(table$edges), c(4L, 6L))
  skip_if_not_installed("network")
  expect_identical(edges_of(network::network(adjacency, directed = FALSE)), edges)
  skip_if_not_installed("graph")
  expect_identical(edges_of(graph::ftM2graphNEL(as.matrix(edges), edgemode = "undirected")), edges)
})

test_that("syntax that is not a graph is refused", {
  expect_cgw_error(cgw_graph("f =~ a + b"), "graph", "`factors`")
  expect_cgw_error(cgw_graph("a ~~ 0.3*b"), "graph", "fixes a value")
  expect_cgw_warning(cgw_graph(list(a = c("b", "c"), b = "a")), "graph", "clique")
})

test_that("numbers that name columns never fall back to positions in silence", {
  colnames(x) <- c(2, 3, 4, 5, 1e5)
  expect_identical(edges_of(cbind(2, 1e5), x), data.frame(from = "2", to = "1e+05"))
  expect_cgw_error(edges_of(cbind(1:2, 2:3), x), "names", "\"1\"")
  expect_cgw_error(edges_of(igraph::graph_from_data_frame(data.frame(1:2, 2:3), FALSE), x), "names")
  colnames(x) <- 7151:7155
  expect_cgw_warning(edges_of(cbind(1:2, 2:3), x), "names", "positions")
  colnames(x) <- c(3, 1, 2, 5, 4)
  expect_cgw_warning(edges_of(cgw_graph(cbind(1:4, 2:5)), x), "names", "positions")
})

test_that("numbered edges mean the same as a table and as an igraph", {
  for (table in list(data.frame(from = c(3, 2), to = c(1, 3)), data.frame(from = 4, to = 2))) {
    network <- igraph::graph_from_data_frame(table, FALSE)
    size <- max(table)
    expect_equal(cgw_mean(network, 10^seq_len(size), 10), cgw_mean(table, 10^seq_len(size), 10))
    expect_identical(edges_of(network, x[, seq_len(size)]), edges_of(table, x[, seq_len(size)]))
  }
})

test_that("a scale is matched by name in every form", {
  U <- `dimnames<-`(diag(c(1, 10, 100)), rep(list(c("x", "y", "z")), 2L))
  density <- function(U) dcgw(diag(3:1) + 0 * as.matrix(U)[3:1, 3:1], diag(3L), U, 12, log = TRUE)
  expect_equal(density(Matrix::Matrix(U)), density(U))
  expect_equal(density(as.data.frame(U)), density(U))
})

test_that("weights mean the same in every form, and uncut ones draw a warning", {
  weighted <- cbind(edges, Weight = c(0.5, 0, 0.4, 0.3))
  expect_identical(edges_of(igraph::graph_from_data_frame(weighted, FALSE)), edges_of(weighted))
  expect_identical(nrow(edges_of(weighted)), 3L)
  r <- cor(x)
  pairs <- which(upper.tri(r), arr.ind = TRUE)
  for (form in list(r, Matrix::Matrix(r, sparse = TRUE), data.frame(pairs, weight = r[pairs]),
                    igraph::graph_from_adjacency_matrix(r, "upper", TRUE, FALSE))) {
    expect_cgw_warning(cgw_graph(form), "weights", "complete graph")
  }
  expect_length(conditions_of(cgw_graph(r * (abs(r) > sort(r[pairs])[[6L]]))), 0L)
  blank <- `diag<-`(matrix(NA_real_, 3L, 3L), 1)
  expect_cgw_error(cgw_graph(Matrix::Matrix(blank, sparse = TRUE)), "graph", "missing")
})

test_that("a network of conditional independence is another model", {
  for (class in c("qgraph", "bootnetResult", "huge")) {
    expect_cgw_error(cgw_fit(x, structure(list(), class = class)), "graph", "partial correlation")
  }
})

test_that("a matrix's column names are never an edge", {
  v <- paste0("v", 1:4)
  expect_identical(nrow(cgw_graph(cbind(v, c(v[-1L], "v5")))$edges), 4L)
})
