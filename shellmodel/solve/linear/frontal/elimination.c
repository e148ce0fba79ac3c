/* The arithmetic of the fronts. A lower triangle is stored in strips of W rows, so that one column of a strip fills one
 * of the processor's registers. Strip I of a front has (I + 1) W columns, and that of its factor at most `pivots`. */

#include <string.h>

#if defined(__AVX512F__)
enum { W = 8 };
#else
enum { W = 4 };
#endif
enum { TALL = 3, DEEP = 128 }; /* strips whose tiles fit in the registers, and pivots whose columns fit in the cache */

#define FOR(i, n) for (long i = 0; i < (n); i++)
#define MIN(a, b) ((a) < (b) ? (a) : (b))

typedef double Column __attribute__((vector_size(W * sizeof(double)), may_alias));
typedef long Lanes __attribute__((vector_size(W * sizeof(long))));

/* `child` and `sibling` are -1 if there is none. The last three say where its shares of the Plan's arrays begin. */
typedef struct {
    long size, pivots, child, sibling, rows, entries, factor;
} Front;

/* `fronts` end with a mere marker. For each of their `rows`, `upward` has its number in the parent.
 * Each entry of the matrix goes from its `source` among the values to its `place` in a front. */
typedef struct {
    const Front *fronts;
    const int *rows, *upward, *sources, *places;
    Column *factors;
    double *diagonal;
} Plan;

static long strips(long size) { return (size + W - 1) / W; }
static long in_front(long I) { return W * I * (I + 1) / 2; }
static long in_factor(long I, long pivots) {
    long whole = MIN(I, pivots / W);
    return in_front(whole) + (I - whole) * pivots;
}
static long place(long i, long j) { return (in_front(i / W) + j) * W + i % W; }

/* Links the fronts and lays out their factors. Gives the doubles that the factors and the work need. */
void lay_out(long count, const int *parents, Front *fronts, long *work, long needs[2]) {
    FOR(f, count) {
        fronts[f + 1].factor = fronts[f].factor + in_factor(strips(fronts[f].size), fronts[f].pivots);
        work[f] += in_front(strips(fronts[f].size));
        if (parents[f] == f) continue;
        fronts[f].sibling = fronts[parents[f]].child, fronts[parents[f]].child = f;
        if (work[f] > work[parents[f]]) work[parents[f]] = work[f];
    }
    needs[0] = W * fronts[count].factor, needs[1] = W * work[count - 1];
}

/* Sorts the entries (i, j) of the matrix into the fronts that eliminate their earlier unknown, which are `owners`.
 * `ends` and `local` are room for a number for each front and each unknown. */
void route(long count, Front *fronts, const int *rows, int *upward, long entries, const int *i, const int *j,
           const int *owners, int *sources, int *places, long *ends, int *local) {
    FOR(e, entries) fronts[owners[MIN(i[e], j[e])] + 1].entries++;
    FOR(f, count) fronts[f + 1].entries += ends[f] = fronts[f].entries;
    FOR(e, entries) sources[ends[owners[MIN(i[e], j[e])]]++] = e;
    FOR(f, count) {
        FOR(r, fronts[f].size) local[rows[fronts[f].rows + r]] = r;
        for (long e = fronts[f].entries; e < fronts[f + 1].entries; e++) {
            int a = local[i[sources[e]]], b = local[j[sources[e]]];
            places[e] = a > b ? place(a, b) : place(b, a);
        }
        for (long c = fronts[f].child; c >= 0; c = fronts[c].sibling)
            for (long r = fronts[c].rows + fronts[c].pivots; r < fronts[c + 1].rows; r++) upward[r] = local[rows[r]];
    }
}

/* Takes L D L^T of `depth` pivots from the tiles of `tall` strips. `scaled` is D L^T for the tiles' columns. */
static inline void update(int tall, long depth, Column *const L[], const Column *scaled, Column *const tiles[]) {
    Column sum[TALL][W];
    FOR(t, tall) FOR(c, W) sum[t][c] = tiles[t][c];
    FOR(p, depth) FOR(c, W) FOR(t, tall) sum[t][c] -= L[t][p] * ((const double *)scaled)[W * p + c];
    FOR(t, tall) FOR(c, W) tiles[t][c] = sum[t][c];
}

/* Eliminates the first n columns of a tile on the diagonal, and leaves D L^T in them. */
static void reduce_corner(long n, Column *tile, Column *L, double *diagonal) {
    FOR(p, n) {
        L[p] = tile[p] / (diagonal[p] = tile[p][p]);
        FOR(r, p + 1) L[p][r] = 0;
        for (long c = p + 1; c < W; c++) tile[c] -= L[p] * tile[p][c];
    }
}

/* The same for a tile below that `corner`. */
static inline void reduce_tile(long n, const Column *corner, const double *inverse, Column *tile, Column *L) {
    Column left[W];
    FOR(c, W) left[c] = tile[c];
    FOR(p, W) if (p < n) {
        Column l = L[p] = left[p] * inverse[p];
        for (long c = p + 1; c < W; c++) left[c] -= l * corner[p][c];
    }
    if (n < W) FOR(c, W) tile[c] = left[c];
}

