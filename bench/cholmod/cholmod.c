/*
 * Times CHOLMOD on a positive definite matrix with the pattern of ssrfit's
 * block system: two unknowns a node, and a full 2x2 block for each edge.
 *
 * Build:  cc -O2 -I/usr/include/suitesparse cholmod.c -lcholmod -lm -o cholmod
 * Run:    OPENBLAS_CORETYPE=SkylakeX OPENBLAS_NUM_THREADS=1 ./cholmod GRAPH [REPEATS]
 *
 * Name the processor's kernel (Haswell for AVX2), which OpenBLAS may fail to
 * detect, and try each thread count.
 *
 * GRAPH holds little-endian 32-bit integers, a symmetric pattern in compressed
 * rows, numbered from 0, with ascending columns and the diagonal included:
 *
 *     nodes, start[nodes + 1], index[start[nodes]]
 *
 * The output is one JSON object. Its times are the least wall-clock seconds of
 * REPEATS runs (default 3) of the analysis, with METIS, and of the supernodal
 * numeric factorisation. "entries" counts L on and below the diagonal, without
 * the zeros that pad supernodes; "stored" includes them.
 */
#include <cholmod.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

typedef SuiteSparse_long Long;

/*
 * CHOLMOD opens OpenMP regions of four threads for every supernode, whatever
 * OMP_NUM_THREADS says. They cost more than they save, and make a system call
 * even when limited to one thread. Replacing libgomp's entry runs them in line.
 */
void GOMP_parallel(void (*region)(void *), void *data, unsigned threads, unsigned flags) {
	(void)threads;
	(void)flags;
	region(data);
}

static void require(int condition, const char *problem) {
	if (!condition) {
		fprintf(stderr, "cholmod: %s\n", problem);
		exit(1);
	}
}

static double now(void) {
	struct timespec t;
	clock_gettime(CLOCK_MONOTONIC, &t);
	return t.tv_sec + 1e-9 * t.tv_nsec;
}

static int32_t read_integer(FILE *file) {
	unsigned char b[4];
	require(fread(b, 1, 4, file) == 4, "the graph file ends early");
	require(b[3] < 128, "the graph file has a negative number");
	return b[0] | b[1] << 8 | b[2] << 16 | b[3] << 24;
}

/* Returns the lower triangle of a diagonally dominant matrix on the graph. */
static cholmod_sparse *read_matrix(FILE *file, cholmod_common *common) {
	Long nodes = read_integer(file);
	Long *start = malloc((nodes + 1) * sizeof *start);
	require(start != NULL, "out of memory");
	for (Long i = 0; i <= nodes; i++) {
		start[i] = read_integer(file);
		require(i == 0 ? start[i] == 0 : start[i] > start[i - 1], "the graph's row starts do not ascend from 0");
	}
	cholmod_triplet *t = cholmod_l_allocate_triplet(2 * nodes, 2 * nodes, 4 * start[nodes], -1, CHOLMOD_REAL, common);
	require(t != NULL, "out of memory");
	Long *rows = t->i, *cols = t->j;
	double *values = t->x;
	for (Long i = 0; i < nodes; i++) {
		for (Long e = start[i]; e < start[i + 1]; e++) {
			Long j = read_integer(file);
			require(j < nodes, "the graph has a column out of range");
			for (int corner = 0; corner < 4; corner++) {
				Long row = 2 * i + corner / 2, col = 2 * j + corner % 2;
				if (row >= col) {
					rows[t->nnz] = row;
					cols[t->nnz] = col;
					values[t->nnz++] = row == col ? 2.0 * (start[i + 1] - start[i]) - 0.999 : -1;
				}
			}
		}
	}
	cholmod_sparse *a = cholmod_l_triplet_to_sparse(t, 0, common);
	require(a != NULL, "out of memory");
	cholmod_l_free_triplet(&t, common);
	free(start);
	return a;
}

int main(int argc, char **argv) {
	int repeats = argc == 3 ? atoi(argv[2]) : 3;
	require((argc == 2 || argc == 3) && repeats > 0, "usage: cholmod GRAPH [REPEATS]");
	FILE *file = fopen(argv[1], "rb");
	require(file != NULL, "cannot open the graph file");

	cholmod_common common;
	cholmod_l_start(&common);
	common.nmethods = 1;
	common.method[0].ordering = CHOLMOD_METIS;
	common.supernodal = CHOLMOD_SUPERNODAL;
	cholmod_sparse *a = read_matrix(file, &common);
	fclose(file);

	cholmod_factor *l = NULL;
	double analysis = INFINITY, factorisation = INFINITY;
	for (int i = 0; i < repeats; i++) {
		cholmod_l_free_factor(&l, &common);
		double begin = now();
		l = cholmod_l_analyze(a, &common);
		analysis = fmin(analysis, now() - begin);
		require(l != NULL, "the analysis failed");
	}
	/* The first factorisation also allocates L, so one more is run. */
	for (int i = 0; i <= repeats; i++) {
		double begin = now();
		cholmod_l_factorize(a, l, &common);
		factorisation = fmin(factorisation, now() - begin);
		require(common.status == CHOLMOD_OK, "the factorisation failed");
	}
	printf("{\"nodes\": %zu, \"analysis_seconds\": %.6f, \"factorisation_seconds\": %.6f, "
	       "\"entries\": %.0f, \"stored\": %zu, \"flops\": %.0f}\n",
	       a->nrow / 2, analysis, factorisation, common.lnz, l->xsize, common.fl);

	cholmod_l_free_factor(&l, &common);
	cholmod_l_free_sparse(&a, &common);
	cholmod_l_finish(&common);
	return 0;
}
