# Refusing at once what cannot fit in memory.

# Requests that any machine can meet are not worth asking the system about.
memory_limit <- function(bytes) {
  limit <- getOption("cgw.memory_limit")
  if (is.null(limit)) {
    return(if (bytes < 1e8) 8e9 else min(8e9, physical_memory()))
  }
  if (identical(limit, Inf)) limit else check_number(limit, above = 0, arg = "cgw.memory_limit")
}

# Known on Linux only, where overshooting kills R instead of raising an error.
physical_memory <- function() {
  if (!file.exists("/proc/meminfo")) {
    return(Inf)
  }
  1024 * as.numeric(gsub("[^0-9]", "", readLines("/proc/meminfo", n = 1L)))
}

# `numbers` counts the doubles that `what` needs.
check_memory <- function(numbers, what, ways_out = NULL) {
  limit <- memory_limit(8 * numbers)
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

# The doubles that samplers work in, given the rows of the scale's root.
working_numbers <- function(graph, rows, threads, chains = threads) {
  index <- graph$index
  dense <- tabulate(index$component[index$kind == "general"], 1L + max(index$component))
  widest <- max(index$later) + 1
  shared <- 2 * rows * length(graph$vertices) + 12 * entry_count(graph)
  own <- rows * length(graph$vertices) + 30 * entry_count(graph) + 8 * widest^2
  largest <- utils::head(sort(dense, decreasing = TRUE), threads)
  at_once <- utils::head(rep(largest, each = min(chains, threads)), threads)
  shared + min(chains, threads) * own + 12 * sum(at_once^2)
}
