# The checks that rows are independent. `data-checks.R` says what a check has.

# Student's t leaves out all-zero rows before the data are read, so its part needs these too.
repeated_row_limits <- list(
  # Identical rows can take the covariance to zero once their share of all rows is `nu / (nu + p)`,
  # where `nu` is at least 2. This `margin` warns from an eighth of that.
  least_count = 3L, margin = 0.25,
  # Whole numbers repeat by chance, but no more often than the row's rarest value does elsewhere.
  # The copies must be so many times that.
  beyond_chance = 2
)

row_checks <- function() {
  list(
    zero_rows = list(
      class = "repeated", tables = "x", statistic = find_zero_rows, limits = repeated_row_limits,
      finds = "Rows of zeros under Student's t, which are left out",
      problem = "Left out {count} all-zero rows, which would wreck Student's t.",
      advice = "They look like holidays. Drop them to silence this warning."
    ),
    repeated_rows = list(
      class = "repeated", tables = "x", statistic = find_repeated_rows,
      limits = repeated_row_limits, finds = "Other identical rows under Student's t",
      problem = "{count} rows are identical to row {row}, which can wreck Student's t.",
      advice = "If they were filled in, drop them or set them to {.code NA}."
    ),
    copied_rows = list(
      class = "repeated", tables = "x", least_rows = 10L, statistic = find_copied_rows,
      limits = list(
        # Copies must be this share of the rows, and of so many different rows.
        least_share = 0.1, least_copied = 5L,
        # Where rows agree by chance, many more agree in all columns but one. True copies leave no
        # more than this share of the different rows to do so.
        near_copies = 0.02
      ),
      finds = "Copies of rows, beyond those that a short scale has by chance",
      problem = "{count} rows of {.arg x} are copies of others, as row {row} is of row {original}.",
      harm = "Each counts as an independent observation, so the intervals are too narrow.",
      advice = "If they come from weights or from a join, keep one of each, with {.code unique()}."
    ),
    row_counter = list(
      class = "identifier", tables = "x", least_rows = 8L, statistic = find_row_counters,
      finds = "A column of row numbers",
      problem = "{some_of(columns)} only counts the rows.",
      advice = "If it is an identifier, drop it."
    ),
    identifier = list(
      class = "identifier", tables = c("x", "covariates"), statistic = find_identifiers,
      limits = list(
        # Fewer whole numbers are a rating scale or a group. Clusters have so many rows on average.
        least_values = 10L, least_size = 1.5,
        # Without a telling name, the other variables must differ between its values: the F ratio
        # must be above 1 by so many standard errors, which needs enough degrees of freedom.
        errors = 5, least_df = 20L,
        # They must not do so smoothly, as with age. This is 1 for labels and near 0 for a trend.
        least_roughness = 0.6,
        # These bound the time.
        most_rows = 5000L, most_columns = 20L
      ),
      finds = "A number that names a person or a site, as a variable or as a covariate",
      problem = "{.val {name}} in {.arg {arg}} looks like an identifier, but was read as a number.",
      harm = c(is_repeated = "Rows that share it are then taken as independent, which mixes the
                              covariances within and between them."),
      advice = c(is_repeated = "If it is one, use {.code cluster = {deparse(name)}}.",
                 is_unique = "An identifier that never repeats should be dropped.")
    ),
    dummies = list(
      class = "cluster", tables = "x", statistic = find_many_dummies,
      # The bias of a correlation falls as one over the rows of a level, and is about 0.1 with
      # three.
      limits = list(least_levels = 10L, rows_per_level = 10L),
      finds = "Ordered columns, and a covariate with under {rows_per_level} rows for each level",
      problem = "The covariate {.val {name}} has {count} levels, with few rows in each.",
      harm = "With ordered columns, a coefficient for each level inflates the correlations.",
      advice = "Use {.code cluster = {deparse(name)}} in its place."
    ),
    serial = list(
      class = "serial", tables = "x", least_rows = 30L, statistic = find_wandering,
      limits = list(
        # Von Neumann's ratio is 2 for independent rows, and about 10 / n for a random walk. A
        # column wanders below `floor + walk / n`, and never above the `ceiling`.
        floor = 0.03, walk = 30, ceiling = 0.5,
        # With fewer rows, most columns must wander.
        few_rows = 200L,
        # Sorting by one column makes a few others follow it.
        most_with_sorted = 3L,
        # This bounds the time.
        most_rows = 20000L
      ),
      finds = "Columns that wander from row to row, as prices do",
      problem = "Successive rows of {.arg x} are strongly autocorrelated in {some_of(columns)}.",
      harm = "The model takes rows as independent. Series that wander look correlated when they are
              not.",
      advice = "Take differences, such as {.code diff(log(x))} for prices. If the rows are sorted by
                group, put the group in {.arg covariates} or {.arg cluster}."
    ),
    runs = list(
      class = "serial", tables = "x", least_rows = 30L, statistic = find_runs,
      limits = list(
        # An autocorrelation of 0.25 widens the true error of a correlation by 6%. It must also be
        # so many standard errors from zero.
        least = 0.25, errors = 3,
        # Each column needs so many rows, or the estimates are mostly noise.
        rows_per_column = 10L,
        # These bound the time.
        most_rows = 5000L, most_columns = 20L
      ),
      finds = "Successive rows whose autocorrelation is above {least} in most directions",
      problem = "Successive rows of {.arg x} are alike, with an autocorrelation of about {size}.",
      harm = "The model takes rows as independent, so its intervals are too narrow and it finds
              false edges.",
      advice = c(
        is_pooled = "If runs of rows share a person or a site, name that in {.arg cluster}, or a few
                     groups in {.arg covariates}.",
        "For a series, put its trend in {.arg covariates}, or keep one row in {spacing}."
      )
    )
  )
}
