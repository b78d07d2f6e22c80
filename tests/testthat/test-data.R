x <- random_data(30L, 4L)
frame <- as.data.frame(x)
clean <- coef(small_fit(x))

expect_clean <- function(...) {
  testthat::expect_equal(unname(coef(small_fit(...))), unname(clean))
}

as_file <- function(lines, encoding = "UTF-8", mark = raw()) {
  path <- withr::local_tempfile(.local_envir = parent.frame())
  text <- paste0(lines, "\r\n", collapse = "")
  writeBin(c(mark, iconv(text, "UTF-8", encoding, toRaw = TRUE)[[1L]]), path)
  path
}

csv_lines <- function(table, separator = ",") {
  c(paste(names(table), collapse = separator), do.call(paste, c(table, sep = separator)))
}

test_that("every kind of table gives the same fit", {
  expect_clean(frame)
  expect_clean(ts(x))
  expect_clean(Matrix::Matrix(x))
  expect_clean(cbind(id = paste0("s", 1:30), frame, group = gl(2L, 15L), empty = NA))
  expect_clean(rbind(frame, NA, NA))
  expect_clean(cbind(frame, empty = NA), as.matrix(unname(as.matrix(cgw_graph(path_abcd)))))
  expect_clean(data.frame(lapply(frame, format, digits = 17L)))
  whole <- round(100 * x)
  expect_identical(coef(small_fit(`storage.mode<-`(whole, "integer"))), coef(small_fit(whole)))
  skip_if_not_installed("tibble")
  expect_clean(tibble::as_tibble(x))
  skip_if_not_installed("data.table")
  expect_clean(data.table::as.data.table(x))
})

test_that("what is left out or converted is reported", {
  expect_message(cgw_mle(cbind(frame, id = "s"), path_abcd), "lacks: \"id\"")
  expect_message(cgw_mle(rbind(frame, NA), path_abcd), "1 empty row")
  expect_message(cgw_mle(transform(frame, a = as.character(a)), path_abcd), "text in \"a\"")
})

test_that("bad values are refused with their column", {
  with_b <- function(b) replace(frame, "b", list(b))
  expect_cgw_error(small_fit(with_b(c(NaN, 2:30))), "data", "\"b\" of `x` has NaN in row 1")
  expect_cgw_error(small_fit(with_b(c(1:29, Inf))), "data", "Inf in row 30")
  expect_cgw_error(small_fit(with_b(0.1)), "data", "constant in \"b\"")
  expect_cgw_error(small_fit(with_b(NA)), "data", "no values in \"b\"")
  expect_cgw_error(small_fit(with_b(x[, 2L] * 1e200)), "data", "Rescale")
  expect_cgw_error(small_fit(with_b(x[, 2L] * 1e-200)), "data", "Rescale")
  expect_cgw_error(small_fit(with_b(gl(3L, 10L))), "data", "<factor>")
  expect_cgw_error(small_fit(with_b(c(1:29, "n/a"))), "data", "na.strings")
  expect_cgw_error(small_fit(with_b(paste0(1:30, ",5"))), "data", "decimal commas")
  expect_cgw_error(cgw_search(cbind(id = paste0("s", 1:30), frame)), "data", "identifier")
})

test_that("wrong shapes are refused with the likely fix", {
  expect_cgw_error(small_fit(x[0L, ]), "data", "no rows")
  expect_cgw_error(small_fit(x[1L, , drop = FALSE]), "data", "two observations")
  expect_cgw_error(small_fit(x, diag(5L)), "size", "5 vertices")
  expect_cgw_error(small_fit(x, band_edges(6L)), "size")
  expect_cgw_error(small_fit(unname(x)), "names", "Name the columns")
  expect_cgw_error(small_fit(cbind(x, a = 1:30)), "names", "duplicate")
  expect_cgw_error(small_fit(t(x)), "names", "Transpose")
  expect_cgw_error(small_fit(t(unname(x)), diag(4L)), "size", "t(x)")
  expect_cgw_error(small_fit(cov(x)), "data", "Pass it as `S`")
  expect_cgw_error(small_fit(data.frame(name = letters[1:4], cor(x))), "data", "Pass it as `S`")
})

test_that("collinear columns and row numbers draw warnings", {
  expect_warning(small_fit(transform(frame, d = a + b)), "\"d\"", class = "cgw_warning_collinear")
  wide <- random_data(8L, 12L)
  expect_warning(small_fit(cbind(wide, m = -2 * wide[, 1L]), diag(13L)), "\"m\"")
  expect_warning(small_fit(transform(frame, a = 1:30)), class = "cgw_warning_identifier")
})

test_that("names that differ in harmless ways are matched", {
  in_graph <- c("HLA-A", "x y", "caf\u00e9", "Gene")
  edges <- data.frame(from = in_graph[1:3], to = in_graph[2:4])
  latin1 <- iconv(in_graph, "UTF-8", "latin1")
  for (names in list(make.names(in_graph), toupper(in_graph), paste0(" ", in_graph), latin1,
                     `Encoding<-`(latin1, "unknown"), sub("\u00e9", "e\u0301", in_graph))) {
    expect_clean(`colnames<-`(x, names), edges)
  }
  expect_message(cgw_mle(`colnames<-`(x, LETTERS[1:4]), path_abcd), class = "cgw_message_names")
})

