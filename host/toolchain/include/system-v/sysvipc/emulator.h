/* Linux's shared memory, semaphores, message queues and futexes for the guests of an emulator that is written in C or
   C++, and built for WASI or with Emscripten.

   The emulator makes a process for each guest, forwards the guest's system calls, and hears through hooks what to put
   in its page table. A guest is named by its pid. Any thread of the emulator can name any of the emulator's guests,
   and no other process. The guests end when the emulator does.

   Every function returns a negated errno on failure. Errnos, flags and protections are Linux's, whatever the C
   library's are. These failures are common to all:

     -SYSVIPC_ESRCH    The pid is not that of a live guest of this emulator.
     -SYSVIPC_EFAULT   A pointer of the emulator's is bad.
     -SYSVIPC_EBUSY    The call comes from inside a `read` or `write` hook.

   No function keeps a pointer that it is given, apart from `user`. */
#ifndef __SYSVIPC_EMULATOR_H
#define __SYSVIPC_EMULATOR_H

#include <__sysvipc.h>
#include <stddef.h>
#include <stdint.h>
#include <time.h>

__SYSVIPC_BEGIN

enum {
  SYSVIPC_EPERM = 1,
  SYSVIPC_ESRCH = 3,
  SYSVIPC_EINTR = 4,
  SYSVIPC_EAGAIN = 11,
  SYSVIPC_ENOMEM = 12,
  SYSVIPC_EFAULT = 14,
  SYSVIPC_EBUSY = 16,
  SYSVIPC_EINVAL = 22,
  SYSVIPC_EDEADLK = 35,
  SYSVIPC_ETIMEDOUT = 110,
  /* The result of a call that a stop has ended. The guest must not see it: make the call again. */
  SYSVIPC_ERESTARTNOHAND = 514
};

/* A range of a guest's addresses, in whole pages of 4,096 bytes. */
struct sysvipc_mapping {
  uint64_t address, length;
  /* What the guest may do: PROT_READ is 1, PROT_WRITE 2 and PROT_EXEC 4. The emulator has to enforce it. */
  int protection;
  /* An ordinary pointer to the range's bytes, for all the emulator's threads, until the `unmap` hook for that range has
     returned. An access counts as the guest's. It is null past the end of a segment or object, where an access that
     `protection` allows is SIGBUS, and in a range that is only reserved. */
  void *bytes;
};

/* The values of `fixed`, beside 0. With the second, the guest wants whatever is mapped there to be replaced. */
enum { SYSVIPC_FIXED = 1, SYSVIPC_REPLACE = 2 };

/* Hooks run in the thread that makes the call. The last four may be null, and may call the functions below. */
struct sysvipc_hooks {
  /* These copy from and to the guest's own memory. They return 0, and anything else gives the guest EFAULT. They are
     not called for the ranges that `map` has announced. */
  int (*read)(void *user, uint64_t address, void *into, size_t length);
  int (*write)(void *user, uint64_t address, const void *from, size_t length);
  /* Returns where a new mapping is to lie, or a negated errno. `address` is a suggestion unless it is `fixed`. */
  int64_t (*place)(void *user, uint64_t address, uint64_t length, int fixed);
  /* Returns 0, or a negated errno, with which the guest's call then fails. No `unmap` follows a failure. */
  int (*map)(void *user, const struct sysvipc_mapping *);
  /* These may get a part of what `map` got. */
  void (*unmap)(void *user, const struct sysvipc_mapping *);
  void (*protect)(void *user, const struct sysvipc_mapping *);
};

/* --- The life of a guest --- */

/* Starts a guest with the emulator's credentials and namespaces, and returns its pid. `abi` is "x86_64", "i386", "arm",
   "aarch64", "riscv64" or "wasm32". Each of its hooks gets `user`. */
int sysvipc_spawn(const char *abi, const struct sysvipc_hooks *, void *user) __SYSVIPC_IMPORT(guest_spawn);

int __sysvipc_guest_clone(int, uint32_t, void *) __SYSVIPC_IMPORT(guest_clone);

/* For fork and clone, with the guest's own flags. Returns the new pid, which for a thread is its own id. The child has
   its parent's hooks with another `user`. Without CLONE_VM, its `map` hook hears of each mapping before this returns.
 */
static __inline__ int sysvipc_clone(int pid, uint64_t flags, void *user) {
  return __sysvipc_guest_clone(pid, (uint32_t)flags, user);
}

/* For execve, once the guest's other threads have exited. Returns its pid, which changes if it was not the first. */
int sysvipc_exec(int pid) __SYSVIPC_IMPORT(guest_exec);

/* For each thread that exits or is killed. A call that it has asleep ends. */
int sysvipc_exit(int pid) __SYSVIPC_IMPORT(guest_exit);

/* For a signal, from any thread. A call that sleeps ends with EINTR. If the signal `stops` the guest, every call but
   semop ends with ERESTARTNOHAND instead. */
