# The estimate of a call's memory against its peak, beyond what R and the data took before it.

measure <- function(x, arguments) {
  status <- function(label) {
    1024 * as.numeric(gsub("[^0-9]", "", grep(label, readLines("/proc/self/status"), value = TRUE)))
  }
  maker <- if (is.null(arguments$graph)) cgw::cgw_search else cgw::cgw_fit
  run <- function(x) do.call(maker, c(list(quote(x)), arguments, seed = 1L))
  run(x[1:50, ])
  # The estimate is the largest figure that the call holds against the limit.
  estimate <- 0
  note <- function(numbers) estimate <<- max(estimate, 8 * numbers)
  home <- asNamespace("cgw")
  trace("check_memory", bquote(.(note)(numbers)), print = FALSE, where = home)
  trace("run_task", bquote(.(note)(sample_chains(task, job, TRUE)$bytes / 8)), print = FALSE,
        where = home)
  gc()
  writeLines("5", "/proc/self/clear_refs")
  before <- status("VmRSS")
  run(x)
  c(estimate = estimate, peak = status("VmHWM") - before) / 1e6
}

models <- list(
  conjugate = list(graph = "complete"), learned = list(graph = "complete", prior = "learned"),
  missing = list(graph = "complete"), covariates = list(graph = "complete", covariates = ~site),
  student = list(graph = "complete", family = "student"),
  ordered = list(graph = "complete", ordinal = TRUE), search = list(),
  factors = list(factors = "auto")
)

# Few rows can be measured only with many draws, and many rows only with few.
for (n in c(1e2, 1e4, 1e6)) {
  x <- normal_rows(n, blocks_of(4L, 5L, 0.4))
  sizes <- vapply(names(models), function(name) {
    rows <- switch(name, missing = replace(x, seq(1, length(x), 23), NA), ordered = round(x),
                   covariates = data.frame(x, site = rep_len(letters[1:10], n)), x)
    iter <- c(1e4, 200, 2)[log10(n) / 2]
    in_process(measure, rows, c(models[[name]], iter = iter, warmup = 2L, thin = 1L))$value
  }, c(estimate = 0, peak = 0))
  cat(format(n, big.mark = ",", scientific = FALSE), "rows of 20 variables, in MB\n")
  print(round(rbind(sizes, ratio = sizes[1L, ] / sizes[2L, ]), 1L))
}
