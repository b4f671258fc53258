// Runs in each worker of a program built with -pthread, and makes that worker a thread of the program's process.

import { CLONE_SYSVSEM, CLONE_THREAD, CLONE_VM } from '../../assembly/shared/constants.js';
import { joinKernel } from '../kernel/kernel.js';
import { Space } from '../link/space.js';
import { trust } from '../link/trust.js';
import { instantiateFor } from './instantiate.js';
import { type Pointers, pointersInto } from './pointers.js';
import type { Welcome } from './threads.js';

async function joinProcess(
  emscripten: { sysvipc?: Pointers },
  { ticket, pid, module, isTrusted }: Welcome,
  imports: WebAssembly.Imports,
): Promise<WebAssembly.Instance> {
  const kernel = await joinKernel(ticket);
  const thread = kernel.process(pid)?.clone(CLONE_VM | CLONE_THREAD | CLONE_SYSVSEM);
  if (!thread) throw new Error(`process ${pid} has exited, or has no room for another thread`);
  const space = new Space(thread.handle);
  emscripten.sysvipc = pointersInto(space);
  return instantiateFor(thread, space, isTrusted ? trust(module) : module, imports);
}

// For host/toolchain/emscripten/library.js.
Object.assign(globalThis, { sysvipcJoinProcess: joinProcess });
