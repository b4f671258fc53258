// The main thread's side of a program built with -pthread. thread.ts is the other.

import { kernelOf } from '../kernel/kernel.js';
import { Process } from '../kernel/process.js';
import type { BrowserWorker, NodeWorker, Ticket } from '../kernel/ticket.js';
import { isTrusted } from '../load/trust.js';

/** The script of thread.ts, put here by the build. */
declare const THREAD_SOURCE: string;

/** What goes to a worker in place of the module. */
export interface Welcome {
  source: string;
  ticket: Ticket;
  pid: number;
  module: WebAssembly.Module;
  isTrusted: boolean;
}

export class Threads {
  /** For each worker, its end. */
  readonly ends: Promise<void>[] = [];

  constructor(private readonly process: Process) {}

  welcome(worker: NodeWorker | BrowserWorker, module: WebAssembly.Module): Welcome {
    const kernel = kernelOf(this.process);
    const ticket = kernel.share();
    this.ends.push(kernel.watch(worker, ticket));
    return { source: THREAD_SOURCE, ticket, pid: this.process.pid, module, isTrusted: isTrusted(module) };
  }
}
