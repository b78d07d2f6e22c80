# Refusing at once what cannot fit in memory.

# The copies of the data that R holds while it reads and checks them, and while the chains run.
reading_copies <- 8

# In bytes. A laptop can spare this much.
default_memory_limit <- 8e9

memory_limit <- function() {
  limit <- getOption("cgw.memory_limit") %||% min(default_memory_limit, available_memory())
  if (identical(limit, Inf)) limit else check_number(limit, above = 0, arg = "cgw.memory_limit")
}

# The number after `label` in a file of the system, or NA.
system_number <- function(path, label = "") {
  line <- if (file.access(path, 4L) == 0L) grep(label, readLines(path), value = TRUE)
  c(suppressWarnings(as.numeric(sub(paste0(label, "\\s*(\\S+).*"), "\\1", line))), NA)[[1L]]
}

# A limit can sit on any control group above the process's own, as a Slurm job's does. The root is
# "".
with_ancestors <- function(groups) {
  steps <- lapply(strsplit(as.character(groups), "/", fixed = TRUE), function(names) {
    Reduce(file.path, names, accumulate = TRUE)
  })
  unique(c("", unlist(steps)))
}

# What the machine and the container allow in `total`, and the process in two other measures.
read_limits <- function(root) {
  groups <- paste0(root, "/proc/self/cgroup")
  groups <- with_ancestors(if (file.exists(groups)) sub("^[^:]*:[^:]*:", "", readLines(groups)))
  files <- c(sprintf("%s/sys/fs/cgroup%s/memory.max", root, groups),
             sprintf("%s/sys/fs/cgroup/memory%s/memory.limit_in_bytes", root, groups))
  own <- c(VmSize = "^Max address space", VmData = "^Max data size")
  list(total = min(Inf, 1024 * system_number(paste0(root, "/proc/meminfo"), "^MemTotal:"),
                   vapply(files, system_number, 0), na.rm = TRUE),
       own = stats::na.omit(vapply(own, system_number, 0,
                                   path = paste0(root, "/proc/self/limits"))))
}

# Reading them takes as long as a small fit, so each process does it once.
known_limits <- new.env()

# Known on Linux only, where overshooting kills R instead of raising an error.
available_memory <- function(limits = NULL, root = "") {
  if (is.null(limits)) {
    process <- as.character(Sys.getpid())
    limits <- known_limits[[process]] <- known_limits[[process]] %||% read_limits(root)
  }
  used <- vapply(sprintf("^%s:", names(limits$own)), system_number, 0,
                 path = paste0(root, "/proc/self/status"))
  max(1, min(limits$total, limits$own - 1024 * used, na.rm = TRUE))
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
