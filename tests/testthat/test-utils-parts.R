test_that("every part has only known entries, and every entry is in use", {
  entries <- lapply(all_parts(), names)
  expect_setequal(unlist(entries), names(c(part_entries, graph_entries)))
  for (kind in entries[c("graph_part", "search_part")]) {
    expect_identical(setdiff(names(graph_entries), kind), character())
  }
})

test_that("every file of a part is registered", {
  expect_setequal(grep("^part-", basename(source_files()), value = TRUE),
                  paste0("part-", part_names, ".R"))
})

test_that("a new part reaches the reading, the printout, the readers, the checks and update()", {
  known <- all_parts()
  spare <- list(
    is_in = function(object) isTRUE(object$data$has_spare),
    read_data = function(reading) modifyList(reading, list(data = list(has_spare = TRUE))),
    describe = c(Spare = "in use"),
    quantities = list(spare = list(symbol = "s", array = function(object, chosen) {
      list(draws = matrix(as.double(chosen)), dimnames = list(NULL, NULL))
    })),
    check = function(result) warn_cgw("spare", "Checked."),
    arguments = function(arguments, object, changed) replace(arguments, "chains", 3L)
  )
  local_binding("all_parts", function() c(known, list(spare_part = spare)))
  expect_cgw_warning(fit <- small_fit(), "spare")
  expect_output(print(fit), "Spare: +in use")
  expect_identical(coef(fit, "spare"), 100.5)
  expect_identical(colnames(as.matrix(fit, "spare")), "s")
  expect_identical(suppressWarnings(update(fit))$chains, 3L)
})
