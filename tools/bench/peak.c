// The most multiply-adds that one core can do, with the instructions that the sweep uses.

typedef double lanes __attribute__((vector_size(32)));

void multiply_add(int *rounds, double *sink) {
    lanes sums[12], factor = {1e-9, 2e-9, 3e-9, 4e-9};
    for (int i = 0; i < 12; i++) sums[i] = factor * (*sink + i);
    for (int round = 0; round < *rounds; round++) {
#pragma GCC unroll 12
        for (int i = 0; i < 12; i++) sums[i] = sums[i] * factor + factor;
    }
    for (int i = 0; i < 12; i++) *sink += sums[i][0] + sums[i][1] + sums[i][2] + sums[i][3];
}
