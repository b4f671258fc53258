/* Jobs in the style of compression libraries and parsers: short loops, and state behind pointers.
   Given an argument, it keeps all its data in segments. It prints each job's hash, first time and best time. */
#include "clock.h"
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#ifndef PLAIN
#include <sys/shm.h>
#endif

#define JOB __attribute__((noinline)) static uint32_t

enum { TEXT = 3 << 20, SLACK = 64, WORDS = 3000, HEADS = 1 << 14, HISTORY = 1 << 15, SHORTEST = 4, ROUNDS = 12 };

struct node {
  struct node *next, *child, *parent;
  const uint8_t *word;
  uint32_t length;
};

struct state {
  uint8_t *text, *packed, *unpacked, *out;
  uint32_t at, packed_size, match, bits, bit_count, nodes_used;
  uint32_t *heads, *earlier;
  struct node *nodes;
};

static uint32_t draw(uint32_t *seed) { return (*seed = *seed * 1103515245 + 12345) >> 8; }

/* Words of which a few are common, in nested brackets. */
static void write_text(uint8_t *text) {
  uint32_t seed = 1;
  for (int at = 0, depth = 0; at < TEXT;) {
    uint32_t word = draw(&seed) % (draw(&seed) % (draw(&seed) % WORDS + 1) + 1), mark = draw(&seed) % 8;
    for (int left = 3 + word % 11; left > 0; left--)
      text[at++] = 'a' + draw(&word) % 26;
    text[at++] = mark == 0 && depth < 9 ? (depth++, '(') : mark == 1 && depth > 0 ? (depth--, ')') : ' ';
  }
}

static uint32_t hash_at(const uint8_t *bytes) {
  uint32_t word;
  memcpy(&word, bytes, sizeof word);
  return word * 2654435761u >> 18;
}

static uint32_t common_length(const uint8_t *a, const uint8_t *b) {
  uint32_t length = 0;
  while (length < 32 && a[length] == b[length])
    length++;
  return length;
}

/* Each step is a count of plain bytes, those bytes, and the length and the distance of a repeat. */
JOB packing(struct state *s) {
  const uint8_t *text = s->text, *at = text, *plain = text;
  uint8_t *out = s->packed;
  uint32_t *heads = memset(s->heads, 0, HEADS * sizeof *heads);
  while (++at < text + TEXT - SLACK) {
    const uint8_t *seen = text + heads[hash_at(at)];
    heads[hash_at(at)] = at - text;
    uint16_t distance = at - seen;
    uint32_t length = at - seen == distance && distance >= 32 ? common_length(at, seen) : 0;
    if (length < SHORTEST && at - plain < 32) continue;
    *out++ = at - plain;
    memcpy(out, plain, 32), out += at - plain;
    *out++ = length;
    memcpy(out, &distance, 2), out += 2;
    plain = at += length;
  }
  return s->packed_size = out - s->packed;
}

JOB unpacking(struct state *s) {
  uint8_t *out = NULL;
  for (int again = 0; again < 8; again++) {
    out = s->unpacked;
    for (const uint8_t *in = s->packed, *end = in + s->packed_size; in < end; in += 3) {
      uint32_t plain = *in++;
      uint16_t distance;
      memcpy(out, in, 16);
      if (plain > 16) memcpy(out + 16, in + 16, 16);
      out += plain, in += plain;
      memcpy(&distance, in + 1, 2);
      for (uint32_t done = 0; done < *in; done += 8)
        memcpy(out + done, out - distance + done, 8);
      out += *in;
    }
  }
  if (memcmp(s->text, s->unpacked, 1000) != 0) abort();
  return hash_at(out - 4);
}

__attribute__((noinline)) static uint32_t longest_repeat(struct state *s) {
  uint32_t best = 0, *head = &s->heads[hash_at(s->text + s->at)], seen = *head;
  s->earlier[s->at % HISTORY] = seen, *head = s->at;
  for (int tries = 8; tries > 0 && seen && s->at - seen < HISTORY; tries--, seen = s->earlier[seen % HISTORY]) {
    if (s->text[seen + best] != s->text[s->at + best]) continue;
    uint32_t length = common_length(s->text + seen, s->text + s->at);
    if (length > best) best = length, s->match = seen;
  }
  return best;
}

static void put_bits(struct state *s, uint32_t value, uint32_t count) {
  s->bits |= value << s->bit_count;
  for (s->bit_count += count; s->bit_count >= 8; s->bit_count -= 8)
    *s->out++ = s->bits, s->bits >>= 8;
}

JOB hash_chains(struct state *s) {
  memset(s->heads, 0, HEADS * sizeof *s->heads);
  s->out = s->unpacked, s->bits = s->bit_count = 0;
  for (s->at = 1; s->at < TEXT / 2;) {
    uint32_t length = longest_repeat(s);
    if (length < SHORTEST)
      put_bits(s, s->text[s->at++] << 1, 9);
    else
      put_bits(s, (s->at - s->match) << 7 | length << 1 | 1, 22), s->at += length;
  }
  return s->out - s->unpacked;
}

__attribute__((noinline)) static struct node *read_word(struct state *s, struct node *parent) {
  struct node *node = &s->nodes[s->nodes_used++];
  *node = (struct node){.next = parent->child, .parent = parent, .word = s->text + s->at};
  while (s->text[s->at] >= 'a')
    s->at++, node->length++;
  return parent->child = node;
}

static uint32_t weigh(const struct node *node) {
  uint32_t weight = 0;
  for (; node; node = node->next)
    weight = weight * 31 + node->word[node->length / 2] + weigh(node->child);
  return weight;
}

JOB parsing(struct state *s) {
  struct node *parent = memset(s->nodes, 0, sizeof *s->nodes);
  for (s->at = 0, s->nodes_used = 1; s->at < TEXT - SLACK;) {
    struct node *node = read_word(s, parent);
    uint8_t mark = s->text[s->at++];
    parent = mark == '(' ? node : mark == ')' ? parent->parent : parent;
  }
  return weigh(s->nodes->child);
}

static void *room(size_t size, int is_shared) {
#ifndef PLAIN
  if (is_shared) return memset(shmat(shmget(IPC_PRIVATE, size, 0600), NULL, 0), 1, size);
#endif
  return memset(malloc(size), 1, size);
}

int main(int count, char **words) {
  int is_shared = count > 1;
  struct state *s = room(sizeof *s, is_shared);
  s->text = room(TEXT + SLACK, is_shared), s->packed = room(2 * TEXT, is_shared);
  s->unpacked = room(TEXT + SLACK, is_shared), s->nodes = room(TEXT / 4 * sizeof *s->nodes, is_shared);
  s->heads = room(HEADS * sizeof *s->heads, is_shared), s->earlier = room(HISTORY * sizeof *s->earlier, is_shared);
  write_text(s->text);
  uint32_t (*volatile jobs[])(struct state *) = {packing, unpacking, hash_chains, parsing};
  for (size_t job = 0; job < sizeof jobs / sizeof *jobs; job++) {
    double first = 0, best = 0;
    uint32_t hash = 0;
    for (int round = 0; round < ROUNDS; round++) {
      double start = now();
      hash = jobs[job](s);
      double time = now() - start;
      if (round == 0) first = best = time;
      if (time < best) best = time;
    }
    printf("%u %f %f\n", hash, first, best);
  }
}
