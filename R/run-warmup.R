# The warm-up of a search. A short first stage shows what a sweep costs, and so how long the rest
# can be. The chains then tell each other which pairs are worth proposing.

# The sweeps of the first stage, and the most of a default warm-up.
pilot_sweeps <- 100L
usual_warmup <- 500L

# A default warm-up takes at most this share of the work of a precise run, or of the sweeps that
# the user asks for.
warmup_share <- 0.25

# The last sweeps of a stage, as a share of it, in which the chains count their edges.
counting_share <- 0.2

# Returns the `warmup` in sweeps, with the chains' `state` and `work` after it. A `warmup` that is
# shorter than the first stage is left to the run itself, and has neither.
warm_up_search <- function(warmup, settings, run) {
  if (isTRUE(warmup < pilot_sweeps)) {
    return(list(warmup = warmup))
  }
  stage <- function(sweeps, before = list(warmup = 0L, work = 0)) {
    counting <- round(counting_share * sweeps)
    settings[c("warmup", "sweeps", "thin", "keep_draws", "state", "seed")] <- list(
      sweeps - counting, counting, counting, FALSE, before$state,
      derived_seed(settings$seed, before$warmup, other = 1)
    )
    found <- run(settings)
    list(warmup = as.integer(before$warmup + sweeps), work = before$work + found$work,
         state = with_likely_pairs(found$state, tally_edges(found$edge_draws)))
  }
  # Each stage chooses the likely pairs afresh, so a second one must be longer than the first.
  if (isTRUE(warmup <= 2L * pilot_sweeps)) {
    return(stage(warmup))
  }
  pilot <- stage(pilot_sweeps)
  affordable <- floor(warmup_share * work_limits[["precise"]] / pilot$work * pilot_sweeps)
  wanted <- max(affordable, floor(warmup_share * settings$sweeps))
  rest <- (warmup %||% min(usual_warmup, wanted)) - pilot_sweeps
  if (rest > pilot_sweeps) stage(rest, pilot) else pilot
}

# A pair with this probability over all chains is proposed by each in every sweep.
shared_probability <- 0.01

# Among thousands of variables, a chain seldom meets a pair that is not on its list of likely ones.
# So each learns those that the others found. That changes how fast it mixes, and not its target.
with_likely_pairs <- function(states, tally) {
  pairs <- tally$ends[tally$probability > shared_probability, , drop = FALSE]
  lapply(states, function(state) {
    # The core counts vertices from zero.
    state$likely <- c(state$likely, t(pairs) - 1)
    state
  })
}
