/* There is no file of users: 0 is "root", and any other N is "userN". */
#ifndef _PWD_H
#define _PWD_H

#include <__sysvipc_posix.h>
#include <sys/types.h>
__SYSVIPC_BEGIN

struct passwd {
  char *pw_name, *pw_passwd;
  uid_t pw_uid;
  gid_t pw_gid;
  char *pw_gecos, *pw_dir, *pw_shell;
};

struct passwd *getpwuid(uid_t);
struct passwd *getpwnam(const char *);

__SYSVIPC_END
#endif
