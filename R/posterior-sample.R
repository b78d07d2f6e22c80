# From a setup to the result that a user gets, with its warnings.

# `request` has the user's `chains`, `sweeps`, `warmup` and `thin`, of which a search may lack all
# but the first, with the `seed`, `keep_draws`, `allow_exact`, and whether it `is_automatic`.
sample_posterior <- function(setup, request, job) {
  result <- warn_if_unconverged(with_side_runs(run_until_precise(setup, request, job), job))
  for (part in all_parts()) {
    check <- part[[if (part$is_in(result)) "check" else "check_without"]]
    if (!is.null(check)) {
      check(result)
    }
  }
  result
}
