# Prints inst/COPYRIGHTS from cargo's record of the locked crates. Run from the repository's root.

metadata <- system2(
  "cargo", c("metadata", "--locked", "--format-version=1", "--manifest-path=src/rust/Cargo.toml"),
  stdout = TRUE
)
crates <- jsonlite::fromJSON(metadata)$packages
crates <- crates[!is.na(crates$source), ]
crates <- crates[order(crates$name, crates$version, method = "radix"), ]
authors <- vapply(crates$authors, function(names) toString(trimws(sub("<.*", "", names))), "")
authors <- ifelse(nzchar(authors), authors, paste("the", crates$name, "developers"))

writeLines(c(
  "The source package carries these Rust crates in src/rust/vendor.tar.xz, each with its licence.",
  "",
  sprintf("%s %s (%s): %s", crates$name, crates$version, crates$license, authors)
))
