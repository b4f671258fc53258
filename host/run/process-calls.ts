// The names that programs may import from `env`. The build gives the same list to the linker.

const prefixed = <P extends string, N extends string>(prefix: P, names: readonly N[]): `${P}${N}`[] =>
  names.map((name) => `${prefix}${name}` as const);

export const LIFE_CALLS = [
  ...(['fork', 'wait', 'waitpid', 'getpid', 'getppid', 'getpgrp', 'getpgid', 'setpgid', 'setsid'] as const),
  ...(['getuid', 'geteuid', 'getgid', 'getegid', 'clock', 'dup', 'dup2', 'dupfd', 'getpagesize', 'identify'] as const),
];

export const SIGNAL_CALLS = [
  ...([
    'signal',
    'sigaction',
    'kill',
    'killpg',
    'raise',
    'alarm',
    'setitimer',
    'getitimer',
    'pause',
    'pthread_sigmask',
  ] as const),
  ...prefixed('sig', ['procmask', 'pending', 'suspend', 'wait', 'waitinfo', 'timedwait', 'queue']),
  ...prefixed('sig', ['emptyset', 'fillset', 'addset', 'delset', 'ismember']),
];

export const SEMAPHORE_CALLS = [
  ...prefixed('sem_', [
    'init',
    'destroy',
    'open',
    'close',
    'unlink',
    'post',
    'wait',
    'trywait',
    'timedwait',
    'getvalue',
  ]),
];

export const LOCK_CALLS = [
  ...prefixed('pthread_mutex_', ['init', 'destroy', 'lock', 'trylock', 'timedlock', 'unlock', 'consistent']),
  ...prefixed('pthread_cond_', ['init', 'destroy', 'wait', 'timedwait', 'signal', 'broadcast']),
  ...prefixed('pthread_rwlock_', ['init', 'destroy', 'rdlock', 'tryrdlock', 'wrlock', 'trywrlock', 'unlock']),
  ...prefixed('pthread_rwlock_', ['timedrdlock', 'timedwrlock']),
  ...prefixed('pthread_spin_', ['lock', 'trylock', 'unlock']),
  ...prefixed('pthread_barrier_', ['init', 'destroy', 'wait']),
];

/** Those that only the C library knows, under names of its own. */
export const PRIVATE_CALLS = ['identify'];

export const PROCESS_CALLS: readonly string[] = [...LIFE_CALLS, ...SIGNAL_CALLS, ...SEMAPHORE_CALLS, ...LOCK_CALLS];

/** An implementation of each of the names. */
export type Calls<Names extends readonly string[]> = Record<Names[number], (...args: number[]) => number | bigint>;
