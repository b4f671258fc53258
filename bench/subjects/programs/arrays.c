/* Loops over three arrays of up to 1 MiB, which may lie anywhere. Each job returns a number that depends on its work. */
#define JOB(name) __attribute__((export_name(#name))) double name(void *first, void *second, void *third, int n)
#define EACH(i, from, to) for (int i = from; i < to; i++)

typedef unsigned char byte;

static void fill(double *values, int count, int seed) { EACH(i, 0, count) values[i] = (i * seed & 31) * 0.03125; }
static unsigned draw(unsigned *state) { return (*state = *state * 1103515245 + 12345) >> 16; }

/* Dense linear algebra. `n` is 128, which the compiler is not told. */

JOB(matrix_product_by_rows) {
  double(*a)[n] = first, (*b)[n] = second, (*c)[n] = third;
  fill(first, n * n, 3), fill(second, n * n, 5), fill(third, n * n, 7);
  EACH(i, 0, n) EACH(k, 0, n) EACH(j, 0, n) c[i][j] += 1.5 * a[i][k] * b[k][j];
  return c[7][9];
}

JOB(matrix_product_by_columns) {
  double(*a)[120] = first, (*b)[120] = second, (*c)[120] = third;
  fill(first, n * n, 3), fill(second, n * n, 5);
  EACH(i, 0, n - 8) EACH(j, 0, n - 8) {
    c[i][j] = 0;
    EACH(k, 0, n - 8) c[i][j] += a[i][k] * b[k][j];
  }
  return c[7][9];
}

JOB(matrix_times_vector) {
  double(*a)[2 * n] = first, *x = second, *y = third;
  fill(first, 4 * n * n, 3), fill(x, 2 * n, 5), fill(y, 2 * n, 7);
  EACH(turn, 0, 10) EACH(i, 0, 2 * n) {
    double sum = 0;
    EACH(j, 0, 2 * n) sum += a[i][j] * x[j];
    EACH(j, 0, 2 * n) y[j] += a[i][j] * sum;
  }
  return y[9];
}

JOB(lu_decomposition) {
  double(*a)[n] = first;
  fill(first, n * n, 3);
  EACH(i, 0, n) a[i][i] = 4 * n;
  EACH(i, 0, n) EACH(j, 0, n) {
    EACH(k, 0, (j < i ? j : i)) a[i][j] -= a[i][k] * a[k][j];
    if (j < i) a[i][j] /= a[j][j];
  }
  return a[n - 1][n - 2];
}

/* Stencils. */

JOB(jacobi_in_2_dimensions) {
  float(*from)[n] = first, (*to)[n] = second, (*spare)[n];
  EACH(i, 0, n) EACH(j, 0, n) from[i][j] = to[i][j] = (i * j) & 15;
  EACH(step, 0, 60) {
    EACH(i, 1, n - 1) EACH(j, 1, n - 1)
      to[i][j] = 0.2f * (from[i][j] + from[i][j - 1] + from[i][j + 1] + from[i - 1][j] + from[i + 1][j]);
    spare = from, from = to, to = spare;
  }
  return from[9][9];
}

JOB(wave_on_three_grids) {
  double(*x)[128] = first, (*y)[128] = second, (*z)[128] = third;
  fill(first, n * n, 3), fill(second, n * n, 5), fill(third, n * n, 7);
  EACH(step, 0, 25) {
    EACH(i, 1, n) EACH(j, 1, n) x[i][j] -= 0.5 * (z[i][j] - z[i][j - 1]), y[i][j] -= 0.5 * (z[i][j] - z[i - 1][j]);
    EACH(i, 0, n - 1) EACH(j, 0, n - 1) z[i][j] -= 0.7 * (x[i][j + 1] - x[i][j] + y[i + 1][j] - y[i][j]);
  }
  return z[9][9];
}

/* Dynamic programming. */

JOB(shortest_paths) {
  int(*path)[n] = first;
  EACH(i, 0, n) EACH(j, 0, n) path[i][j] = (i * j + i) % 97 + 1;
  EACH(k, 0, n) EACH(i, 0, n) EACH(j, 0, n)
    path[i][j] = path[i][j] < path[i][k] + path[k][j] ? path[i][j] : path[i][k] + path[k][j];
  return path[7][9];
}

JOB(edit_distance) {
  byte *a = first, *b = second;
  int size = 3 * n, (*cost)[size] = third;
  unsigned state = 1;
  EACH(i, 0, size) a[i] = draw(&state) & 3, b[i] = draw(&state) & 3, cost[0][i] = cost[i][0] = i;
  EACH(turn, 0, 4) EACH(i, 1, size) EACH(j, 1, size) {
    int kept = cost[i - 1][j - 1] + (a[i] != b[j]), other = cost[i - 1][j] < cost[i][j - 1] ? cost[i - 1][j] : cost[i][j - 1];
    cost[i][j] = kept < other + 1 ? kept : other + 1;
  }
  return cost[size - 1][size - 1];
}

/* Gathers. */

JOB(sparse_matrix_times_vector) {
  double *values = first, *x = third, *y = x + n * n;
  int *columns = second, *starts = columns + 4 * n * n, rows = n * n / 8;
  unsigned state = 1;
  fill(values, 4 * n * n, 3), fill(x, n * n, 5);
  EACH(i, 0, 4 * n * n) columns[i] = draw(&state) & (n * n - 1);
  EACH(i, 0, rows + 1) starts[i] = 32 * i - (i && i < rows ? draw(&state) & 15 : 0);
  EACH(turn, 0, 12) EACH(i, 0, rows) {
    double sum = 0;
    EACH(k, starts[i], starts[i + 1]) sum += values[k] * x[columns[k]];
    y[i] = sum;
  }
  return y[9];
}

JOB(permutation) {
  int *from = first, *order = second, *to = third, count = n * n;
  EACH(i, 0, count) from[i] = i, order[i] = i * 4099 & (count - 1);
  EACH(turn, 0, 40) {
    EACH(i, 0, count) to[i] = from[order[i]];
    EACH(i, 0, count) from[order[i]] += to[i] & 7;
  }
  return from[9];
}

JOB(table_checksum) {
  byte *bytes = first;
  unsigned *table = second, *counts = third, sum = 0, state = 1;
  EACH(i, 0, 256) table[i] = draw(&state) * 65599, counts[i] = 0;
  EACH(i, 0, 16 * n * n) bytes[i] = i ^ i >> 5;
  EACH(i, 0, 16 * n * n) sum = table[(sum ^ bytes[i]) & 255] ^ sum >> 8;
  EACH(i, 0, 16 * n * n) counts[bytes[i]]++;
  return sum + counts[9];
}

/* Little but loads and stores. */
JOB(vector_sum) {
  int *a = first, *b = second, *c = third, count = 16 * n;
  EACH(i, 0, count) a[i] = i, b[i] = 3;
  EACH(turn, 0, 500) {
    EACH(i, 0, count) c[i] = a[i] + b[i];
    EACH(i, 0, count) a[i] = c[i] ^ turn;
  }
  return a[9];
}
