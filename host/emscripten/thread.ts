// Runs in each worker of a program built with -pthread, and makes that worker a thread of the program's process.

import { CLONE_SYSVSEM, CLONE_THREAD, CLONE_VM } from '../../assembly/shared/constants.js';
import { joinKernel } from '../kernel/kernel.js';
import { Space } from '../load/space.js';
import { trust } from '../load/trust.js';
import { instantiated, Loader } from './instantiate.js';
import { loadLater } from './intercepting.js';
import { type Pointers, pointersInto } from './pointers.js';
import type { Welcome } from './threads.js';

/** Without `imports`, Emscripten is going to instantiate the module itself. */
async function joinProcess(
  emscripten: { sysvipc?: Pointers },
  { ticket, pid, module, isTrusted }: Welcome,
  imports?: WebAssembly.Imports,
): Promise<WebAssembly.Instance | void> {
  const kernel = await joinKernel(ticket);
  const thread = kernel.process(pid)?.clone(CLONE_VM | CLONE_THREAD | CLONE_SYSVSEM);
  if (!thread) throw new Error(`process ${pid} has exited, or has no room for another thread`);
  const loader = new Loader(thread, new Space(thread.handle));
  emscripten.sysvipc = pointersInto(loader.space);
  if (isTrusted) trust(module);
  return imports ? instantiated(loader.main(module, imports)) : loadLater(module, loader.main.bind(loader));
}

// For host/toolchain/emscripten/library.js.
Object.assign(globalThis, { sysvipcJoinProcess: joinProcess });
