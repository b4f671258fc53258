/* There is no network, so a program may include this, and fails to link only if it can reach one of the calls. */
#ifndef _NETDB_H
#define _NETDB_H

#include <__sysvipc_posix.h>
#include <sys/socket.h>

#include <netinet/in.h>

__SYSVIPC_BEGIN

#define AI_PASSIVE 0x1
#define AI_CANONNAME 0x2
#define AI_NUMERICHOST 0x4
#define AI_ADDRCONFIG 0x20
#define AI_NUMERICSERV 0x400
#define NI_NUMERICHOST 1
#define NI_NUMERICSERV 2
#define NI_MAXHOST 1025
#define NI_MAXSERV 32
#define EAI_NONAME (-2)
#define EAI_AGAIN (-3)
#define EAI_FAIL (-4)
#define EAI_MEMORY (-10)
#define EAI_SYSTEM (-11)
#define h_addr h_addr_list[0]

struct addrinfo {
  int ai_flags, ai_family, ai_socktype, ai_protocol;
  socklen_t ai_addrlen;
  struct sockaddr *ai_addr;
  char *ai_canonname;
  struct addrinfo *ai_next;
};

struct hostent {
  char *h_name, **h_aliases;
  int h_addrtype, h_length;
  char **h_addr_list;
};

struct servent {
  char *s_name, **s_aliases;
  int s_port;
  char *s_proto;
};

int getaddrinfo(const char *, const char *, const struct addrinfo *, struct addrinfo **)
    __SYSVIPC_NO_SOCKETS(getaddrinfo);
void freeaddrinfo(struct addrinfo *) __SYSVIPC_NO_SOCKETS(freeaddrinfo);
int getnameinfo(const struct sockaddr *, socklen_t, char *, socklen_t, char *, socklen_t, int)
    __SYSVIPC_NO_SOCKETS(getnameinfo);
const char *gai_strerror(int) __SYSVIPC_NO_SOCKETS(gai_strerror);
struct hostent *gethostbyname(const char *) __SYSVIPC_NO_SOCKETS(gethostbyname);
struct hostent *gethostbyaddr(const void *, socklen_t, int) __SYSVIPC_NO_SOCKETS(gethostbyaddr);
struct servent *getservbyname(const char *, const char *) __SYSVIPC_NO_SOCKETS(getservbyname);

__SYSVIPC_END
#endif
