// Runs one program, reports how it died if it did, and ends the thread with its status.

import { WASI } from 'node:wasi';
import { workerData } from 'node:worker_threads';
import { joinKernel } from '../../kernel/kernel.js';
import type { Process } from '../../kernel/process.js';
import { isSegmentationFault } from '../../wasi/accessors.js';
import { instantiate } from '../../wasi/program.js';
import { report } from '../output.js';
import { type Job, NOT_EXECUTABLE, statusFor } from './job.js';
import { withPrivateStdio } from './stdio.js';

const { module, args, env, preopens, trace, credentials, ticket, pid } = workerData as Job;

/** What Linux would make of the same mistake. */
function verdictOn(error: Error): [status: number, text: string] {
  const { message } = error;
  if (isSegmentationFault(error)) return [statusFor('SIGSEGV'), message];
  if (/memory access out of bounds|call stack/.test(message))
    return [statusFor('SIGSEGV'), `segmentation fault: ${message}`];
  if (/unaligned/.test(message)) return [statusFor('SIGBUS'), `bus error: ${message}`];
  if (/by zero|divide result/.test(message)) return [statusFor('SIGFPE'), `arithmetic exception: ${message}`];
  return [statusFor('SIGABRT'), `aborted: ${error instanceof Error ? message : 'uncaught exception'}`];
}

/** The innermost function that has a name. The kernel's have none. */
function placeOf({ stack = '' }: Error): string {
  const name = /^ +at (\S+) \(wasm:/m.exec(stack)?.[1];
  return name ? ` in ${name}` : '';
}

async function runProgram(self: Process): Promise<number> {
  const wasi = new WASI({ version: 'preview1', args, env, preopens, returnOnExit: true });
  let instance: WebAssembly.Instance;
  const imports = {
    wasi_snapshot_preview1: withPrivateStdio(wasi.wasiImport, () => instance.exports.memory as WebAssembly.Memory),
  };
  const options = trace ? { trace: (line: string) => report(`[pid ${pid}] ${line}`) } : {};
  try {
    instance = await instantiate(self, module, imports, options);
    return wasi.start(instance) & 0xff;
  } catch (thrown) {
    const error = thrown as Error;
    const [status, text] = error instanceof WebAssembly.LinkError ? [NOT_EXECUTABLE, error.message] : verdictOn(error);
    report(`sysvipc: ${args[0]}: ${text}${placeOf(error)}`);
    return status;
  }
}

// No lock holder dies unless all programs are being stopped, whereas Ctrl-Z can hold one up for any time.
const kernel = await joinKernel(ticket, { lockTimeout: Infinity });
const self = kernel.spawn({ ...credentials, pid, abi: 'wasm32' });
const status = await runProgram(self);
self.exit();
if (trace) report(`[pid ${pid}] +++ exited with ${status} +++`);
process.exitCode = status;
