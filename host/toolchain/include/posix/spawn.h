/* A program may include this, and fails to link only if it can reach one of the calls. */
#ifndef _SPAWN_H
#define _SPAWN_H

#include <__sysvipc_posix.h>
#include <sys/types.h>

__SYSVIPC_BEGIN

typedef struct {
  int __unused;
} posix_spawnattr_t, posix_spawn_file_actions_t;

int posix_spawn(pid_t *, const char *, const posix_spawn_file_actions_t *, const posix_spawnattr_t *, char *const[],
                char *const[]) __SYSVIPC_NO_PROGRAMS(posix_spawn);
int posix_spawnp(pid_t *, const char *, const posix_spawn_file_actions_t *, const posix_spawnattr_t *, char *const[],
                 char *const[]) __SYSVIPC_NO_PROGRAMS(posix_spawnp);

__SYSVIPC_END
#endif
