/* A program may include this, and fails to link only if it can reach one of the calls. */
#ifndef _DLFCN_H
#define _DLFCN_H

#include <__sysvipc_posix.h>

__SYSVIPC_BEGIN

#define RTLD_LAZY 1
#define RTLD_NOW 2
#define RTLD_NOLOAD 4
#define RTLD_LOCAL 0
#define RTLD_GLOBAL 0x100
#define RTLD_DEFAULT ((void *)0)
#define RTLD_NEXT ((void *)-1)

void *dlopen(const char *, int) __SYSVIPC_NO_LIBRARIES(dlopen);
void *dlsym(void *, const char *) __SYSVIPC_NO_LIBRARIES(dlsym);
char *dlerror(void) __SYSVIPC_NO_LIBRARIES(dlerror);
int dlclose(void *) __SYSVIPC_NO_LIBRARIES(dlclose);

__SYSVIPC_END
#endif
