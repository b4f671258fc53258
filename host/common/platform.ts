// Code that runs both in Node and in a page reaches Node's modules and starts threads through this.

import type * as fs from 'node:fs';
import type * as module from 'node:module';
import type * as tty from 'node:tty';
import type * as threads from 'node:worker_threads';

interface Builtins {
  fs: typeof fs;
  module: typeof module;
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

function startInPage(source: string): Worker {
  const url = URL.createObjectURL(new Blob([source], { type: 'text/javascript' }));
  try {
    return new Worker(url);
  } finally {
    URL.revokeObjectURL(url);
  }
}

/** A thread that runs `source`, so that there is no file to serve. */
export async function startThread(source: string): Promise<threads.Worker | Worker> {
  if (!IN_NODE) return startInPage(source);
  return new (await builtin('worker_threads')).Worker(source, {
    eval: true,
    // Neither this process's options nor NODE_OPTIONS are meant for it.
    execArgv: [],
    env: {},
    resourceLimits: { stackSizeMb: STACK_SIZE },
  });
}
