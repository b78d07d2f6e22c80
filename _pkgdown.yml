destination: .build/site

template:
  bootstrap: 3

reference:
  - title: Start here
    contents: [cgw, cgw_output, cgw_warnings, cgw_data, cgw_counts, cgw_model, cgw-package]
  - title: Read a result
    contents:
      [summary.cgw_fit, cgw_select, cgw_modules, plot.cgw_fit, cgw_draws, as.matrix.cgw_fit]
  - title: Questionnaires, groups and repeated measures
    contents:
      [cgw_measurement, cgw_syntax, cgw_contrast, cgw_invariance, plot.cgw_contrast, cgw_level]
  - title: Predict and check
    contents: [predict.cgw_fit, fitted.cgw_fit, log_lik, cgw_fit_indices, cgw_check, cgw_pp_check]
  - title: Use a graph of your own
    contents: [cgw_fit, cgw_prior, cgw_graph, plot.cgw_graph, cgw_triangulate, cgw_evidence, cgw_mle]
  - title: Control a run
    contents: [cgw_search, update.cgw_fit, cgw_extend]
  - title: The distribution and the paper's data
    contents: [rcgw, cgw_normconst, cgw_shape, yeast]

articles:
  - title: Guides
    navbar: ~
    contents: [cgw, questionnaire, repeated, expression, portfolio, model, paper]
