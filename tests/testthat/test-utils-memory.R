test_that("what cannot fit is refused, with its size and the ways out", {
  x <- random_data(5L, 2000L)
  expect_cgw_error(cgw_fit(x, band_edges(2000L, 3L), iter = 250000L), "memory", "64 GB")
  expect_cgw_error(cgw_fit(x, band_edges(2000L), iter = 250000L), "memory", "keep_draws = FALSE")
  expect_cgw_error(rcgw(1e6, band_edges(2000L), 1, 9), "memory")
  wide <- random_data(5L, 30000L)
  expect_cgw_error(cgw_search(wide, iter = 1e5, thin = 1L), "memory", "a chain would fit")
  expect_cgw_error(cgw_evidence(wide, cycle_edges(30000L)), "memory")
  expect_cgw_error(simulate(small_fit(), nsim = 1e9), "memory")
})

test_that("the limit is an option", {
  withr::local_options(cgw.memory_limit = 1e5)
  expect_cgw_error(yeast_fit(), "memory", "the limit is 100 kB")
  withr::local_options(cgw.memory_limit = 1e7)
  expect_s3_class(yeast_fit(), "cgw_fit")
})

test_that("many rows of few variables are not refused, and what the chains save is counted", {
  x <- random_data(20000L, 6L)
  withr::local_options(cgw.memory_limit = 3e7)
  brief <- function(...) {
    suppressWarnings(cgw_fit(..., "complete", iter = 4L, warmup = 2L, seed = 1L))
  }
  expect_s3_class(brief(x, family = "student", chains = 1L), "cgw_fit")
  expect_s3_class(brief(x, factors = 1L), "cgw_fit")
  expect_cgw_error(brief(x > 0, chains = 40L), "memory")
  expect_cgw_error(cgw_search(x[1:50, ], iter = 6e8), "memory")
})

test_that("the limits of a container and of the process are respected", {
  root <- withr::local_tempdir()
  write_file <- function(path, text) {
    dir.create(dirname(file.path(root, path)), FALSE, TRUE)
    writeLines(text, file.path(root, path))
  }
  expect_identical(available_memory(read_limits(root), root), Inf)
  write_file("proc/meminfo", "MemTotal:       8000000 kB")
  write_file("proc/self/cgroup", "0::/job")
  write_file("sys/fs/cgroup/memory.max", "max")
  expect_identical(available_memory(read_limits(root), root), 1024 * 8e6)
  write_file("sys/fs/cgroup/job/memory.max", "3000000000")
  expect_identical(available_memory(read_limits(root), root), 3e9)
  write_file("proc/self/cgroup", c("0::/job/step/task", "5:memory:/slurm/job_7/step_0"))
  write_file("sys/fs/cgroup/job/step/task/memory.max", "max")
  expect_identical(available_memory(read_limits(root), root), 3e9)
  write_file("sys/fs/cgroup/memory/slurm/job_7/memory.limit_in_bytes", "2500000000")
  expect_identical(available_memory(read_limits(root), root), 2.5e9)
  write_file("proc/self/limits", "Max address space         2000000000     unlimited     bytes")
  write_file("proc/self/status", "VmSize:\t  500000 kB")
  expect_identical(available_memory(read_limits(root), root), 2e9 - 1024 * 5e5)
})
