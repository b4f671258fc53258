/* Users for wasm32-wasi, from sysvipc-wasm. There is no file of them: 0 is "root", and any other N is "userN". */
#ifndef _PWD_H
#define _PWD_H

#include <__sysvipc.h>

#ifdef __cplusplus
extern "C" {
#endif

struct passwd {
  char *pw_name, *pw_passwd;
  uid_t pw_uid;
  gid_t pw_gid;
  char *pw_gecos, *pw_dir, *pw_shell;
};

int __sysvipc_sprintf(char *, const char *, ...) __asm__("sprintf");

static __inline__ struct passwd *getpwuid(uid_t __uid) {
  static char __name[16], __root[] = "/", __nothing[] = "";
  static struct passwd __user = {__name, __nothing, 0, 0, __nothing, __root, __nothing};
  __sysvipc_sprintf(__name, __uid ? "user%u" : "root", __uid);
  __user.pw_uid = __uid;
  __user.pw_gid = __uid == geteuid() ? getegid() : __uid;
  return &__user;
}

#ifdef __cplusplus
}
#endif

#endif
