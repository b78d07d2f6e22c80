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

# Warms the chains up. Returns the `settings` of the run that follows, and the `warmup` and `work`
# that came before it.
start_search <- function(setup, model, settings, job) {
  check_chain_memory(setup$graph, model, search_schedule(setup, settings, pilot_sweeps), job)
  run <- function(settings) run_chains(setup$graph, model, settings, job)
  warm <- warm_up_search(settings$warmup, settings, run)
  settings <- search_schedule(setup, settings, warm$warmup)
  if (!is.null(warm$state)) {
    settings[c("warmup", "state")] <- list(0L, warm$state)
  }
  list(settings = settings, warmup = warm$warmup, work = warm$work %||% 0)
}

# Fills in what the user left open. A default search begins about as long as its `warmup`.
search_schedule <- function(setup, settings, warmup) {
  first <- max(sweep_limits[["least"]], 2^round(log2(min(warmup, usual_warmup))))
  settings$sweeps <- settings$sweeps %||% max(first, search_draws[["fewest"]] * settings$thin)
  settings$thin <- settings$thin %||% search_thin(setup, settings$sweeps, settings$chains)
  settings$warmup <- warmup
  settings
}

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
