/* Which unknowns meet in which front. The nodes of the graph are groups of unknowns, in their order of elimination.
 * The first `free` of them are eliminated, and the root, which has the number `free`, collects the others. */

/* Each node's parent in the elimination tree, and how many unknowns lie `below` it in its columns of the factor.
 * Row i of the factor reaches from each earlier neighbour of i up the tree to i (Liu). */
void link_nodes(long nodes, long free, const int *starts, const int *earlier, const int *sizes, int *parents, int *below,
                int *seen) {
    for (int i = 0; i < nodes; i++) {
        if (i < free) parents[i] = free, seen[i] = i;
        for (int e = starts[i]; e < starts[i + 1]; e++)
            for (int j = earlier[e]; j < free && seen[j] != i; j = parents[j]) {
                seen[j] = i, below[j] += sizes[i];
                if (parents[j] == free && i < free) parents[j] = i;
            }
    }
}

/* Joins a node to its parent where the zeros that this stores cost less than a front of its own would.
 * `pivots` start as the nodes' sizes. Costs are in additions to a parent. `tops` get the last node of each one's front. */
void join_nodes(long free, const int *parents, const int *below, int *pivots, int *tops) {
    const double zero = 4, arithmetic = 0.04, front = 200;
    for (int j = 0; j < free; j++) {
        int p = parents[j];
        tops[j] = j;
        if (p == free) continue;
        double width = pivots[p] + below[p], zeros = pivots[j] * (width - below[j]);
        if (zeros * (zero + arithmetic * width) < 0.5 * below[j] * below[j] + front) tops[j] = p, pivots[p] += pivots[j];
    }
    for (int j = free - 1; j >= 0; j--) tops[j] = tops[tops[j]];
}

/* Appends each node's unknowns, which begin at `firsts`, to the `rows` of every front that it lies below.
 * `ends` say how far each front's rows are filled. */
void list_rows(long nodes, const int *starts, const int *earlier, const int *firsts, const int *fronts,
               const int *parents, int *ends, int *rows, int *seen) {
    for (int i = 0; i < nodes; i++)
        for (int e = starts[i]; e <= starts[i + 1]; e++)
            for (int f = fronts[e < starts[i + 1] ? earlier[e] : i]; seen[f] != i; f = parents[f]) {
                seen[f] = i;
                for (int unknown = firsts[i]; unknown < firsts[i + 1]; unknown++) rows[ends[f]++] = unknown;
                if (f == fronts[i]) break;
            }
}
