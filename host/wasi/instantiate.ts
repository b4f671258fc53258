// Running a program under a WASI runtime that is not ours.

import { checkOptions, wrongType } from '../common/arguments.js';
import { checkProcess, Process } from '../kernel/process.js';
import { compile, linkableFor, type ModuleBytes } from '../link/compile.js';
import { type InstantiateOptions, linkProgram } from '../link/program.js';
import { adaptWasi } from './pointers.js';

/**
 * Instantiates a program as `process`, whose `abi` must be `'wasm32'`. `imports` are the WASI runtime's.
 * Call `process.exit()` when the program has ended, however it did.
 */
export async function instantiate(
  process: Process,
  program: ModuleBytes | WebAssembly.Module,
  imports: object = {},
  options: InstantiateOptions = {},
): Promise<WebAssembly.Instance> {
  checkProcess(process);
  if (process.abi !== 'wasm32') throw wrongType("the process's abi", '"wasm32"', process.abi);
  if (typeof imports !== 'object' || imports === null) throw wrongType('imports', 'an object', imports);
  checkOptions('instantiate', options, ['trace']);
  const { trace } = options;
  if (trace !== undefined && typeof trace !== 'function') throw wrongType('trace', 'a function', trace);

  const module = await (program instanceof WebAssembly.Module ? linkableFor(program) : compile(program as ModuleBytes));
  const { instance, start } = await linkProgram(process, module, imports as WebAssembly.Imports, {
    trace,
    adapt: adaptWasi,
  });
  start();
  return instance;
}
