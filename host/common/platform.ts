// Code that runs both in Node and in a page reaches Node's modules and starts threads through this.

import type * as fs from 'node:fs';
import type * as tty from 'node:tty';
import type * as threads from 'node:worker_threads';

interface Builtins {
  fs: typeof fs;
  tty: typeof tty;
  worker_threads: typeof threads;
}

/** True in Bun and Deno too. */
export const IN_NODE = Boolean((globalThis as { process?: { versions?: { node?: string } } }).process?.versions?.node);

/** The name is not a literal, so that no bundler tries to resolve it for a page. */
export function builtin<Name extends keyof Builtins>(name: Name): Promise<Builtins[Name]> {
  return import(/* @vite-ignore */ /* webpackIgnore: true */ ['node', name].join(':'));
}

/** Linux's default, in MiB. */
const STACK_SIZE = 8;

/** A thread that runs `source`, so that there is no file to serve. */
export async function startThread(source: string): Promise<threads.Worker | Worker> {
  if (!IN_NODE) return new Worker(URL.createObjectURL(new Blob([source], { type: 'text/javascript' })));
  return new (await builtin('worker_threads')).Worker(source, {
    eval: true,
    execArgv: [],
    // A file that one thread opens may outlive it, in a forked child.
    trackUnmanagedFds: false,
    resourceLimits: { stackSizeMb: STACK_SIZE },
  });
}
