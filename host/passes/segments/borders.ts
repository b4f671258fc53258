// Makes a program rest wherever control leaves its code, so that it holds no freed page back while it is away:
//
//   call import   ->  rest; call import
//   export f      ->  export of an added function:  call f; rest
//
// Emscripten's script calls in and out all the time, and takes an export for the same function as the one in the table.
// So its modules stay as they are, and rest only when they wait or are back in the event loop.

import { type Code, constant, leb } from '../../binary/code.js';
import { CALL, END, LOCAL_GET } from '../../binary/opcodes.js';
import { Kind, Outline } from '../../binary/outline.js';
import { CALLS_MODULE, WASI_MODULE } from '../import-modules.js';
import { ACCESSOR_NAMES } from './contract.js';

/** After these, nothing more of the program or of its thread runs. */
const LAST_WORDS = ['_start', 'wasi_thread_start', `${WASI_MODULE}.proc_exit`];

export class Borders {
  /** For each exported function, the number of its wrapper. */
  readonly #wrappers = new Map<number, number>();
  readonly #isWanted: boolean;
  readonly #last = new Set<number>();

  constructor(private readonly outline: Outline) {
    const { exports, importedFunctions, functions } = outline;
    this.#isWanted = outline.memories > 0 && !exports.has('__wasm_call_ctors') && !outline.custom('dylink.0');
    for (const [name, { kind, index }] of this.#isWanted ? exports : []) {
      if (kind !== Kind.Function || index < importedFunctions || index >= functions) continue;
      if (!this.#wrappers.has(index)) this.#wrappers.set(index, this.#wrappers.size);
      if (LAST_WORDS.includes(name)) this.#last.add(index);
    }
  }

  /** The functions that get a wrapper, in the order of those. */
  get wrapped(): number[] {
    return [...this.#wrappers.keys()];
  }

  wrapperFor(index: number): number | undefined {
    return this.#wrappers.get(index);
  }

  #rest(surely: boolean): Code {
    return [...constant(Number(surely)), CALL, ...leb(this.outline.importedFunctions + ACCESSOR_NAMES.indexOf('rest'))];
  }

  /** What comes before a call of a function. The kernel's own calls catch up by themselves. */
  beforeCall(index: number): Code | undefined {
    const name: string | undefined = this.outline.functionImports[index];
    if (!this.#isWanted || name === undefined || name.startsWith(`${CALLS_MODULE}.`)) return undefined;
    return this.#rest(LAST_WORDS.includes(name));
  }

  /** A wrapper's locals and code. `target` is the function's index in the rewritten module. */
  wrapperOf(index: number, target: number): Uint8Array {
    const parameters = this.outline.signatureOf(index).parameters.flatMap((_, i) => [LOCAL_GET, ...leb(i)]);
    return Uint8Array.from([0, ...parameters, CALL, ...leb(target), ...this.#rest(this.#last.has(index)), END]);
  }
}
