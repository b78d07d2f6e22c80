// The posterior on (L, D), with the sparsity of L and the triangular shape of the root both used.
data {
  int<lower=1> p;
  int<lower=0> m;
  int early[m];  // the edges, sorted by their later end
  int late[m];
  vector[p] root[p];  // the columns of the upper Cholesky factor of the posterior scale
  vector[p] alpha;
}
parameters {
  vector[m] l;
  vector<lower=0>[p] d;
}
model {
  vector[p] e[p] = root;
  for (i in 1:m) {
    e[late[i], 1:early[i]] = e[late[i], 1:early[i]] - l[i] * e[early[i], 1:early[i]];
  }
  for (v in 1:p) {
    target += -0.5 * dot_self(e[v, 1:v]) / d[v];
  }
  target += -0.5 * dot_product(alpha, log(d));
}
generated quantities {
  vector[p + m] sigma;
  {
    matrix[p, p] L = diag_matrix(rep_vector(1, p));
    for (i in 1:m) L[late[i], early[i]] = l[i];
    for (v in 1:p) sigma[v] = (L[v] .* L[v]) * d;
    for (i in 1:m) sigma[p + i] = (L[late[i]] .* L[early[i]]) * d;
  }
}
