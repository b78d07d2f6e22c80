withr::local_options(cgw.threads = 2L, cgw.progress = FALSE, .local_envir = teardown_env())