int sysvipc_interrupt(int pid, int stops) __SYSVIPC_IMPORT(guest_interrupt);

struct sysvipc_credentials {
  /* The effective ids, and the real uid, as the guest's user namespace shows them. */
  uint32_t uid, gid, real_uid;
  uint32_t group_count;
  /* The effective set. */
  uint64_t capabilities;
  /* RLIMIT_MEMLOCK in bytes, or UINT64_MAX. */
  uint64_t memlock;
  uint32_t groups[1024];
};

int sysvipc_get_credentials(int pid, struct sysvipc_credentials *into) __SYSVIPC_IMPORT(guest_get_credentials);

/* Fails with EPERM, and changes nothing, unless the emulator's own process could take on whatever is new. */
int sysvipc_set_credentials(int pid, const struct sysvipc_credentials *) __SYSVIPC_IMPORT(guest_set_credentials);

/* unshare(2) and setns(2), for CLONE_NEWIPC, CLONE_NEWUSER and CLONE_SYSVSEM. `other` is a guest too. */
int sysvipc_unshare(int pid, int flags) __SYSVIPC_IMPORT(guest_unshare);
int sysvipc_setns(int pid, int other, int flags) __SYSVIPC_IMPORT(guest_setns);

/* Copies up to `size` bytes of a file under /proc, as the guest sees it, and returns the length of the whole text. */
int sysvipc_read_proc(int pid, const char *path, char *into, size_t size) __SYSVIPC_IMPORT(guest_read_proc);
int sysvipc_write_proc(int pid, const char *path, const char *text, size_t length) __SYSVIPC_IMPORT(guest_write_proc);

/* --- System calls --- */

enum {
  /* The emulator is to make the call itself. If it is about memory, the shared mappings' part has been done. */
  SYSVIPC_YOURS,
  /* `*result` is what the guest gets. */
  SYSVIPC_DONE,
  SYSVIPC_ASLEEP
};

/* Holds bytes on their way to a hook. The last write of a call is left for its caller to make. */
struct __sysvipc_frame {
  uint64_t address;
  int (*write)(void *, uint64_t, const void *, size_t);
  void *user;
  uint32_t length;
  uint64_t bytes[128];
};

int __sysvipc_guest_forward(int, uint32_t, uint32_t, const uint64_t *, int64_t *, struct __sysvipc_frame *)
    __SYSVIPC_IMPORT(guest_forward);
int __sysvipc_guest_start(int, uint32_t, uint32_t, const uint64_t *, int64_t *, struct __sysvipc_frame *)
    __SYSVIPC_IMPORT(guest_start);
int __sysvipc_guest_poll(int, int64_t *, struct __sysvipc_frame *) __SYSVIPC_IMPORT(guest_poll);

static __inline__ int __sysvipc_finish(int outcome, int64_t *result, const struct __sysvipc_frame *frame) {
  if (outcome != SYSVIPC_DONE || frame->length == 0) return outcome;
  if (frame->write(frame->user, frame->address, frame->bytes, frame->length) != 0) *result = -SYSVIPC_EFAULT;
  return outcome;
}

/* Takes any system call of a guest, and returns SYSVIPC_YOURS or SYSVIPC_DONE. It blocks while the guest sleeps. On a
   page's main thread, a call that would sleep fails with EDEADLK instead. A futex's deadline on CLOCK_MONOTONIC is
   taken to be on the emulator's own. */
static __inline__ int sysvipc_forward(int pid, uint64_t number, const uint64_t args[6], int64_t *result) {
  struct __sysvipc_frame frame;
  int outcome;
  frame.length = 0;
  outcome = __sysvipc_guest_forward(pid, (uint32_t)number, (uint32_t)(number >> 32), args, result, &frame);
  return __sysvipc_finish(outcome, result, &frame);
}

/* The same, but it returns SYSVIPC_ASLEEP where that would block. Until `sysvipc_poll` has given the result, another
   system call of that guest fails with EBUSY. */
static __inline__ int sysvipc_start(int pid, uint64_t number, const uint64_t args[6], int64_t *result) {
  struct __sysvipc_frame frame;
  int outcome;
  frame.length = 0;
  outcome = __sysvipc_guest_start(pid, (uint32_t)number, (uint32_t)(number >> 32), args, result, &frame);
  return __sysvipc_finish(outcome, result, &frame);
}

/* Returns SYSVIPC_ASLEEP or SYSVIPC_DONE, and never blocks. It fails with EINVAL unless this thread has started a call
   of that guest. */
static __inline__ int sysvipc_poll(int pid, int64_t *result) {
  struct __sysvipc_frame frame;
  frame.length = 0;
  return __sysvipc_finish(__sysvipc_guest_poll(pid, result, &frame), result, &frame);
}

