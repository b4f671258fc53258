/* See private-pages.h. A table of two levels leads from a page to its block, which goes back to the heap when the last
   of its pages is unmapped. */
#include "library.h"
#include "private-pages.h"
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { PAGE = 4096, LEAF = 1024, ALL_PAGES = (1u << 31) / PAGE };

struct block {
  size_t first, pages, mapped;
  char is_mapped[];
};

static struct block **leaves[ALL_PAGES / LEAF];

static struct block *block_of(size_t page) {
  return page < ALL_PAGES && leaves[page / LEAF] ? leaves[page / LEAF][page % LEAF] : NULL;
}

static void enter(const struct block *block, struct block *owner) {
  for (size_t page = block->first; page < block->first + block->pages; page++)
    leaves[page / LEAF][page % LEAF] = owner;
}

static int has_leaves(size_t first, size_t pages) {
  for (size_t leaf = first / LEAF; leaf <= (first + pages - 1) / LEAF; leaf++)
    if (!leaves[leaf] && !(leaves[leaf] = calloc(LEAF, sizeof(struct block *)))) return 0;
  return 1;
}

void *__sysvipc_take_pages(size_t pages) {
  if (pages >= ALL_PAGES) return NULL;
  struct block *block = malloc(sizeof *block + pages);
  char *start = aligned_alloc(PAGE, pages * PAGE);
  if (!block || !start || !has_leaves((uintptr_t)start / PAGE, pages)) {
    free(block);
    free(start);
    return NULL;
  }
  *block = (struct block){(uintptr_t)start / PAGE, pages, pages};
  memset(block->is_mapped, 1, pages);
  enter(block, block);
  return start;
}

int __sysvipc_retake_pages(void *start, size_t pages) {
  size_t first = (uintptr_t)start / PAGE;
  for (size_t page = first; page - first < pages; page++)
    if (!block_of(page)) return 0;
  for (size_t page = first; page - first < pages; page++) {
    struct block *block = block_of(page);
    block->mapped += !block->is_mapped[page - block->first];
    block->is_mapped[page - block->first] = 1;
  }
  return 1;
}

void __sysvipc_give_pages(void *start, size_t pages) {
  size_t first = (uintptr_t)start / PAGE;
  for (size_t page = first; page - first < pages && page < ALL_PAGES; page++) {
    struct block *block = block_of(page);
    if (!block) continue;
    block->mapped -= block->is_mapped[page - block->first];
    block->is_mapped[page - block->first] = 0;
    if (block->mapped > 0) continue;
    enter(block, NULL);
    free((void *)(block->first * PAGE));
    free(block);
  }
}
