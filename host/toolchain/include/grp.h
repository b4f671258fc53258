/* Groups for wasm32-wasi, from sysvipc-wasm. There is no file of them: 0 is "root", and any other N is "groupN". */
#ifndef _GRP_H
#define _GRP_H

#include <__sysvipc.h>

#ifdef __cplusplus
extern "C" {
#endif

struct group {
  char *gr_name, *gr_passwd;
  gid_t gr_gid;
  char **gr_mem;
};

int __sysvipc_sprintf(char *, const char *, ...) __asm__("sprintf");

static __inline__ struct group *getgrgid(gid_t __gid) {
  static char __name[16], __nothing[] = "", *__members[1];
  static struct group __group = {__name, __nothing, 0, __members};
  __sysvipc_sprintf(__name, __gid ? "group%u" : "root", __gid);
  __group.gr_gid = __gid;
  return &__group;
}

#ifdef __cplusplus
}
#endif

#endif
