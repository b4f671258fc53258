// Code that runs both in Node and in a page reaches Node's modules and starts threads through this.

import type * as fs from 'node:fs';
import type * as module from 'node:module';
import type * as threads from 'node:worker_threads';

interface Builtins {
  fs: typeof fs;
  module: typeof module;
  worker_threads: typeof threads;
}

/** True in Bun and Deno too. */
export const IN_NODE = Boolean((globalThis as { process?: { versions?: { node?: string } } }).process?.versions?.node);

/** Importing one takes far longer, so that is only for engines that have no other way. */
export async function builtin<Name extends keyof Builtins>(name: Name): Promise<Builtins[Name]> {
  // The name is not a literal, so that no bundler tries to resolve it for a page.
  const id = ['node', name].join(':');
  return (process.getBuiltinModule?.(id) as Builtins[Name]) ?? import(/* @vite-ignore */ /* webpackIgnore: true */ id);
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

/** Node parses a worker's own script twice, so it gets this short one. What it loads cannot use `import`. */
const LOADER = `require('vm').compileFunction(require('worker_threads').workerData, ['require'])(require)`;

/** A thread that runs `source`, so that there is no file to serve. */
export async function startThread(source: string): Promise<threads.Worker | Worker> {
  if (!IN_NODE) return startInPage(source);
  const canLoad = process.getBuiltinModule !== undefined;
  return new (await builtin('worker_threads')).Worker(canLoad ? LOADER : source, {
    eval: true,
    workerData: source,
    // Neither this process's options nor NODE_OPTIONS are meant for it.
    execArgv: [],
    env: {},
    resourceLimits: { stackSizeMb: STACK_SIZE },
  });
}
