# The table of a contrast, from the draws of its two sides.

contrast_table <- function(first, second, prob) {
  differences <- first - second
  found <- as.data.frame(t(draw_statistics(differences, prob)))
  data.frame(
    a = colMeans(first), b = colMeans(second), difference = found$mean,
    lower = found$lower, upper = found$upper,
    probability = colMeans(differences * rep(sign(found$mean), each = nrow(first)) > 0)
  )
}
