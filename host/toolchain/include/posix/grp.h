/* There is no file of groups: 0 is "root", and any other N is "groupN". */
#ifndef _GRP_H
#define _GRP_H

#include <__sysvipc_posix.h>
#include <sys/types.h>
__SYSVIPC_BEGIN

struct group {
  char *gr_name, *gr_passwd;
  gid_t gr_gid;
  char **gr_mem;
};

struct group *getgrgid(gid_t);

__SYSVIPC_END
#endif
