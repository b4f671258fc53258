/* Says why a program with sockets does not link. */
#if !defined __cplusplus && __STDC_VERSION__ < 201112L
/* wasi-libc's header takes C11 for granted. */
#define max_align_t long double
#include_next <sys/socket.h>
#undef max_align_t
#else
#include_next <sys/socket.h>
#endif

#ifndef __SYSVIPC_SYS_SOCKET_H
#define __SYSVIPC_SYS_SOCKET_H
#include <__sysvipc_posix.h>
__SYSVIPC_BEGIN

int socket(int, int, int) __SYSVIPC_NO_SOCKETS(socket);
int socketpair(int, int, int, int[2]) __SYSVIPC_NO_SOCKETS(socketpair);
int bind(int, const struct sockaddr *, socklen_t) __SYSVIPC_NO_SOCKETS(bind);
int connect(int, const struct sockaddr *, socklen_t) __SYSVIPC_NO_SOCKETS(connect);
int listen(int, int) __SYSVIPC_NO_SOCKETS(listen);

__SYSVIPC_END
#endif
