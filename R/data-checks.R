# The checks on the data: what can be read, but is probably not what was meant.
#
# Each check has:
# - `class`: that of its warning. Several checks can share one.
# - `tables`: where it looks, among "x", "S", "covariates" and "newdata".
# - `least_rows`: a shorter table is not judged.
# - `statistic`: a function of a table and the `limits`. It returns NULL, or a list of the values
#   that the templates name. `data-checks-report.R` says what a table holds.
# - `limits`: its thresholds.
# - `problem`, `harm` and `advice`: templates of the warning. A line with a name is shown only if
#   the value of that name is true.
# - `finds`: its line in `?cgw_warnings`, which may name the `limits`.
#
# The checks that rows are independent are in `data-checks-rows.R`, and those on what all values of
# a row share in `data-checks-samples.R`.

# In the order in which they run. A statistic can see what those before it found.
data_checks <- function() {
  c(layout_checks(), value_checks(), level_checks(), row_checks(), sample_checks(), column_checks())
}

layout_checks <- function() {
  list(
    covariance = list(
      class = "covariance", tables = "x", statistic = find_covariance_layout,
      finds = "Rows named like the columns, or a square table with ones on its diagonal",
      problem = "{.arg x} was read as observations, but it looks like a correlation or covariance
                 matrix.",
      advice = covariance_advice
    ),
    pooled_groups = list(
      class = "groups", tables = "x", statistic = find_pooled_groups,
      finds = "A grouped tibble, whose groups are pooled",
      problem = "{.arg x} is grouped by {some_of(groups)}, but the groups are pooled.",
      harm = "Differences between their means then pass for correlation.",
      advice = "Name them in {.arg covariates} or {.arg group}, or ungroup {.arg x}."
    )
  )
}

