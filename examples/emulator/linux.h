/* Linux's system calls on RV64, with no C library, and what the two guests agree on. */

enum { WRITE = 64, EXIT = 93, SEMGET = 190, SEMOP = 193, SHMGET = 194, SHMAT = 196, MUNMAP = 215, CREATE = 01600, KEY = 42, COUNT = 5 };

static long call(long number, long first, long second, long third) {
  register long a7 __asm__("a7") = number, a0 __asm__("a0") = first, a1 __asm__("a1") = second, a2 __asm__("a2") = third;
  __asm__ volatile("ecall" : "+r"(a0) : "r"(a7), "r"(a1), "r"(a2) : "memory");
  return a0;
}

static long *attach(void) { return (long *)call(SHMAT, call(SHMGET, KEY, COUNT * sizeof(long), CREATE), 0, 0); }

static void change_semaphore(short by) {
  short operation[3] = {0, by, 0};
  call(SEMOP, call(SEMGET, KEY, 1, CREATE), (long)operation, 1);
}

static void say(const char *words, unsigned long value) {
  char line[64], *end = line + sizeof line, *start = end;
  *--start = '\n';
  do *--start = '0' + value % 10;
  while (value /= 10);
  long length = 0;
  while (words[length]) length++;
  call(WRITE, 1, (long)words, length);
  call(WRITE, 1, (long)start, end - start);
}
