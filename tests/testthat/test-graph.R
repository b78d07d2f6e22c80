test_that("every form gives the same graph", {
  graph <- cgw_graph(path_abcd)
  adjacency <- as.matrix(graph)
  upper <- replace(adjacency, lower.tri(adjacency, diag = TRUE), NA)
  forms <- list(
    adjacency, adjacency == 1, upper, 0.3 * adjacency + diag(4L), adjacency[4:1, ],
    as.data.frame(adjacency), data.frame(name = letters[1:4], adjacency, row.names = NULL),
    as.matrix(graph, sparse = TRUE), Matrix::triu(Matrix::Matrix(adjacency, sparse = TRUE)),
    Matrix::Matrix(adjacency, sparse = FALSE), as.matrix(path_abcd), igraph::as.igraph(graph),
    igraph::graph_from_data_frame(cbind(path_abcd, weight = 1:3)),
    data.frame(lapply(path_abcd, factor)),
    rbind(path_abcd, path_abcd, c("b", "a"), c("c", "c"), c("", "")),
    rbind(cbind(path_abcd, weight = 2), data.frame(from = "a", to = "d", weight = 0)),
    cbind(id = 1:3, path_abcd)
  )
  for (form in forms) {
    expect_identical(quietly(cgw_graph(form)), graph)
  }
})

test_that("changes to a graph are reported", {
  expect_message(cgw_graph(igraph::graph_from_data_frame(path_abcd)), "directed")
  expect_message(cgw_graph(cbind(path_abcd, weight = 0:2)), "1 edge of weight 0")
  expect_message(cgw_graph(rbind(c(0, 1, 0), c(0, 0, 0), c(0, 1, 0))), "not symmetric")
})

test_that("short numeric tables are told from adjacency matrices", {
  expect_identical(nrow(cgw_graph(rbind(1:2, 2:3))$edges), 2L)
  expect_identical(nrow(cgw_graph(matrix(1, 2L, 2L))$edges), 1L)
  expect_length(quietly(cgw_graph(cbind(1:3, 2:4, 0.5)))$vertices, 4L)
  expect_length(cgw_graph(matrix(2, 3L, 3L))$vertices, 3L)
})

test_that("the structure is reported by name", {
  graph <- cgw_graph(data.frame(from = c("h", "h", "h", "a"), to = c("a", "b", "c", "b")))
  expect_true(graph$homogeneous)
  expect_identical(graph$order[[4L]], "h")
  expect_setequal(graph$cliques, list(c("h", "a", "b"), c("h", "c")))
  expect_identical(graph$separators, list("h"))
  expect_identical(graph$hasse, list(nodes = list("h", c("a", "b"), "c"), parent = c(NA, 1L, 1L)))
  square <- cgw_graph(rbind(cycle_edges(), c(4L, 5L)))
  expect_false(square$decomposable)
  expect_setequal(square$cycle, as.character(1:4))
})

test_that("vertices adds and orders vertices, and keeps an order already chosen", {
  graph <- cgw_graph(cgw_graph(path_abcd, order = 4:1), vertices = c("e", letters[1:4]))
  expect_identical(graph$vertices, c("e", letters[1:4]))
  expect_identical(graph$order, c("d", "c", "b", "a", "e"))
  expect_length(cgw_graph(cbind(1, 2), vertices = 5)$vertices, 5L)
})

test_that("bad graphs and orders are refused with their cause", {
  expect_snapshot(error = TRUE, {
    cgw_graph(path_abcd, order = c("b", "a", "c", "d"))
    cgw_graph(path_abcd, order = c("a", "b"))
    cgw_graph("edges.csv")
  })
  expect_cgw_error(cgw_graph(cbind(0:3, 1:4)), "graph", "counted from 1")
  expect_cgw_error(cgw_graph(matrix(0, 4L, 5L)), "graph", "square")
  expect_cgw_error(cgw_graph(replace(diag(4L), 2L, NA)), "graph", "missing entries")
  expect_cgw_error(cgw_graph(rbind(path_abcd, c("a", NA))), "graph", "Row 4")
  expect_cgw_error(cgw_graph(path_abcd, vertices = letters[1:3]), "names", "\"d\"")
  expect_cgw_error(cgw_graph(path_abcd[0L, ]), "graph", "no vertices")
})

test_that("triangulation lists the edges that it adds", {
  expect_identical(nrow(cgw_triangulate(cycle_edges(9L))$added), 6L)
  grid <- igraph::make_lattice(c(6L, 6L))
  filled <- cgw_triangulate(grid)
  expect_true(igraph::is_chordal(igraph::as.igraph(filled))$chordal)
  added <- as.matrix(filled) - as.matrix(cgw_graph(grid))
  expect_equal(sum(added), 2 * nrow(filled$added))
  expect_true(all(added[as.matrix(filled$added)] == 1))
  expect_lt(nrow(filled$added), length(igraph::is_chordal(grid, fillin = TRUE)$fillin) / 2)
  expect_identical(cgw_triangulate(yeast$graph)$order, yeast$graph$order)
})

test_that("only a column that is called a weight can remove an edge", {
  count <- function(edges) nrow(quietly(cgw_graph(edges))$edges)
  expect_identical(count(cbind(path_abcd, p_value = c(0, 0.1, 0.2))), 3L)
  expect_identical(count(cbind(as.matrix(path_abcd), weight = 0:2)), 2L)
  expect_identical(count(cbind(path_abcd, X = NA)), 3L)
  expect_identical(count(as.data.frame(as.table(as.matrix(cgw_graph(path_abcd))))), 3L)
})

test_that("numbered edge lists keep their ends, whatever else the table holds", {
  square <- cgw_graph(cycle_edges())
  ends <- list(from = c(1, 2, 3, 1), to = c(2, 3, 4, 4))
  for (table in list(data.frame(ends, weight = 0.5, p = 0.01), cbind(cycle_edges(), 0.5, 0.01),
                     data.frame(X = ends$from, Y = ends$to, weight = 1:4),
                     data.frame(id = 1:4, a = ends$from, b = ends$to))) {
    expect_identical(quietly(cgw_graph(table)), square)
  }
  expect_cgw_error(cgw_graph(data.frame(from = 0:1, to = 1:2)), "graph", "counted from 1")
  expect_cgw_error(cgw_graph(read.csv(text = "1,3\n2,3\n3,4")), "graph", "header = FALSE")
  expect_message(cgw_graph(read.csv(text = "1,2\n2,3\n3,4")), "header, not an edge")
})
