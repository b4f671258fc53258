// Which arguments are pointers, for the part of Emscripten's C library that is written in JavaScript.
//
// A signature has a word for each argument. A size is the largest that any version of Emscripten has.
//
//   -        no pointer                  in16   a struct of 16 bytes that the call reads
//   text     a string                    out16  one that it may change
//   bytes    as many as the next says    room   as many that it may change
//   polls    as many `struct pollfd`     more   variable arguments, of which the first may point to a struct
//   events   as many `struct epoll_event`
//   message  a `struct msghdr` to send   reply  one to receive into

const STAT = 'out112';
const ADDRESS = 'out128 out4';
const [TM_IN, TM_OUT] = ['in44', 'out44'];

const SYSTEM_CALLS: Record<string, string> = {
  'open unlink chdir mknod chmod mkdir rmdir access truncate64 lchown32 chown32': 'text',
  'rename symlink link': 'text text',
  'openat mkdirat mknodat fchownat unlinkat fchmodat fchmodat2 faccessat': '- text',
  'renameat linkat': '- text - text',
  symlinkat: 'text - text',
  readlink: 'text room',
  readlinkat: '- text room',
  utimensat: '- text in32',
  'stat64 lstat64': `text ${STAT}`,
  fstat64: `- ${STAT}`,
  'fstatat64 newfstatat': `- text ${STAT}`,
  statfs64: 'text - out96',
  fstatfs64: '- - out96',
  getcwd: 'room',
  getdents64: '- room',
  'pipe pipe2': 'out8',
  'ioctl fcntl64': '- - more',
  'poll poll_nonblocking': 'polls',
  epoll_ctl: '- - - in16',
  'epoll_pwait epoll_pwait_nonblocking': '- events - - in128',
  setsockopt: '- - - bytes',
  _newselect: '- out128 out128 out128 out16',
  'connect bind': '- bytes',
  'getsockname getpeername accept4': `- ${ADDRESS}`,
  getsockopt: `- - - ${ADDRESS}`,
  recvfrom: `- room - - ${ADDRESS}`,
  sendto: '- bytes - - bytes',
  sendmsg: '- message',
  recvmsg: '- reply',
  'ftruncate64 fallocate fadvise64 fadvise64_64 fchown32 fchmod umask': '-',
};

const FUNCTIONS: Record<string, string> = {
  time: 'out8',
  'gettimeofday timespec_get ftime': 'out16',
  'clock_gettime clock_getres': '- out16',
  '_mktime_js _timegm_js': TM_OUT,
  __asctime_r: `${TM_IN} out26`,
  'strftime strftime_l': `room - text ${TM_IN}`,
  'strptime strptime_l': `text text ${TM_OUT}`,
  getentropy: 'room',
  getloadavg: 'out24',
  getaddrinfo: 'text text in32 out4',
  getnameinfo: 'bytes - room - room',
  gethostbyaddr: 'bytes',
  gethostbyname_r: 'text out20 room - out4 out4',
  __assert_fail: 'text text - text',
  _dlsym_js: '- text',
  'system gethostbyname getprotobyname _emscripten_lookup_name _emscripten_system': 'text',
  '_emscripten_out _emscripten_err emscripten_out emscripten_err emscripten_throw_string': 'text',
  'emscripten_console_log emscripten_console_warn emscripten_console_error emscripten_console_trace': 'text',
  'emscripten_dbg emscripten_dbg_backtrace': 'text',
  'emscripten_outn emscripten_errn emscripten_dbgn': 'bytes',
  _emscripten_log_formatted: '- text',
  _emscripten_get_progname: 'room',
  emscripten_get_callstack: '- room',
  'emscripten_run_script emscripten_run_script_int emscripten_run_script_string': 'text',
};

/** Their last argument is a `struct tm`. The first is a time, which in old versions they take by its address. */
export const TIME_CONVERSIONS = ['_gmtime_js', '_localtime_js'];
export const timeConversion = (args: unknown[]): string[] =>
  args.length > 2 ? ['-', '-', TM_OUT] : [typeof args[0] === 'bigint' ? '-' : 'in4', TM_OUT];

/** They may return a pointer into their first or second argument. */
export const RETURNING_POINTERS = ['__asctime_r', 'strptime', 'strptime_l'];

/** How the C library's `memcpy` hands over a long copy. */
export const COPIERS = ['emscripten_memcpy_big', 'emscripten_memcpy_js', '_emscripten_memcpy_js'];

/** How the names of Emscripten's own imports begin. Any other is the user's, or passes its arguments on. */
const LIBRARIES =
  /^(__syscall_|_[a-z_]+_js$|_?emscripten_|_wasmfs_|_embind_|_emval_|uuid_|(e?gl|alc?|glut|glfw|wgpu)[A-Z]|(SDL|IMG|Mix|TTF)_)/;
/** Those that keep a pointer for the program, such as the argument of a callback, or take a size as large as one. */
const KEEPERS =
  /callback|main_loop|async_call|_(set|request)_(timeout|interval|immediate|animation)|post_function|promise_|thread|asm_const|resize_heap/;

/** Whether an import that has no signature here could try to read or write through a pointer. */
export const mayUsePointers = (name: string): boolean => LIBRARIES.test(name) && !KEEPERS.test(name);

/** Where WASI's calls have a 64-bit argument, which Emscripten splits in two unless it is told to use bigints. */
export const WIDE_ARGUMENTS: Record<string, { at: number; count: number }> = {
  fd_seek: { at: 1, count: 4 },
  fd_pread: { at: 3, count: 5 },
  fd_pwrite: { at: 3, count: 5 },
  clock_time_get: { at: 1, count: 3 },
};

const spelledOut = (table: Record<string, string>, prefix: string): [string, string[]][] =>
  Object.entries(table).flatMap(([names, words]) =>
    names.split(' ').map((name): [string, string[]] => [prefix + name, words.split(' ')]),
  );

export const SIGNATURES = new Map([...spelledOut(SYSTEM_CALLS, '__syscall_'), ...spelledOut(FUNCTIONS, '')]);
