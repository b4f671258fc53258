/* wasi-libc's poll and select refuse to wait for nothing or for exceptions, and take a pipe's end for input. */
#include "library.h"
#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/select.h>
#include <wasi/api.h>

enum { MOST_DESCRIPTORS = 65536, SECOND = 1000000000 };
static const uint64_t FOR_EVER = UINT64_MAX / 2;

static uint64_t now(void) {
  uint64_t time = 0;
  return __wasi_clock_time_get(__WASI_CLOCKID_MONOTONIC, 1, &time) ? 0 : time;
}

static short answer_in(const __wasi_event_t *event) {
  if (event->error) return event->error == EBADF ? POLLNVAL : POLLERR;
  int is_write = event->type == __WASI_EVENTTYPE_FD_WRITE;
  if (!(event->fd_readwrite.flags & __WASI_EVENTRWFLAGS_FD_READWRITE_HANGUP)) return is_write ? POLLOUT : POLLIN;
  if (is_write) return POLLOUT | POLLERR;
  return POLLHUP | (event->fd_readwrite.nbytes ? POLLIN : 0);
}

/* `asked` and `events` have room for two of each entry, and one more. */
static int ask(struct pollfd *list, nfds_t count, uint64_t wait, __wasi_subscription_t *asked, __wasi_event_t *events) {
  size_t length = 0;
  for (nfds_t i = 0; i < count; i++) {
    __wasi_fdstat_t unused;
    list[i].revents = 0;
    if (list[i].fd < 0) continue;
    if (list[i].events & POLLIN)
      asked[length++] = (__wasi_subscription_t){i, {__WASI_EVENTTYPE_FD_READ, .u.fd_read = {list[i].fd}}};
    if (list[i].events & POLLOUT)
      asked[length++] = (__wasi_subscription_t){i, {__WASI_EVENTTYPE_FD_WRITE, .u.fd_write = {list[i].fd}}};
    if (!(list[i].events & (POLLIN | POLLOUT)) && __wasi_fd_fdstat_get(list[i].fd, &unused) == EBADF) {
      list[i].revents = POLLNVAL;
      wait = 0;
    }
  }
  if (wait != FOR_EVER || length == 0)
    asked[length++] = (__wasi_subscription_t){0, {__WASI_EVENTTYPE_CLOCK, .u.clock = {__WASI_CLOCKID_MONOTONIC, wait}}};

  int error = __wasi_poll_oneoff(asked, events, length, &length);
  if (error) return FAIL(error);
  for (size_t i = 0; i < length; i++)
    if (events[i].type != __WASI_EVENTTYPE_CLOCK) list[events[i].userdata].revents |= answer_in(&events[i]);
  int ready = 0;
  for (nfds_t i = 0; i < count; i++)
    ready += list[i].revents != 0;
  return ready;
}

static int poll_for(struct pollfd *list, nfds_t count, uint64_t nanoseconds) {
  __wasi_subscription_t few_asked[2 * 8 + 1];
  __wasi_event_t few_events[2 * 8 + 1];
  if (count <= 8) return ask(list, count, nanoseconds, few_asked, few_events);
  __wasi_subscription_t *asked = calloc(2 * count + 1, sizeof(__wasi_subscription_t) + sizeof(__wasi_event_t));
  int ready = asked ? ask(list, count, nanoseconds, asked, (__wasi_event_t *)(asked + 2 * count + 1)) : FAIL(ENOMEM);
  free(asked);
  return ready;
}

DEFAULT int poll(struct pollfd *list, nfds_t count, int milliseconds) {
  if (count > MOST_DESCRIPTORS) return FAIL(EINVAL);
  if (count && !list) return FAIL(EFAULT);
  return poll_for(list, count, milliseconds < 0 ? FOR_EVER : milliseconds * 1000000ull);
}

DEFAULT int select(int count, fd_set *reading, fd_set *writing, fd_set *failing, struct timeval *timeout) {
  if (count < 0 || (timeout && (timeout->tv_sec < 0 || timeout->tv_usec < 0))) return FAIL(EINVAL);
  if (count > FD_SETSIZE) count = FD_SETSIZE;
  fd_set *sets[] = {reading, writing, failing};
  const short wanted[] = {POLLIN, POLLOUT, POLLPRI};
  const short enough[] = {POLLIN | POLLHUP | POLLERR, POLLOUT | POLLERR, POLLPRI};

  struct pollfd list[count + 1];
  int length = 0;
  for (int fd = 0; fd < count; fd++) {
    list[length] = (struct pollfd){fd, 0, 0};
    for (int kind = 0; kind < 3; kind++)
      if (sets[kind] && FD_ISSET(fd, sets[kind])) list[length].events |= wanted[kind];
    length += list[length].events != 0;
  }

  int is_timed = timeout && timeout->tv_sec < FOR_EVER / SECOND / 2;
  uint64_t wait = is_timed ? timeout->tv_sec * SECOND + timeout->tv_usec * 1000 : FOR_EVER;
  uint64_t start = now();
  int ready = poll_for(list, length, wait);
  if (is_timed) {
    uint64_t waited = now() - start;
    uint64_t left = ready != 0 && waited < wait ? wait - waited : 0;
    *timeout = (struct timeval){left / SECOND, left % SECOND / 1000};
  }
  if (ready < 0) return ready;
  for (int i = 0; i < length; i++)
    if (list[i].revents & POLLNVAL) return FAIL(EBADF);

  ready = 0;
  for (int kind = 0; kind < 3; kind++) {
    if (!sets[kind]) continue;
    FD_ZERO(sets[kind]);
    for (int i = 0; i < length; i++) {
      if (!(list[i].events & wanted[kind] && list[i].revents & enough[kind])) continue;
      FD_SET(list[i].fd, sets[kind]);
      ready++;
    }
  }
  return ready;
}
