# Seeds, and R's own generator.

# Without a seed, one is drawn from R's generator, so that `set.seed()` fixes the result too.
check_seed <- function(seed) {
  if (is.null(seed)) {
    return(sum(floor(stats::runif(2L) * 2^26) * c(1, 2^26)))
  }
  if (!is_number(seed) || seed != round(seed) || abs(seed) > 2^52) {
    abort_cgw("argument", "{.arg seed} must be a whole number or {.code NULL}.")
  }
  as.double(seed)
}

# Evaluates R code under a seed, whatever `RNGkind()`, and leaves R's own generator as it was.
with_own_seed <- function(seed, code) {
  withr::with_seed(seed %% .Machine$integer.max, code, .rng_kind = "Mersenne-Twister",
                   .rng_normal_kind = "Inversion", .rng_sample_kind = "Rejection")
}

# What is drawn from a result adds one of these to its seed, so that it cannot reuse the random
# numbers of a fit with the same seed.
seed_offsets <- c(effects = 2^49, means = 2^50, rows = 2^51, density = 2^52)

# A seed used before must not bring the same random numbers again. The multipliers are those of
# Fibonacci hashing, for 16 and 32 bits.
derived_seed <- function(seed, count, other = 0) {
  sum(c(other, seed * 40503, count * 2654435761) %% 2^50)
}