test_that("names that could mean different things are not matched", {
  edges <- data.frame(from = "CD4+", to = "CD4-")
  expect_cgw_error(small_fit(`colnames<-`(x[, 1:2], c("CD4.", "CD4..1")), edges), "names",
                   "one way")
  expect_cgw_error(small_fit(`colnames<-`(x[, 1:2], c("CD4+", "CD4*")), edges), "names", "CD4-")
})

test_that("users' text stays text", {
  names <- c("5% {sample}", "a[1]", "a,b", "%s {stop('no')}")
  odd <- `colnames<-`(x, names)
  fit <- small_fit(odd, band_edges(4L))
  expect_identical(colnames(coef(fit)), names)
  expect_identical(colnames(as.matrix(fit))[[4L]], "Sigma[a;b,a(1)]")
  expect_cgw_error(small_fit(replace(odd, 1:30, 1), band_edges(4L)), "data", "5% {sample}")
  expect_cgw_error(small_fit(odd[1:3, ], matrix(1, 4L, 4L), U = 0, alpha = 2), "improper",
                   names[[4L]])
})

test_that("S may come as a table prints it", {
  S <- cov(x)
  expect_clean(NULL, S = replace(S, upper.tri(S), NA), n = 30L)
  expect_clean(NULL, S = replace(S, lower.tri(S), 0), n = 30L)
  expect_clean(NULL, S = data.frame(name = letters[1:4], S, row.names = NULL), n = 30L)
  expect_clean(NULL, S = S + 1e-3 * (upper.tri(S) - lower.tri(S)), n = 30L)
  expect_cgw_error(small_fit(NULL, S = replace(S, 2L, 0.01), n = 30L), "data", "not symmetric")
  expect_cgw_error(small_fit(NULL, S = replace(S, 2L, NA), n = 30L), "data", "finite")
})

test_that("the paper's Table 1 as printed is refused", {
  S <- yeast$S * 133 / 134
  S["GAL10", "GAL80"] <- S["GAL80", "GAL10"] <- -0.188
  S["GAL10", "GAL7"] <- S["GAL7", "GAL10"] <- 2.503
  expect_cgw_error(small_fit(NULL, yeast$graph, S = S, n = 134L), "indefinite", "misprint")
})

test_that("files as spreadsheets save them are read, or refused with the fix", {
  mark <- as.raw(c(0xef, 0xbb, 0xbf))
  data <- csv_lines(frame)
  edges <- csv_lines(path_abcd)
  expect_clean(read.csv(as_file(data, mark = mark)), read.csv(as_file(edges, mark = mark)))
  expect_clean(read.csv(as_file(c(paste0(data, ","), ",,,,"))), read.csv(as_file(c(edges, ","))))
  expect_clean(`names<-`(frame, c("X.U.FEFF.a", "b", "c", "d")))
  accented <- function(lines) sub("^a,", "caf\u00e9,", lines)
  latin1 <- read.csv(as_file(accented(edges), "latin1"))
  expect_clean(read.csv(as_file(accented(data)), encoding = "UTF-8", check.names = FALSE), latin1)

  european <- as_file(chartr(".", ",", csv_lines(frame, ";")))
  expect_clean(read.csv2(european))
  expect_cgw_error(small_fit(read.csv(european, sep = ";")), "data", "decimal commas")
  expect_cgw_error(small_fit(read.csv(as_file(csv_lines(frame, ";")))), "names", "semicolons")
  expect_cgw_error(small_fit(x, read.csv(as_file(csv_lines(path_abcd, ";")))), "graph",
                   "semicolons")
  expect_cgw_error(small_fit(read.csv(as_file(c("Study 7,,,", data)))), "names", "title rows")
  expect_cgw_error(small_fit(x, read.csv(as_file(c("Pathway,", edges)))), "graph", "title rows")
  expect_cgw_error(small_fit(x, read.csv(as_file(edges[-1L]))), "graph", "header = FALSE")
})

test_that("inputs that could pass for something else do not", {
  mangled <- `colnames<-`(x, c("CD4.", "CD4..1", "c", "d"))
  expect_cgw_error(small_fit(mangled, data.frame(from = "CD4-", to = "c")), "names", "one way")
  expect_cgw_error(small_fit(x, read.csv(text = "A,B\nB,C\nC,D")), "graph", "header = FALSE")
  expect_cgw_error(small_fit(cor(x) * lower.tri(cor(x), TRUE)), "data", "Pass it as `S`")
  numbered <- data.frame(from = c(3, 1, 2), to = c(1, 2, 4))
  expect_equal(coef(cgw_mle(unname(x), igraph::graph_from_data_frame(numbered, FALSE))),
               coef(cgw_mle(unname(x), numbered)))
  expect_warning(cgw_mle(cbind(1:30, x), band_edges(4L)), class = "cgw_warning_identifier")
})