/* Eliminates the pivots from `first` to `last` in the columns of strip J. */
static void sweep(const Front *f, long first, long last, long J, Column *front, Column *factor, double *diagonal) {
    long depth = MIN(J * W, last) - first, n = MIN(last - J * W, W), count = strips(f->size);
    Column scaled[DEEP], *L[TALL], *tiles[TALL], *corner = front + in_front(J) + J * W;
    double inverse[W];
    FOR(p, depth) scaled[p] = factor[in_factor(J, f->pivots) + first + p] * diagonal[first + p];
    for (long I = J; I < count; I += TALL) {
        long tall = MIN(TALL, count - I);
        FOR(t, tall) L[t] = factor + in_factor(I + t, f->pivots) + first, tiles[t] = front + in_front(I + t) + J * W;
        if (I + 2 * TALL <= count) FOR(t, TALL) FOR(c, W) __builtin_prefetch(front + in_front(I + TALL + t) + J * W + c);
        if (tall == 3) update(3, depth, L, scaled, tiles);
        if (tall == 2) update(2, depth, L, scaled, tiles);
        if (tall == 1) update(1, depth, L, scaled, tiles);
        if (n <= 0) continue;
        if (I == J) {
            reduce_corner(n, corner, L[0] + depth, diagonal + J * W);
            FOR(p, n) inverse[p] = 1 / diagonal[J * W + p];
        }
        for (long t = I == J; t < tall; t++) reduce_tile(n, corner, inverse, tiles[t], L[t] + depth);
    }
}

static inline Column pick(Column a, Column b, Lanes source) {
#ifdef __clang__
    Column picked;
    FOR(r, W) picked[r] = source[r] < W ? a[source[r]] : b[source[r] - W];
    return picked;
#else
    return __builtin_shuffle(a, b, source);
#endif
}

/* Adds what a child has left to its parent, each of whose strips takes its rows from two of the child's at most. */
static void pass_up(const Front *child, const int *upward, const Column *left, double *parent) {
    for (long i = child->pivots, end; i < child->size; i = end) {
        const long I = upward[i] / W, first = i / W;
        Lanes source = {0}, is_given = {0};
        for (end = i; end < child->size && upward[end] / W == I; end++)
            source[upward[end] % W] = end - first * W, is_given[upward[end] % W] = -1;
        const Column *a = left + in_front(first), *b = left + in_front((end - 1) / W);
        Column *to = (Column *)parent + in_front(I);
        for (long j = child->pivots; j < end; j++)
            to[upward[j]] += (Column)((Lanes)pick(a[j], b[j], source) & is_given);
    }
}

/* Factorises a front and all below it. It is made at the start of `work`, and its children beyond it. */
void eliminate(const Plan *plan, long number, const double *values, Column *work) {
    const Front *f = plan->fronts + number;
    Column *beyond = work + in_front(strips(f->size));
    memset(work, 0, (beyond - work) * sizeof *work);
    for (long e = f->entries; e < f[1].entries; e++) ((double *)work)[plan->places[e]] += values[plan->sources[e]];
    for (long c = f->child; c >= 0; c = plan->fronts[c].sibling) {
        eliminate(plan, c, values, beyond);
        pass_up(plan->fronts + c, plan->upward + plan->fronts[c].rows, beyond, (double *)work);
    }
    for (long first = 0; first < f->pivots; first += DEEP)
        for (long J = first / W; J < strips(f->size); J++)
            sweep(f, first, MIN(first + DEEP, f->pivots), J, work, plan->factors + f->factor,
                  plan->diagonal + plan->rows[f->rows]);
}

/* Copies a front's lower triangle, row by row. */
void pack(long size, const double *front, double *triangle) {
    FOR(i, size) FOR(j, i + 1) *triangle++ = front[place(i, j)];
}

static double *gather(const Front *f, const int *rows, const double *x, Column *work) {
    work[strips(f->size) - 1] = (Column){0};
    FOR(r, f->size) ((double *)work)[r] = x[rows[r]];
    return (double *)work;
}

/* x <- (L D)^-1 x, for each of several vectors of this length, over the first `count` fronts. */
void forward(const Plan *plan, long count, long vectors, long length, double *xs, Column *work) {
    for (const Front *f = plan->fronts; f < plan->fronts + count; f++) if (f->pivots) FOR(v, vectors) {
        const int *rows = plan->rows + f->rows;
        const Column *L = plan->factors + f->factor;
        double *x = xs + v * length, *y = gather(f, rows, x, work);
        FOR(I, strips(f->size)) {
            Column sum = work[I];
            long p = 0;
            for (; p < MIN(I * W, f->pivots); p++) sum -= *L++ * y[p];
            for (; p < MIN(I * W + W, f->pivots); p++) sum -= *L++ * sum[p - I * W];
            work[I] = sum;
        }
        FOR(p, f->pivots) y[p] /= plan->diagonal[rows[p]];
        FOR(r, f->size) x[rows[r]] = y[r];
    }
}

/* x <- L^-T x, likewise. */
void backward(const Plan *plan, long count, long vectors, long length, double *xs, Column *work) {
    for (const Front *f = plan->fronts + count - 1; f >= plan->fronts; f--) if (f->pivots) FOR(v, vectors) {
        const int *rows = plan->rows + f->rows;
        const Column *L = plan->factors + f[1].factor;
        double *x = xs + v * length, *y = gather(f, rows, x, work);
        Column *sums = memset(work + strips(f->size), 0, f->pivots * sizeof *work);
        for (long I = strips(f->size) - 1; I >= 0; I--) {
            long p = MIN(I * W + W, f->pivots) - 1;
            for (; p >= I * W; p--) {
                Column sum = sums[p] + *--L * work[I];
                double total = 0;
                FOR(r, W) total += sum[r];
                x[rows[p]] = y[p] -= total;
            }
            for (Column known = work[I]; p >= 0; p--) sums[p] += *--L * known;
        }
    }
}
