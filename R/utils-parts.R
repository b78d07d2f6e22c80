# The parts of a model, and how the rest of the package asks them.
#
# A part is a list that `<name>_part()` returns, in the file `part-<name>.R`. It has `is_in()`, and
# those of the `part_entries` to which it has something to add. Other code asks all parts for an
# entry, and so need not know which parts there are.

# In the order in which they are asked. Every model has either "graph" or "search".
part_names <- c("groups", "covariates", "clusters", "items", "missing", "tails", "factors", "graph",
                "search", "levels", "effects")

# An `object` is a result, or as much of one as is known: at least its `data`. An entry is a
# constant, a function of the object, or a *step*: a function that takes a value and the object, and
# returns the changed value.
part_entries <- c(
  is_in = "Whether the object has the part",
  label = "What messages call a part that needs chains",
  without_chains = "Advice to those who cannot have chains",

  # Reading. Every part is asked, and looks for its own arguments. See `read_data()`.
  read_arguments = "Step on the source: find the columns that an argument names",
  read_table = "Step on the reading: mend the `table` before it becomes numbers",
  choose_rows = "Step on the reading: narrow the rows that are `kept`",
  read_data = "Step on the reading: add to the `data`",

  # The model.
  held_rows = "How many rows every sweep must visit, since their scatter is not enough",
  changes_scale = "TRUE if the sample variances then fail as a scale for the graph's matrix",
  joins_components = "TRUE if the covariance matrix is then drawn as a whole",
  needs_draws = "TRUE if results are summarised from the draws, which must then be kept",
  latent_columns = "The variables that are seen only through a latent value of unit variance",
  has_latent_rows = "TRUE if its latent values are known only in each chain's last draw",
  settings = "A list of settings for the core, which the result stores",
  core_model = "Step on all that the core reads",
  fields = "By name in the core's trace, the field of a result that keeps those draws",
  stored_values = "How many numbers a draw stores for each variable",

  # Results.
  with_run = "Step on a result, after each stretch of its run",
  with_summaries = "Step on a result, once its run has ended",
  errors = "A list of further Monte Carlo errors: see `precision_table()`",
  quantities = "By `what`, a list: see `array_draws()`",
  describe_data = "Words for the printout's line on the data",
  describe = "Named lines for the printout",
  arguments = "Step on the arguments that would make the result again, given those `changed`",
  signature = "A list of what two results must share to be combined",
  check = "Warns of what is wrong with the part in a new result",
  check_without = "Warns if a new result lacks the part and needs it",

  # Rows of data.
  new_rows = "Step on the rows of `read_newdata()`, given their `table` and `annotations`",
  ask_rows = "Takes the place of `ask_independent_rows()`",
  most_row_draws = "The most draws that are asked about rows, unless the user says",
  deviations = "Step on the rows less their means: take out what else they share",
  observation = "A list of settings that tell the core how rows are observed",
  to_core = "Step on a matrix of rows: from the data's values to the core's",
  from_core = "Step on a matrix, given the `variables` of its columns: the reverse",
  as_given = "Step on a matrix of rows: give the columns the classes that they came in",
  normal_rows = "Step on standardised rows: make them roughly normal",
  row_means = "Step on the means of the fitted latent rows",
  expected_rows = "Step on the means of latent rows: turn them into those of the data",
  latent_rows = "Step on the fitted rows, given a `chain`: put in its last latent values"
)

# The two kinds of graph both have all of these too.
graph_entries <- c(
  fixed_edges = "The edges that every draw has",
  drawn_edges = "The edges that any draw has",
  likely_edges = "The edges whose Monte Carlo error is watched",
  edge_count = "The typical number of edges",
  precision = "How Monte Carlo errors are judged: see `precision_table()`",
  precision_advice = "What to do if they are too large",
  start_run = "From the setup, model, settings and job: the `settings`, `warmup` and `work` so far",
  next_state = "The chains' states from which a run goes on",
  sweeps_per_iter = "The sweeps in one of the user's `iter`",
  doubled_thin = "From the result and the request: the `thin` of a run of twice the length",
  with_draws_at = "From the result and some draws of each chain: drop what belongs to the others"
)

all_parts <- function() {
  lapply(mget(paste0(part_names, "_part"), topenv()), function(make) make())
}

# The `entry` of each part that has one: of those that are in the `object`, or without it of all.
entries_of <- function(entry, object = NULL) {
  is_asked <- function(part) !is.null(part[[entry]]) && (is.null(object) || part$is_in(object))
  unname(lapply(Filter(is_asked, all_parts()), `[[`, entry))
}

# What the object's parts say, joined by `c()`.
ask_parts <- function(object, entry) {
  answer <- function(own) if (is.function(own)) own(object) else own
  do.call(c, lapply(entries_of(entry, object), answer))
}

# The `value` after the steps of the object's parts.
through_parts <- function(value, object, entry, ...) {
  for (step in entries_of(entry, object)) {
    value <- step(value, object, ...)
  }
  value
}

# The same for steps on the object itself. While the data are read, `is_known` is false.
step_through_parts <- function(object, entry, is_known = TRUE) {
  for (step in entries_of(entry, if (is_known) object)) {
    object <- step(object)
  }
  object
}

kind_of_graph <- function(object) {
  all_parts()[[if (is_search(object)) "search_part" else "graph_part"]]
}

latent_columns <- function(data) {
  ask_parts(list(data = data), "latent_columns") %||% integer()
}

held_rows <- function(object) {
  max(0L, ask_parts(object, "held_rows"))
}

# Whether each row's mean must be drawn with the rest, and so cannot be taken out beforehand.
needs_rows <- function(object) {
  held_rows(object) > 0L
}

lacks_scale <- function(object) {
  any(ask_parts(object, "changes_scale"))
}

# Where a result keeps each quantity of the core's trace: iterations by chains by values.
draw_fields <- function() {
  c(covariance = "draws", mean = "mean_draws", unlist(entries_of("fields")))
}
