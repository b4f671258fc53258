/* Says why a program with sockets does not link. */
#if !defined __cplusplus && __STDC_VERSION__ < 201112L
/* wasi-libc's header takes C11 for granted. */
#pragma push_macro("max_align_t")
#define max_align_t long double
#include_next <sys/socket.h>
#pragma pop_macro("max_align_t")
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
int setsockopt(int, int, int, const void *, socklen_t) __SYSVIPC_NO_SOCKETS(setsockopt);
int getsockname(int, struct sockaddr *, socklen_t *) __SYSVIPC_NO_SOCKETS(getsockname);
int getpeername(int, struct sockaddr *, socklen_t *) __SYSVIPC_NO_SOCKETS(getpeername);
ssize_t sendto(int, const void *, size_t, int, const struct sockaddr *, socklen_t) __SYSVIPC_NO_SOCKETS(sendto);
ssize_t recvfrom(int, void *, size_t, int, struct sockaddr *, socklen_t *) __SYSVIPC_NO_SOCKETS(recvfrom);

/* What usually stands beside those calls. */
#ifndef SO_REUSEADDR
#define SO_REUSEADDR 2
#define SO_ERROR 4
#define SO_SNDBUF 7
#define SO_RCVBUF 8
#define SO_KEEPALIVE 9
#endif
#ifndef SOMAXCONN
#define SOMAXCONN 4096
#endif
#ifndef PF_INET
#define PF_UNSPEC AF_UNSPEC
#define PF_INET AF_INET
#define PF_INET6 AF_INET6
#endif
#ifndef PF_UNIX
#define PF_UNIX AF_UNIX
#endif

__SYSVIPC_END
#endif
