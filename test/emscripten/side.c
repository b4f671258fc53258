// A library for loader.c.

#include <stdio.h>
#include <string.h>
#include <sys/shm.h>

int shout(char *text) {
  for (char *at = text; *at; at++)
    *at &= ~32;
  return (int)strlen(text);
}

char *attach(int id) { return shmat(id, NULL, 0); }
