/* wasi-libc's sleep does not say how much was left, and its poll and select refuse to wait for nothing. */
#include "library.h"
#include <errno.h>
#include <poll.h>
#include <sys/select.h>
#include <time.h>
#include <unistd.h>

int their_poll(struct pollfd *, nfds_t, int) __asm__("poll");
int their_select(int, fd_set *, fd_set *, fd_set *, struct timeval *) __asm__("select");

DEFAULT unsigned sleep(unsigned seconds) {
  struct timespec time = {seconds, 0};
  return nanosleep(&time, &time) ? time.tv_sec : 0;
}

static int sleep_until_signal(void) {
  while (nanosleep(&(struct timespec){1 << 20, 0}, NULL) == 0) {}
  return -1;
}

DEFAULT int poll(struct pollfd *list, nfds_t count, int milliseconds) {
  int is_empty = 1;
  for (nfds_t i = 0; i < count; i++) is_empty &= list[i].fd < 0;
  return is_empty && milliseconds < 0 ? sleep_until_signal() : their_poll(list, count, milliseconds);
}

DEFAULT int select(int count, fd_set *reading, fd_set *writing, fd_set *failing, struct timeval *timeout) {
  int is_empty = count >= 0 && !timeout;
  for (int fd = 0; is_empty && fd < count; fd++) is_empty = !(reading && FD_ISSET(fd, reading)) && !(writing && FD_ISSET(fd, writing));
  return is_empty ? sleep_until_signal() : their_select(count, reading, writing, failing, timeout);
}
