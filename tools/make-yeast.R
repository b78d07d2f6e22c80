# Writes data/yeast.rda. Run from the repository's root, with cgw installed.

genes <- c("GAL11", "GAL4", "GAL80", "GAL3", "GAL7", "GAL10", "GAL1", "GAL2")

# Table 1 of Khare and Rajaratnam (2011), mended as ?yeast describes, row by row.
table <- matrix(0, 8L, 8L, dimnames = list(genes, genes))
table[upper.tri(table, diag = TRUE)] <- c(
  0.152,
  0.034, 0.130,
  0.015, 0.039, 0.221,
  -0.055, 0.034, 0.073, 0.608,
  -0.051, -0.053, 0.183, 0.722, 3.423,
  -0.048, -0.039, 0.188, 0.553, 2.593, 2.372,
  -0.066, -0.061, 0.224, 0.517, 2.768, 2.409, 2.890,
  -0.119, -0.018, 0.208, 0.583, 2.547, 2.278, 2.514, 2.890
)
table[lower.tri(table)] <- t(table)[lower.tri(table)]

adjacency <- (table != 0) + 0
adjacency["GAL11", c("GAL80", "GAL7", "GAL10", "GAL1")] <- 0
adjacency["GAL4", c("GAL7", "GAL10", "GAL1")] <- 0

yeast <- list(
  S = table * 134 / 133,
  n = 134L,
  graph = cgw::cgw_graph(adjacency * t(adjacency), order = genes)
)
save(yeast, file = "data/yeast.rda", compress = "xz")