value_checks <- function() {
  everywhere <- c("x", "covariates", "newdata")
  list(
    totals = list(
      class = "totals", tables = "x", least_rows = 4L, statistic = find_totals,
      limits = list(
        # Totals and means are often rounded. These are shares of the sum and of the spread.
        sum_tolerance = 0.002, mean_tolerance = 0.005,
        # Some columns, such as percentages, may have no total.
        share_of_columns = 0.75,
        # A sum below this share of a typical value, as of centred data, would match by chance.
        least_sum = 1e-6,
        # Whole numbers also match by chance, in so few rows or with sums so small.
        few_rows = 20L, small_sum = 20,
        # These bound the time. A row of totals that is passed over is still an outlier.
        most_rows = 5000L, most_columns = 100L
      ),
      finds = "A row that is the sum of the others, or a last row that is their mean",
      problem = "Row {row} of {.arg x} is the {kind} of the other rows.",
      advice = "If it is a row of totals or averages, drop it."
    ),
    labelled_code = list(
      class = "code", tables = everywhere, statistic = find_labelled_codes,
      finds = "A value whose label says that there was no answer",
      problem = "Values such as {value}, labelled {.val {label}}, were read as numbers in
                 {some_of(columns)}.",
      advice = "If they are missing, set them to {.code NA}."
    ),
    code = list(
      class = "code", tables = everywhere, statistic = find_codes,
      limits = list(
        # Codes from 77 up are seldom real values. Smaller ones, such as 9 and -1, often are.
        least_large = 77,
        # It takes this many other values to see where a column ends.
        least_others = 5L,
        # Codes come in runs, such as 97 to 99, or 888 and 999. Those within this distance, or this
        # share of a code, do not count as the other values.
        run_distance = 2, run_share = 0.25,
        # The gap from the other values, as a share of their range. One value alone needs the most.
        gap_of_one = 1.5, gap_of_several = 0.3, gap_of_small = 0.5,
        # A small code must recur, and leave whole values unused between itself and a rating scale.
        # The scale's end must be well used, or it could be the thin tail of a count.
        least_small_count = 3L, least_gap_above = 3, least_gap_below = 2, least_at_end = 5L,
        # Inside the range, a code above 900 is a spike if it is so much commoner than any value.
        least_spike = 900, spike_ratio = 3L
      ),
      finds = "A value such as 9, 999 or -9999 that stands apart from the rest",
      problem = "{.arg {arg}} has {codes} in {some_of(columns)}, apart from the other values.",
      advice = "That was read as a number. If it is a code for a missing value, set it to
                {.code NA}."
    ),
    outlier = list(
      class = "outlier", tables = everywhere, least_rows = 8L, statistic = find_outliers,
      limits = list(
        # No column has a gross outlier without this excess kurtosis, which is quick to find.
        least_kurtosis = 2.5,
        # Up to one value in so many can be an outlier. More are a cluster.
        one_in = 20,
        # The gap to the rest, in ranges of the rest. Few rows have a short range, so below
        # `few_rows` the gap grows with the square of the shortfall.
        gap = 3, few_rows = 20,
        # Positive data are often skewed, so their logarithms must have this gap too.
        log_gap = 0.75
      ),
      finds = "Values further from the rest than {gap} times the rest's range",
      problem = c("{.arg {arg}} has values far from all others, in {some_of(columns)}.",
                  "{.val {columns[1L]}} has {value} in row {row}."),
      harm = c(is_normal = "One such value can decide a covariance."),
      advice = c("If it is a mistake, correct it or set it to {.code NA}.",
                 is_normal = "If it is real, transform the variable or use
                              {.code family = \"student\"}.")
    )
  )
}

level_checks <- function() {
  list(
    spellings = list(
      class = "levels", tables = c("x", "covariates"), statistic = find_spellings,
      finds = "Levels that differ only in case or spaces",
      problem = "{.val {name}} has {some_of(labels)} as different levels{others}.",
      advice = "They differ only in case or spaces. If they are the same, spell them alike."
    ),
    non_answer = list(
      class = "code", tables = c("x", "covariates"), statistic = find_non_answers,
      finds = "A level such as \"Don't know\"",
      problem = "{.val {name}} has {some_of(labels)}, which was read as a level{others}.",
      advice = "If it marks a missing value, set it to {.code NA}."
    ),
    stray_level = list(
      class = "levels", tables = "covariates", statistic = find_stray_levels,
      # A label that is rarer or shorter could be part of another by chance. The last bounds the
      # time.
      limits = list(least_count = 5L, least_characters = 3L, most_labels = 100L),
      finds = "A likely typo: a level of one row, whose name contains that of a common level",
      problem = "{.val {name}} has {some_of(labels)} in one row only, as a level of its
                 own{others}.",
      advice = "If that is another level mistyped, spell them alike."
    ),
    level_order = list(
      class = "levels", tables = "x", statistic = find_wrong_orders,
      limits = list(
        # The misfit of a monotone order must be beyond chance. That is a chi-squared variable, with
        # a margin for each category and for picking the best of many other columns.
        chance = 20, chance_per_category = 2, chance_per_log_column = 6,
        # It must also matter, as a share of what the categories explain and of the variance.
        share_explained = 0.25, share_of_variance = 0.03,
        # The categories are scored by so many other columns, and alphabetical ones so many times.
        closest_columns = 5L, rounds = 4L,
        # These bound the time.
        most_rows = 5000L, most_columns = 100L
      ),
      finds = "Categories out of order, by their words or by the other variables",
      problem = c("The order of the levels looks wrong in {some_of(columns)}, which hides
                   correlation.",
                  "{.val {columns[1L]}} has {given}{alphabetical}. The words or the other variables
                   suggest {suggested}, or its reverse."),
      advice = "List the levels from low to high, in {.code ordered(x, levels = c(...))}. Set a
                level that is not on the scale to {.code NA}."
    ),
    separation = list(
      class = "separation", tables = "x", statistic = find_separation,
      # Fewer rows are separated by chance, in a group or on either side of a number.
      limits = list(least_in_group = 5L, least_on_side = 3L),
      finds = "A covariate that decides an ordered column's first or last category",
      problem = c("The covariate {.val {name}} separates the categories of {some_of(columns)}.",
                  "For some of its values, {.val {columns[1L]}} is always {.val {label}}."),
      harm = "Only the prior bounds that effect, so its coefficients and thresholds are not
              usable.",
      advice = "Merge levels of the covariate, or drop the item."
    ),
    new_category = list(
      class = "category", tables = "newdata", statistic = find_new_categories,
      finds = "A category that no fitted row has",
      problem = "{some_of(columns)} in {.arg newdata} has categories that the fitted data lack.",
      advice = "Each is read as the nearest that they have. To ignore it, set it to {.code NA}."
    )
  )
}

column_checks <- function() {
  list(
    collinear = list(
      class = "collinear", tables = c("x", "S"), statistic = find_collinear,
      limits = list(
        # A decomposition takes `n p^2` multiply-adds. Beyond these, only copies are looked for.
        most_work = 5e8,
        # A column takes part in a dependence if it has this share of the largest weight.
        least_weight = 0.1,
        # In fewer rows two columns agree by chance, and categories do so most easily.
        rows_for_copies = 5L, rows_for_item_copies = 41L
      ),
      finds = "Columns that others determine",
      problem = "The data are collinear: other columns determine {some_of(columns)}.",
      harm = "The sample covariance is singular, so the model cannot be right.",
      advice = "Drop such columns."
    ),
    unobserved = list(
      class = "unobserved", tables = "x", statistic = find_unobserved_pairs,
      # This bounds the memory in a search. The columns with the fewest values come first.
      limits = list(most_columns = 1000L),
      finds = "An edge, or in a search any pair, whose variables no row has together",
      problem = "These pairs are never observed together: {some_of(pairs)}.",
      harm = "The data say nothing directly about their covariances.",
      advice = "Those rest on the prior and on the other variables, so do not interpret them."
    )
  )
}
