# A file may call only those of its own room or a lower one. Exported verbs have the highest.
rooms <- c(utils = 1L, data = 2L, graph = 2L, model = 3L, run = 4L, draws = 5L, diagnose = 6L,
           part = 7L, posterior = 8L, methods = 9L, plot = 9L, verb = 10L)

room_of <- function(file) {
  prefix <- sub("-.*", "", file)
  unname(rooms[ifelse(prefix %in% names(rooms), prefix, "verb")])
}

# A row for each use of a name that another of the files defines.
calls_between <- function(paths) {
  is_definition <- function(code) rlang::is_call(code, "<-")
  definitions <- lapply(paths, function(path) {
    Filter(is_definition, parse(path, encoding = "UTF-8"))
  })
  files <- rep(basename(paths), lengths(definitions))
  definitions <- unlist(lapply(definitions, as.list))
  names <- vapply(definitions, function(code) as.character(code[[2L]]), "")
  used <- lapply(definitions, function(code) {
    intersect(codetools::findGlobals(rlang::new_function(NULL, code[[3L]])), names)
  })
  calls <- data.frame(from = rep(files, lengths(used)), to = files[match(unlist(used), names)],
                      name = unlist(used))
  calls[calls$from != calls$to, ]
}

upward_calls <- function(calls) {
  sprintf("%s: %s", calls$from, calls$name)[room_of(calls$to) > room_of(calls$from)]
}

files_in_circles <- function(calls) {
  found <- igraph::components(igraph::graph_from_data_frame(calls), "strong")
  names(which(found$membership == which.max(found$csize) & max(found$csize) > 1L))
}

test_that("calls follow the order of the prefixes, and no files call each other in a circle", {
  skip_if_not_installed("codetools")
  calls <- calls_between(source_files())
  expect_gt(nrow(calls), 1000L)
  expect_identical(upward_calls(calls), character())
  expect_identical(files_in_circles(calls), character())
})

test_that("a call against the order is seen", {
  skip_if_not_installed("codetools")
  paths <- file.path(withr::local_tempdir(), c("data-a.R", "run-b.R"))
  writeLines("low <- function(x) lapply(x, high)", paths[[1L]])
  writeLines("high <- function(x) low(x)", paths[[2L]])
  expect_identical(upward_calls(calls_between(paths)), "data-a.R: high")
  expect_setequal(files_in_circles(calls_between(paths)), basename(paths))
})

test_that("no name is defined twice, since the later file would silently win", {
  defined <- unlist(lapply(source_files(), function(path) {
    assignments <- Filter(function(code) rlang::is_call(code, "<-"), parse(path))
    vapply(assignments, function(code) deparse1(code[[2L]]), "")
  }))
  expect_identical(defined[duplicated(defined)], character())
})
