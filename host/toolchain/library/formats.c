/* glibc takes L and q for ll in a conversion of integers, and musl gives up there. The linker sends these two calls here,
   and the whole families of printf and scanf use them. */
#include "library.h"
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

typedef int Converter(FILE *, const char *, va_list);
Converter __real_vfprintf, __real_vfscanf;

/* The first such letter, or null. */
static const char *long_letter(const char *at) {
  while ((at = strchr(at, '%'))) {
    at += 1 + strspn(at + 1, "0123456789$*.-+#' ");
    if ((*at == 'L' || *at == 'q') && at[1] && strchr("diouxXn", at[1])) return at;
    at += *at == '%';
  }
  return NULL;
}

static int convert(Converter *real, FILE *file, const char *format, va_list values) {
  const char *letter = long_letter(format);
  if (!letter) return real(file, format, values);
  char mended[2 * strlen(format) + 1], *end = mended;
  for (; letter; letter = long_letter(format = letter + 1)) end = stpcpy(mempcpy(end, format, letter - format), "ll");
  strcpy(end, format);
  return real(file, mended, values);
}

int __wrap_vfprintf(FILE *file, const char *format, va_list values) { return convert(__real_vfprintf, file, format, values); }
int __wrap_vfscanf(FILE *file, const char *format, va_list values) { return convert(__real_vfscanf, file, format, values); }
