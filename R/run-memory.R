# Refusing at once what cannot fit in memory.

memory_limit <- function() {
  limit <- getOption("cgw.memory_limit") %||% min(8e9, physical_memory())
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
    "About", fitting, "variables would fit. Use fewer {.arg threads} or {.arg chains}."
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
