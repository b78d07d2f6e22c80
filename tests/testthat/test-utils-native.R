test_that("an interrupt ends a long run and leaves R usable", {
  skip_if_not_installed("callr")
  skip_on_os("windows")
  session <- callr::r_session$new()
  withr::defer(session$close())
  for (progress in c(FALSE, TRUE)) {
    started <- withr::local_tempfile()
    session$call(function(progress, started) {
      data <- cgw::yeast
      file.create(started)
      tryCatch(
        cgw::cgw_fit(S = data$S, n = data$n, graph = data$graph, thin = 2e9, threads = 2L,
                     progress = progress),
        interrupt = function(condition) "interrupted"
      )
    }, list(progress, started))
    while (!file.exists(started) && session$poll_process(50L) != "ready") next
    Sys.sleep(1)
    session$interrupt()
    expect_identical(session$poll_process(60000L), "ready")
    expect_identical(session$read()$result, "interrupted")
  }
  after <- session$run(function() cgw::cgw_fit(trees, diag(3L), threads = 2L))
  expect_s3_class(after, "cgw_fit")
})

test_that("a long run shows a progress bar", {
  withr::local_options(cli.progress_show_after = 0, cli.progress_handlers_only = "logger")
  expect_output(yeast_fit(iter = 100L, thin = 4000L, progress = TRUE), "[1-9][0-9]*/1000")
})

test_that("a fit works in a forked child after one in the parent", {
  skip_on_os("windows")
  parent <- coef(small_fit())
  children <- parallel::mclapply(1:2, function(i) coef(small_fit()), mc.cores = 2L)
  expect_identical(children, list(parent, parent))
})

test_that("a panic in Rust becomes an error", {
  fit <- small_fit()
  fit$graph$index$order <- c(1L, 2L, 3L, 9L)
  expect_cgw_error(summary(fit, "cholesky"), "internal")
})

test_that("a time limit stays an error", {
  withr::defer(setTimeLimit())
  outcome <- tryCatch({
    setTimeLimit(elapsed = 0.5, transient = TRUE)
    yeast_fit(thin = 2e9)
  }, error = conditionMessage, interrupt = function(condition) "interrupt")
  setTimeLimit()
  expect_match(outcome, "time limit")
})

test_that("an interrupt that nobody catches does not run the error option", {
  skip_if_not_installed("callr")
  skip_on_os("windows")
  marks <- c(withr::local_tempfile(), withr::local_tempfile(), withr::local_tempfile())
  script <- withr::local_tempfile()
  writeLines(c(
    sprintf("options(error = function() file.create(%s))", deparse(marks[[2L]])),
    sprintf("invisible(c(loadNamespace('cgw'), file.create(%s)))", deparse(marks[[1L]])),
    "cgw::cgw_fit(trees, 'complete', method = 'gibbs', thin = 2e9)",
    sprintf("file.create(%s)", deparse(marks[[3L]]))
  ), script)
  process <- callr::rscript_process$new(callr::rscript_process_options(script = script))
  withr::defer(process$kill())
  while (!file.exists(marks[[1L]]) && process$is_alive()) Sys.sleep(0.05)
  Sys.sleep(1.5)
  process$interrupt()
  process$wait(60000L)
  expect_identical(file.exists(marks), c(TRUE, FALSE, TRUE))
})
