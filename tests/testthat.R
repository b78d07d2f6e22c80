library(testthat)
library(cgw)

test_check("cgw")
