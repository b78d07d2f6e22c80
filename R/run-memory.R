# Refusing at once what cannot fit in memory.

# The copies of the data that R holds while it reads and checks them, and while the chains run.
reading_copies <- 8

memory_limit <- function() {
  limit <- getOption("cgw.memory_limit") %||% min(8e9, available_memory())
  if (identical(limit, Inf)) limit else check_number(limit, above = 0, arg = "cgw.memory_limit")
}

# The least of what the machine, the container and the process allow. Known on Linux only, where
# overshooting kills R instead of raising an error.
available_memory <- function(root = "") {
  number <- function(file, label = "") {
    path <- paste0(root, file)
    line <- if (file.access(path, 4L) == 0L) grep(label, readLines(path), value = TRUE)
    c(suppressWarnings(as.numeric(sub(paste0(label, "\\s*(\\S+).*"), "\\1", line))), NA)[[1L]]
  }
  groups <- paste0(root, "/proc/self/cgroup")
  groups <- if (file.exists(groups)) sub("^[^:]*:[^:]*:", "", readLines(groups))
  limits <- outer(c("", groups), c("/sys/fs/cgroup%s/memory.max",
                                   "/sys/fs/cgroup/memory%s/memory.limit_in_bytes"),
                  function(group, file) sprintf(file, group))
  used <- function(label) 1024 * number("/proc/self/status", label)
  max(1, min(
    Inf, 1024 * number("/proc/meminfo", "^MemTotal:"), vapply(unique(c(limits)), number, 0),
    number("/proc/self/limits", "^Max address space") - used("^VmSize:"),
    number("/proc/self/limits", "^Max data size") - used("^VmData:"), na.rm = TRUE
  ))
}

# `numbers` counts the doubles that `what` needs.
check_memory <- function(numbers, what, ways_out = NULL) {
  limit <- memory_limit()
  if (8 * numbers > limit) {
    abort_cgw("memory", c(
      "{what} would need {format_bytes(8 * numbers)} of memory, and the limit is
       {format_bytes(limit)}.",
      i = ways_out,
      i = "If the machine has room, raise the limit:
           {.code options(cgw.memory_limit = {signif(8.8 * numbers, 2L)})}."
    ))
  }
}

format_bytes <- function(bytes) {
  format(structure(bytes, class = "object_size"), units = "auto", standard = "SI")
}

# Explains the core's refusal of chains, from the doubles that they would work in and store.
abort_chain_memory <- function(needs, settings, variables, is_search) {
  room <- memory_limit() / 8
  total <- needs$working + needs$stored
  fitting <- big(floor(signif(0.95 * variables * room / total, 2L)))
  check_memory(needs$working, "The sampler", paste(
    "About", fitting, "variables would fit. Use fewer {.arg threads}, {.arg chains} or sweeps."
  ))
  draws <- settings$sweeps %/% settings$thin * settings$starts
  most <- floor(draws * (room - needs$working) / needs$stored)
  check_memory(
    total,
    paste(counted(draws * settings$chains, "draw"), "of",
          counted(needs$stored / draws / settings$chains, "parameter")),
    paste(counted(most, "draw"), "a chain would fit, or about", fitting, "variables.",
          if (is_search) "Raise {.arg thin}." else
            "Lower {.arg iter} (with {.arg thin} for long runs), or use {.code keep_draws = FALSE}
             for means and standard deviations only.")
  )
}
