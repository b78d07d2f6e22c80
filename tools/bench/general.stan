// The G-inverse Wishart on any graph, by its free entries. Standard deviations are on the log scale
// and edges are correlations, and a matrix that is not positive definite is rejected.
data {
  int<lower=1> p;
  int<lower=0> m;
  int early[m];
  int late[m];
  matrix[p, p] root;  // the lower Cholesky factor of the posterior scale
  real c;
}
transformed data {
  vector[p] degree = rep_vector(0, p);
  for (i in 1:m) {
    degree[early[i]] += 1;
    degree[late[i]] += 1;
  }
}
parameters {
  vector[m] l;
  vector<lower=0>[p] d;
}
model {
  matrix[p, p] R = diag_matrix(rep_vector(1, p));
  matrix[p, p] L;
  for (i in 1:m) {
    R[late[i], early[i]] = l[i];
    R[early[i], late[i]] = l[i];
  }
  L = cholesky_decompose(R);
  target += dot_product(degree - c, log(d)) / 2 - c * sum(log(diagonal(L)));
  target += -0.5 * sum(columns_dot_self(mdivide_left_tri_low(L, diag_pre_multiply(inv_sqrt(d), root))));
}
generated quantities {
  vector[p + m] sigma = append_row(d, l .* sqrt(d[early] .* d[late]));
}
