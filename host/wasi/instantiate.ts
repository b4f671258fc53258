// Running a program under a WASI runtime that is not ours.

import { wrongType } from '../common/arguments.js';
import { Process } from '../kernel/process.js';
import { type ModuleBytes, moduleFor } from '../load/compile.js';
import { ForeignDescriptors, opensObjects } from '../load/foreign-descriptors.js';
import { checkInstantiation, type InstantiateOptions, loadProgram } from '../load/program.js';
import { Space } from '../load/space.js';
import { withAttachedPointers } from '../load/wasi-pointers/adapt.js';
import { WASI_MODULE } from '../passes/import-modules.js';
import { scratchFor } from './scratch.js';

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
  checkInstantiation('instantiate', process, options);
  if (typeof imports !== 'object' || imports === null) throw wrongType('imports', 'an object', imports);
  const given = imports as WebAssembly.Imports;
  const module = await moduleFor(program, options);
  const space = new Space(process.handle);
  const descriptors = new ForeignDescriptors(space);
  function adapt(): WebAssembly.Imports {
    if (!given[WASI_MODULE]) return {};
    const runtime = withAttachedPointers(space, given[WASI_MODULE]);
    return { [WASI_MODULE]: opensObjects(module) ? descriptors.wrap(runtime) : runtime };
  }
  const { instance, start } = await loadProgram(process, module, given, {
    space,
    descriptors,
    adapt,
    trace: options.trace,
  });
  space.scratch = scratchFor(space, instance.exports);
  start();
  return instance;
}
