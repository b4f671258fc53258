// Making an Emscripten program a process, through the options of its module factory.

import { kernelOf } from '../kernel/kernel.js';
import { Process } from '../kernel/process.js';
import { bytesAt, type ModuleBytes, moduleFor } from '../load/compile.js';
import { checkInstantiation, type InstantiateOptions } from '../load/program.js';
import { Space } from '../load/space.js';
import { instantiated, Loader } from './instantiate.js';
import { type Pointers, pointersInto } from './pointers.js';
import { type Receiver, rejectFactory } from './rejecting.js';
import { Threads } from './threads.js';

export type ConnectOptions = InstantiateOptions;

/** Spread these among the factory's options. */
export interface FactoryOptions {
  instantiateWasm(
    imports: object,
    receive: (instance: WebAssembly.Instance, module?: WebAssembly.Module) => unknown,
  ): object;
  onExit(status: number): void;
  onAbort(what: unknown): void;
  /** Becomes `Module.sysvipc`. */
  sysvipc: Pointers;
}

type Program = ModuleBytes | URL | string | WebAssembly.Module;

/** Emscripten's `Module`. Old versions call `instantiateWasm` as its method, and library.js makes new ones do so. */
interface Factory extends Partial<FactoryOptions> {
  ready?: Promise<unknown>;
}

/** How Emscripten leaves `main` when nothing is wrong. */
const isOrderly = (thrown: unknown): boolean =>
  thrown === 'unwind' || (thrown as Error | undefined)?.name === 'ExitStatus';

/** Options for the factory that `emcc -sMODULARIZE` writes. The program runs as `process`, whose `abi` must be `'wasm32'`. */
export function connect(process: Process, program: Program, options: ConnectOptions = {}): FactoryOptions {
  checkInstantiation('connect', process, options);
  const space = new Space(process.handle);
  const threads = new Threads(process);
  let ended: Promise<void> | undefined;

  function exit(): void {
    if (!process.handle.link.closed && kernelOf(process).process(process.pid) === process) process.exit();
  }

  /** A thread that is being stopped may hold the kernel's lock, so the process exits only when all have been reaped. */
  function end(then?: () => void): void {
    if (threads.ends.length > 0) return void (ended ??= Promise.all(threads.ends).then(exit)).then(then);
    exit();
    then?.();
  }

  async function load(imports: WebAssembly.Imports): Promise<Parameters<Receiver>> {
    const given = program instanceof URL || typeof program === 'string' ? await bytesAt(program) : program;
    const module = await moduleFor(given, options);
    return [await instantiated(new Loader(process, space, options.trace).main(module, imports)), module];
  }

  /** An old Emscripten runs `main` inside `receive`. */
  async function start(receive: Receiver, loaded: Parameters<Receiver>): Promise<void> {
    try {
      receive(...loaded);
    } catch (thrown) {
      if (isOrderly(thrown)) return;
      end();
      throw thrown;
    } finally {
      await ended;
    }
  }

  const own: FactoryOptions = {
    instantiateWasm(this: Factory | undefined, imports: WebAssembly.Imports, receive) {
      if (this) {
        const { onExit, onAbort } = this;
        if (onExit !== own.onExit) this.onExit = (status) => end(() => onExit?.(status));
        if (onAbort !== own.onAbort) this.onAbort = (what) => (end(), onAbort?.(what));
      }
      const ready = this && Object.getOwnPropertyDescriptor(this, 'ready')?.value;
      const running = load(imports).then(
        (loaded) => start(receive, loaded),
        (error) => {
          end();
          if (ready) throw error;
          rejectFactory(error, imports, receive);
        },
      );
      if (ready)
        this.ready = Promise.all([running, ready])
          .then(() => ended)
          .then(() => ready);
      return {};
    },
    onExit: () => end(),
    onAbort: () => end(),
    // The rest is for host/toolchain/emscripten/library.js.
    sysvipc: Object.assign(pointersInto(space), { end, welcome: threads.welcome.bind(threads) }),
  };
  return own;
}
