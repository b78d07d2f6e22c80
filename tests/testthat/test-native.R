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
