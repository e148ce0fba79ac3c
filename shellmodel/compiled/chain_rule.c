/* The chain rule from a pointwise kernel to the nodes of a triangle.
 *
 * A cell has SIZE unknowns: the x of its NODES nodes, then their y, then their z, then any others. A table holds one
 * row of shape-function values, or derivatives, for each vector that the kernel takes. */

#include <math.h>
#include <string.h>

#define FOR(i, n) for (int i = 0; i < (n); i++)

typedef void Kernel(long order, const double *arguments, double *jet);
typedef const double Row[NODES];

static inline void interpolate(int rows, Row *table, const double *x, double *vectors) {
    FOR(r, rows) FOR(i, 3) {
        double sum = 0;
        FOR(a, NODES) sum += table[r][a] * x[i * NODES + a];
        vectors[3 * r + i] = sum;
    }
}

static inline void pull_back(int rows, Row *table, double weight, const double *slope, double *restrict gradient) {
    FOR(r, rows) FOR(i, 3) FOR(a, NODES) gradient[i * NODES + a] += weight * slope[3 * r + i] * table[r][a];
}

/* `bend` is the kernel's Hessian, whose rows are `stride` long. */
static inline void pull_back_twice(int rows, Row *table, double weight, const double *bend, int stride,
                                   double hessian[restrict SIZE][SIZE]) {
    FOR(i, 3) {
        double half[3][SIZE] = {0};
        FOR(r, rows) pull_back(rows, table, weight, bend + (3 * r + i) * stride, half[r]);
        FOR(a, NODES) FOR(r, rows) FOR(j, SIZE) hessian[i * NODES + a][j] += table[r][a] * half[r][j];
    }
}
