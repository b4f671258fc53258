/* Ordinary work on whatever memory it is given. Each job returns a hash of what it did. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define JOB(name) __attribute__((export_name(#name))) uint32_t name(void *memory)

enum { ITEMS = 8192, SIDE = 96, PIXELS = 1 << 18, RECORDS = 4096, NODES = 1 << 14, BUCKETS = 1 << 16 };

static uint32_t draw(uint32_t *state) { return *state = *state * 1103515245 + 12345; }

JOB(sort) {
  uint32_t *items = memory, state = 7;
  for (int i = 0; i < ITEMS; i++) items[i] = draw(&state);
  for (int gap = ITEMS / 2; gap > 0; gap = gap == 2 ? 1 : gap * 5 / 11) {
    for (int i = gap, j; i < ITEMS; i++) {
      uint32_t item = items[i];
      for (j = i; j >= gap && items[j - gap] > item; j -= gap) items[j] = items[j - gap];
      items[j] = item;
    }
  }
  return items[ITEMS / 3];
}

JOB(matrix) {
  double(*a)[SIDE] = memory, (*b)[SIDE] = a + SIDE, (*product)[SIDE] = b + SIDE;
  for (int i = 0; i < SIDE; i++)
    for (int j = 0; j < SIDE; j++) a[i][j] = (i + j) % 9, b[i][j] = i * j % 4;
  for (int i = 0; i < SIDE; i++) {
    for (int j = 0; j < SIDE; j++) {
      double sum = 0;
      for (int k = 0; k < SIDE; k++) sum += a[i][k] * b[k][j];
      product[i][j] = sum;
    }
  }
  return product[7][5];
}

JOB(frame) {
  uint8_t *pixels = memory;
  uint32_t hash = 0;
  for (int i = 0; i < PIXELS; i++) pixels[i] = i ^ i >> 7;
  for (int i = 1; i < PIXELS; i++) hash = hash * 33 + (pixels[i] = (pixels[i - 1] + pixels[i]) / 2);
  return hash;
}

JOB(records) {
  struct {
    uint32_t id, fields[15];
  } *table = memory, record = {0};
  static volatile size_t size = sizeof record;
  uint32_t state = 3, hash = 0;
  for (record.id = 0; record.id < RECORDS; record.id++) memcpy(&table[record.id], &record, size);
  for (int i = 0; i < 8 * RECORDS; i++) {
    memcpy(&record, &table[draw(&state) >> 20], size);
    hash += record.id++;
    memcpy(&table[draw(&state) >> 20], &record, size);
  }
  return hash;
}

JOB(tree) {
  struct node {
    struct node *child[2];
    uint32_t key;
  } *nodes = memory, **link;
  uint32_t state = 5, depth = 0;
  nodes[0] = (struct node){{NULL, NULL}, 1u << 31};
  for (int i = 1; i < NODES; i++) {
    nodes[i] = (struct node){{NULL, NULL}, draw(&state)};
    for (link = &nodes[0].child[nodes[i].key >> 31]; *link; depth++) link = &(*link)->child[nodes[i].key > (*link)->key];
    *link = &nodes[i];
  }
  return depth;
}

JOB(hashing) {
  uint32_t *buckets = memset(memory, 0, BUCKETS * sizeof *buckets), state = 9, probes = 0;
  for (int i = 0; i < BUCKETS * 3 / 4; i++) {
    uint32_t key = draw(&state) | 1, at = key >> 16;
    for (; buckets[at] && buckets[at] != key; at = (at + 1) % BUCKETS) probes++;
    buckets[at] = key;
  }
  return probes;
}

/* Almost nothing but loads and stores. */
JOB(stencil) {
  float(*grids)[SIDE][SIDE] = memory;
  for (int i = 0; i < 2 * SIDE * SIDE; i++) ((float *)memory)[i] = i % 11;
  for (int step = 0; step < 40; step++) {
    float(*from)[SIDE] = grids[step % 2], (*to)[SIDE] = grids[1 - step % 2];
    for (int i = 1; i < SIDE - 1; i++)
      for (int j = 1; j < SIDE - 1; j++) to[i][j] = (from[i - 1][j] + from[i + 1][j] + from[i][j - 1] + from[i][j + 1]) / 4;
  }
  return grids[0][9][9] * 1000;
}

/* One loop over the given memory and the stack. */
JOB(histogram) {
  uint8_t *bytes = memory;
  uint32_t counts[256] = {0}, state = 2;
  for (int i = 0; i < PIXELS; i++) bytes[i] = draw(&state) >> 24;
  for (int i = 0; i < PIXELS; i++) counts[bytes[i]]++;
  return counts[bytes[0]];
}

static int compare(const void *a, const void *b) { return strcmp(a, b); }

/* The C library's own code, through a function pointer. */
JOB(qsort_of_strings) {
  char(*words)[16] = memory;
  uint32_t state = 1;
  for (int i = 0; i < 1024; i++)
    for (int j = 0; j < 16; j++) words[i][j] = j < 11 ? 'a' + (draw(&state) >> 30) : 0;
  qsort(words, 1024, sizeof *words, compare);
  return words[500][5];
}

__attribute__((export_name("own"))) void *own(void) { return malloc(1 << 20); }
