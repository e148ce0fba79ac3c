/* The integral over triangles of a kernel of (x, x_1, x_2), or of x alone when ROWS is 1. Its data are the same three
 * vectors of a second surface, then the constants that `z` holds already. */

void integrate(Kernel *kernel, long points, Row table[][3], const double *weights, long cells, const int *chosen,
               long stride, const int *dofs, const double *u, const double *other, double *z, double *value,
               double *gradient, double hessians[][SIZE][SIZE]) {
    enum { N = 3 * ROWS };
    FOR(cell, cells) {
        const int *dof = dofs + chosen[cell] * stride;
        double x[SIZE], y[SIZE], force[SIZE] = {0}, hessian[SIZE][SIZE];
        FOR(j, SIZE) x[j] = u[dof[j]], y[j] = other[dof[j]];
        if (hessians) memset(hessian, 0, sizeof hessian);
        FOR(q, points) {
            double jet[1 + N + N * N];
            interpolate(ROWS, table[q], x, z);
            interpolate(3, table[q], y, z + N);
            kernel(hessians && ROWS > 1 ? 2 : 1, z, jet);
            if (ROWS == 1 && jet[0] == 0) continue; /* a kernel of x alone is an obstacle, which most points miss */
            *value += weights[q] * jet[0];
            pull_back(ROWS, table[q], weights[q], jet + 1, force);
            if (!hessians) continue;
            if (ROWS == 1) kernel(2, z, jet);
            pull_back_twice(ROWS, table[q], weights[q], jet + 1 + N, N, hessian);
        }
        FOR(j, SIZE) gradient[dof[j]] += force[j];
        if (hessians) memcpy(hessians[cell], hessian, sizeof hessian);
    }
}
