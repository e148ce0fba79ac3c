/* The chain rule from a pointwise kernel to the nodes of a triangle.
 *
 * A cell has SIZE unknowns: the x of its NODES nodes, then their y, then their z, then any others. A table holds one
 * row of shape-function values, or derivatives, for each vector that the kernel takes. The work is done on whole
 * 3-vectors, padded to the width of a processor's register. */

#include <math.h>
#include <string.h>

#define FOR(i, n) for (int i = 0; i < (n); i++)

typedef void Kernel(long order, const double *arguments, double *jet);
typedef const double Row[NODES];
typedef double Vector __attribute__((vector_size(4 * sizeof(double))));
typedef Vector Blocks[NODES][3][NODES]; /* a Hessian in the positions; only blocks (a, b <= a) are filled */

#define VECTOR(p) ((Vector){(p)[0], (p)[1], (p)[2], 0})

static inline void to_nodes(const double *x, Vector *nodes) {
    FOR(a, NODES) nodes[a] = (Vector){x[a], x[NODES + a], x[2 * NODES + a], 0};
}

static inline void interpolate(int rows, Row *table, const Vector *nodes, double *vectors) {
    FOR(r, rows) {
        Vector sum = {0};
        FOR(a, NODES) sum += table[r][a] * nodes[a];
        FOR(i, 3) vectors[3 * r + i] = sum[i];
    }
}

static inline void pull_back(int rows, Row *table, double weight, const double *slope, Vector *restrict gradient) {
    FOR(r, rows) {
        Vector weighted = weight * VECTOR(slope + 3 * r);
        FOR(a, NODES) gradient[a] += table[r][a] * weighted;
    }
}

/* `bend` is the kernel's Hessian, whose rows are `stride` long. */
static inline void pull_back_twice(int rows, Row *table, double weight, const double *bend, int stride, Blocks blocks) {
    FOR(i, 3) {
        Vector half[3][NODES];
        FOR(r, rows) {
            FOR(b, NODES) half[r][b] = (Vector){0};
            pull_back(rows, table, weight, bend + (3 * r + i) * stride, half[r]);
        }
        FOR(a, NODES) FOR(b, a + 1) {
            Vector sum = blocks[a][i][b];
            FOR(r, rows) sum += table[r][a] * half[r][b];
            blocks[a][i][b] = sum;
        }
    }
}

static inline void add_nodes(const Vector *nodes, double *gradient) {
    FOR(i, 3) FOR(a, NODES) gradient[i * NODES + a] += nodes[a][i];
}

static inline void add_blocks(Blocks blocks, double hessian[SIZE][SIZE]) {
    FOR(a, NODES) FOR(i, 3) FOR(b, a + 1) FOR(j, 3) {
        hessian[i * NODES + a][j * NODES + b] += blocks[a][i][b][j];
        if (b < a) hessian[j * NODES + b][i * NODES + a] += blocks[a][i][b][j];
    }
}