/* Blocks until one of the calls that this thread has started is over, and returns that guest's pid for `sysvipc_poll`.
   A negative time is no limit. It fails with ETIMEDOUT, with ESRCH if there is no such call, and with EDEADLK if it
   would block a page's main thread. */
int sysvipc_wait(int milliseconds) __SYSVIPC_IMPORT(guest_wait);

/* --- Shared memory objects ---

   A guest's descriptors are the emulator's, so these work on handles, which the kernel keeps for each guest. A child
   inherits them, and sysvipc_exec closes those that were opened with O_CLOEXEC. No umask applies. */

struct sysvipc_status {
  int64_t mode, uid, gid, seals, inode, links, size, blocks, atime, mtime, ctime;
};

/* These return a handle. The third gives `pid` one like a handle of `owner`, as dup or SCM_RIGHTS would. */
int sysvipc_shm_open(int pid, const char *name, int flags, int mode) __SYSVIPC_IMPORT(guest_shm_open);
int sysvipc_memfd_create(int pid, const char *name, int flags) __SYSVIPC_IMPORT(guest_memfd_create);
int sysvipc_dup(int pid, int owner, int handle) __SYSVIPC_IMPORT(guest_dup);

int sysvipc_shm_unlink(int pid, const char *name) __SYSVIPC_IMPORT(guest_shm_unlink);
int sysvipc_close(int pid, int handle) __SYSVIPC_IMPORT(guest_close);
int sysvipc_fstat(int pid, int handle, struct sysvipc_status *into) __SYSVIPC_IMPORT(guest_fstat);
int sysvipc_fchmod(int pid, int handle, int mode) __SYSVIPC_IMPORT(guest_fchmod);
int sysvipc_add_seals(int pid, int handle, int seals) __SYSVIPC_IMPORT(guest_add_seals);

int __sysvipc_guest_ftruncate(int, int, double) __SYSVIPC_IMPORT(guest_ftruncate);
int __sysvipc_guest_pread(int, int, void *, size_t, double) __SYSVIPC_IMPORT(guest_pread);
int __sysvipc_guest_pwrite(int, int, const void *, size_t, double) __SYSVIPC_IMPORT(guest_pwrite);
double __sysvipc_guest_mmap(int, double, double, int, int, int, double) __SYSVIPC_IMPORT(guest_mmap);

static __inline__ int sysvipc_ftruncate(int pid, int handle, int64_t size) {
  return __sysvipc_guest_ftruncate(pid, handle, (double)size);
}

/* The buffers are the emulator's own. These return the number of bytes. */
static __inline__ int sysvipc_pread(int pid, int handle, void *into, size_t length, int64_t position) {
  return __sysvipc_guest_pread(pid, handle, into, length, (double)position);
}

static __inline__ int sysvipc_pwrite(int pid, int handle, const void *from, size_t length, int64_t position) {
  return __sysvipc_guest_pwrite(pid, handle, from, length, (double)position);
}

/* mmap(2) of an object, through the guest's hooks. Returns the guest's address. */
static __inline__ int64_t sysvipc_mmap(int pid, uint64_t address, uint64_t length, int protection, int flags,
                                       int handle, uint64_t offset) {
  return (int64_t)__sysvipc_guest_mmap(pid, (double)address, (double)length, protection, flags, handle, (double)offset);
}

/* When an object's end moves across a mapping, the hooks hear of that as an `unmap` and a `map`. What another thread
   has done reaches them with this thread's next system call, or with this. Returns whether there was anything. */
int sysvipc_follow_resizes(void) __SYSVIPC_IMPORT(guest_follow_resizes);

/* How the host calls a hook. host/load/emulator/hooks.ts has the numbers. */
double __sysvipc_call_hook(int, void (*)(void), void *, double, double, int, void *);
__attribute__((__weak__, __used__, __export_name__("__sysvipc_call_hook"))) double
__sysvipc_call_hook(int which, void (*hook)(void), void *user, double address, double length, int detail, void *bytes) {
  typedef int (*copier)(void *, uint64_t, void *, size_t);
  typedef int64_t (*placer)(void *, uint64_t, uint64_t, int);
  typedef int (*mapper)(void *, const struct sysvipc_mapping *);
  typedef void (*listener)(void *, const struct sysvipc_mapping *);
  struct sysvipc_mapping mapping;
  struct timespec now;
  mapping.address = (uint64_t)address;
  mapping.length = (uint64_t)length;
  mapping.protection = detail;
  mapping.bytes = bytes;
  switch (which) {
  case 0:
  case 1:
    return ((copier)hook)(user, mapping.address, bytes, (size_t)mapping.length);
  case 2:
    return (double)((placer)hook)(user, mapping.address, mapping.length, detail);
  case 3:
    return ((mapper)hook)(user, &mapping);
  case 4:
  case 5:
    ((listener)hook)(user, &mapping);
    return 0;
  default:
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
  }
}

__SYSVIPC_END
#endif
