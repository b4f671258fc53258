/* Calls WASI itself with each right taken away in turn, and prints the errnos. Descriptor 3 is a directory. */
#include <stdio.h>
#include <wasi/api.h>

#define SHOW(call) printf("%d %s: %d\n", missing, #call, (int)(call))

int raise_signal(int) __attribute__((import_module("wasi_snapshot_preview1"), import_name("proc_raise")));

int main(void) {
  uint8_t bytes[99] = {0};
  __wasi_iovec_t in = {bytes, 4};
  __wasi_ciovec_t out = {bytes, 4};
  __wasi_fdstat_t top, own;
  __wasi_filestat_t facts;
  __wasi_filesize_t offset;
  __wasi_size_t size;
  __wasi_fd_t d, f, other;
  int missing = -1;
  SHOW(__wasi_fd_fdstat_get(3, &top));
  SHOW(raise_signal(16));
  for (missing = 0; missing <= 28; missing++) {
    __wasi_rights_t keep = ~(1ull << missing);
    char name[9];
    sprintf(name, "d%d", missing);
    SHOW(__wasi_path_create_directory(3, name));
    SHOW(__wasi_path_open(3, 0, name, __WASI_OFLAGS_DIRECTORY, top.fs_rights_base, top.fs_rights_inheriting, 0, &d));
    SHOW(__wasi_path_open(d, 0, "f", __WASI_OFLAGS_CREAT, top.fs_rights_inheriting, 0, 0, &f));
    SHOW(__wasi_path_symlink("f", d, "s"));
    SHOW(__wasi_path_create_directory(d, "e"));
    SHOW(__wasi_fd_fdstat_get(f, &own));
    SHOW(own.fs_rights_base);
    SHOW(__wasi_fd_fdstat_set_rights(f, own.fs_rights_base & keep, 0));
    SHOW(__wasi_fd_fdstat_set_rights(d, top.fs_rights_base & keep, top.fs_rights_inheriting));
    SHOW(__wasi_fd_fdstat_set_rights(f, own.fs_rights_base, 0));

    SHOW(__wasi_fd_write(f, &out, 1, &size));
    SHOW(__wasi_fd_pwrite(f, &out, 1, 2, &size));
    SHOW(__wasi_fd_read(f, &in, 1, &size));
    SHOW(__wasi_fd_pread(f, &in, 1, 0, &size));
    SHOW(__wasi_fd_seek(f, 1, __WASI_WHENCE_SET, &offset));
    /* The specification lets the right to seek stand for the right to tell, and node:wasi does not. */
    if (missing != 5) SHOW(__wasi_fd_tell(f, &offset));
    SHOW(__wasi_fd_advise(f, 0, 1, __WASI_ADVICE_NORMAL));
    if (missing != 7) SHOW(__wasi_fd_advise(f, 0, 1, 99));
    SHOW(__wasi_fd_allocate(f, 0, 50));
    SHOW(__wasi_fd_sync(f));
    SHOW(__wasi_fd_fdstat_set_flags(f, __WASI_FDFLAGS_APPEND));
    SHOW(__wasi_fd_filestat_get(f, &facts));
    SHOW(__wasi_fd_filestat_set_size(f, 3));
    SHOW(__wasi_fd_filestat_set_times(f, 0, 0, __WASI_FSTFLAGS_MTIM_NOW));
    if (missing != 23) SHOW(__wasi_fd_filestat_set_times(f, 0, 0, __WASI_FSTFLAGS_MTIM | __WASI_FSTFLAGS_MTIM_NOW));

    SHOW(__wasi_fd_seek(d, 0, __WASI_WHENCE_CUR, &offset));
    SHOW(__wasi_fd_filestat_set_times(d, 0, 0, __WASI_FSTFLAGS_MTIM_NOW));
    SHOW(__wasi_fd_fdstat_set_flags(d, __WASI_FDFLAGS_NONBLOCK));
    SHOW(__wasi_fd_readdir(d, bytes, sizeof bytes, 0, &size));
    SHOW(__wasi_path_open(d, 0, "f", 0, __WASI_RIGHTS_FD_READ, 0, 0, &other));
    SHOW(__wasi_path_open(d, 0, "g", __WASI_OFLAGS_CREAT, __WASI_RIGHTS_FD_WRITE, 0, 0, &other));
    SHOW(__wasi_path_open(d, 0, "f", __WASI_OFLAGS_TRUNC, __WASI_RIGHTS_FD_WRITE, 0, 0, &other));
    SHOW(__wasi_path_open(d, 0, ".", __WASI_OFLAGS_DIRECTORY, __WASI_RIGHTS_FD_WRITE, 0, 0, &other) != 0);
    SHOW(__wasi_path_filestat_get(d, 0, "f", &facts));
    SHOW(__wasi_path_filestat_set_times(d, 0, "f", 0, 0, __WASI_FSTFLAGS_MTIM_NOW));
    SHOW(__wasi_path_readlink(d, "s", bytes, sizeof bytes, &size));
    SHOW(__wasi_path_symlink("f", d, "t"));
    SHOW(__wasi_path_link(d, 0, "f", d, "l"));
    SHOW(__wasi_path_rename(d, "s", d, "r"));
    SHOW(__wasi_path_create_directory(d, "m"));
    SHOW(__wasi_path_remove_directory(d, "e"));
    SHOW(__wasi_path_unlink_file(d, "f"));
    SHOW(__wasi_fd_renumber(f, d));
    SHOW(__wasi_fd_close(f));
    SHOW(__wasi_fd_renumber(d, f));
  }
}
