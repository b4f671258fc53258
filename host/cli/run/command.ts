// Runs programs side by side on one kernel, each in a worker.

import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { Worker } from 'node:worker_threads';
import type { Kernel } from '../../kernel/kernel.js';
import type { Command, Ending } from '../command.js';
import { causeOf, report } from '../output.js';
import { stateFrom } from '../state/option.js';
import { changeState } from '../state/session.js';
import { engineFlags } from './engine.js';
import { type Job, NOT_EXECUTABLE } from './job.js';
import { groupsOf, OPTIONS, type Program, programsFrom } from './programs.js';

const SIGNALS: NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP'];
/** A worker that takes longer to stop is blocked in a system call, and so is not inside the kernel. */
const STOP_MILLISECONDS = 500;
/** Linux's default, in MiB. */
const STACK_SIZE = 8;

interface Running {
  job: Job;
  worker: Worker;
  status: Promise<number>;
}

/** The worker starts its own process, so that reaping it is all the cleaning up there is. This keeps pids in order. */
function nextPid(kernel: Kernel): number {
  const placeholder = kernel.spawn();
  placeholder.exit();
  return placeholder.pid;
}

function start(kernel: Kernel, program: Program): Running {
  const job: Job = { ...program, ticket: kernel.share(), pid: nextPid(kernel) };
  // The worker's own streams carry only Node's warning that WASI is experimental, and are dropped.
  const worker = new Worker(new URL('run-worker.js', import.meta.url), {
    workerData: job,
    stdout: true,
    stderr: true,
    resourceLimits: { stackSizeMb: STACK_SIZE },
  });
  const status = new Promise<number>((ended) => {
    worker.once('exit', (code) => {
      kernel.reap(job.ticket);
      ended(code);
    });
    worker.once('error', (error) => {
      report(`sysvipc: ${job.args[0]}: ${causeOf(error)}`);
      ended(NOT_EXECUTABLE);
    });
  });
  return { job, worker, status };
}

async function runAll(kernel: Kernel, programs: Program[]): Promise<Ending> {
  const interrupted = new Promise<NodeJS.Signals>((heard) => SIGNALS.forEach((signal) => process.on(signal, heard)));
  const running = programs.map((program) => start(kernel, program));
  const outcome = await Promise.race([Promise.all(running.map(({ status }) => status)), interrupted]);
  const stopped = Promise.all(running.map(({ worker }) => worker.terminate()));
  await Promise.race([stopped, sleep(STOP_MILLISECONDS, undefined, { ref: false })]);
  for (const { job } of running) kernel.reap(job.ticket);
  return typeof outcome === 'string' ? outcome : (outcome.find((status) => status !== 0) ?? 0);
}

export const run: Command = {
  summary: 'run WASI programs side by side on one kernel',
  usage: ['[OPTIONS] A.wasm [ARGS] [: [OPTIONS] B.wasm [ARGS]]...'],
  options: OPTIONS,
  notes: [
    'Options apply to the program that follows them. A program starts with no variables and no directories.',
    'The exit status is that of the first program in the list that failed: 139 for a segmentation fault.',
  ],
  async run(args, inherited) {
    for (const flag of engineFlags()) setFlagsFromString(flag);
    const groups = groupsOf(args);
    const state = stateFrom(
      groups.flatMap(({ options }) => options),
      inherited,
    );
    const programs = await programsFrom(groups);
    try {
      return await changeState(state, (kernel) => runAll(kernel, programs));
    } finally {
      // Only now, so that a second Ctrl-C does not cut the saving short.
      for (const signal of SIGNALS) process.removeAllListeners(signal);
    }
  },
};
