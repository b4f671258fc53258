/* musl gives up on a format that glibc reads, or prints as it stands. The linker sends these two calls here, and the
   whole families of printf and scanf use them. */
#include "library.h"
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

typedef int Converter(FILE *, const char *, va_list);
Converter __real_vfprintf, __real_vfscanf;

static int is_one_of(char letter, const char *letters) { return letter && strchr(letters, letter); }

/* What musl calls the size that glibc would take `size` for, before the conversion `letter`. */
static const char *size_for(const char *size, char letter, int is_scan) {
  int is_longest = *size == 'L' || *size == 'q' || (size[0] == 'l' && size[1] == 'l');
  if (is_one_of(letter, "diouxXn")) {
    if (is_longest) return "ll";
    if (size[0] == 'h') return size[1] == 'h' ? "hh" : "h";
    if (size[0] == 'j') return "j";
    return is_one_of(*size, "lzZt") ? "l" : "";
  }
  if (is_one_of(letter, "aAeEfFgG")) return is_longest ? "L" : is_scan && *size == 'l' ? "l" : "";
  return is_one_of(letter, "cs[") && *size == 'l' ? "l" : "";
}

/* Copies the conversion at `*from` to `to` as musl needs it, moves `*from` past it, and returns the end of the copy. */
static char *mend(const char **from, char *to, int is_scan) {
  const char *start = *from;
  const char *size = start + 1 + strspn(start + 1, is_scan ? "0123456789$*'m" : "0123456789$*.-+#' I");
  const char *letter = size + strspn(size, "hlLqjzZt");
  if (!is_one_of(*letter, is_scan ? "diouxXnaAeEfFgGcsCSp[%" : "diouxXnaAeEfFgGcsCSpm%")) {
    *from = start + 1;
    return stpcpy(to, is_scan || !*letter ? "%" : "%%");
  }
  *from = letter + 1;
  if (*letter == '%') return stpcpy(to, "%%");
  for (const char *flag = start; flag < size; flag++)
    if (*flag != 'I' && *flag != '\'') *to++ = *flag;
  to = stpcpy(to, size_for(size, *letter, is_scan));
  if (*letter == '[') {
    /* A bracket at the start of a set is a member of it. */
    const char *members = letter + 1 + (letter[1] == '^');
    *from = strchrnul(members + (*members == ']'), ']');
  }
  return mempcpy(to, letter, *from - letter);
}

/* Most formats have nothing but digits between each percent sign and a usual letter. */
static int is_plain(const char *format) {
  while ((format = strchr(format, '%'))) {
    do format++;
    while ((*format >= '0' && *format <= '9') || *format == '.');
    if (!is_one_of(*format++, "dsucxfg")) return 0;
  }
  return 1;
}

static int convert(Converter *real, FILE *file, const char *format, va_list values) {
  if (is_plain(format)) return real(file, format, values);
  char mended[2 * strlen(format) + 1];
  char *end = mended;
  while (*format) {
    if (*format == '%')
      end = mend(&format, end, real == __real_vfscanf);
    else
      *end++ = *format++;
  }
  *end = 0;
  return real(file, mended, values);
}

int __wrap_vfprintf(FILE *file, const char *format, va_list values) {
  return convert(__real_vfprintf, file, format, values);
}

int __wrap_vfscanf(FILE *file, const char *format, va_list values) {
  return convert(__real_vfscanf, file, format, values);
}
