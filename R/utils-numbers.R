# Small steps on numbers and matrices.

# Each column less its own `mean`.
centred <- function(x, mean) {
  x - rep.int(mean, rep.int(nrow(x), length(mean)))
}

# Each column over its own element of `by`.
divided <- function(x, by) {
  x / rep.int(by, rep.int(nrow(x), length(by)))
}

# At most `most` of the numbers up to `count`, evenly spread and ending with the last.
spaced <- function(count, most) {
  rev(round(seq(count, 1L, length.out = min(count, most))))
}

# The numbers that are computed at a time where all would not fit: about 100 MB.
batch_numbers <- 1.25e7

# Cuts `count` things of `size` numbers each into batches.
batches <- function(count, size) {
  unname(split(seq_len(count), (seq_len(count) - 1L) %/% max(1, batch_numbers %/% size)))
}

# The nearest number between the `least` and the `most` of some `limits`.
clamp <- function(x, limits) {
  max(limits[["least"]], min(limits[["most"]], x))
}

# Weights with no simple relation among them. Two vectors that have the same weighted sum are all
# but surely the same.
generic_weights <- function(count) {
  sin(seq_len(count)^2)
}

# Machines may round a default prior differently. `all.equal()` would pass any small numbers.
is_close <- function(a, b) {
  if (!is.double(a) || !is.double(b)) {
    return(identical(a, b))
  }
  identical(is.na(a), is.na(b)) && all(abs(a - b) <= 1e-12 * abs(a), na.rm = TRUE)
}

# `log(sum(exp(x)))`, without overflow.
log_sum <- function(x) {
  max(x) + log(sum(exp(x - max(x))))
}
