// Turns a program that imports process calls into one that the runner can give them to. It exports what signal handlers
// and fork need to reach, and goes through the passes for those two if it can have any use for them.

import { withImports } from '../binary/additions.js';
import { Reader, Writer } from '../binary/bytes.js';
import { exportEntry } from '../binary/entries.js';
import { extended } from '../binary/lists.js';
import { I32 } from '../binary/opcodes.js';
import { Kind, Outline, Section } from '../binary/outline.js';
import { Survey } from '../binary/survey.js';
import { RESTORE_IMPORT, SAVE_IMPORT } from './fork/contract.js';
import { withResumableFrames } from './fork/module.js';
import { PROCESS_MODULE } from './import-modules.js';
import { POINT_IMPORT, withSignalPoints } from './signal-points.js';
import { leadingStackOf, withLowestNoted, withSpareStacks } from './stacks.js';

/** With a number from 0, each mutable global that a child inherits. */
export const GLOBAL_EXPORT = 'sysvipc:global';
export const TABLE_EXPORT = 'sysvipc:table';
/** The program's memory becomes an import, so that a worker can use one for several children. */
export const MEMORY_IMPORT = 'sysvipc:memory';

/** Those by which a program installs a handler. */
const INSTALLERS = ['signal', 'sigaction'];

function withMemoryImported({ ownLimits }: Outline, imports: Reader): Partial<Record<Section, Writer>> {
  if (!ownLimits) return {};
  const entry = new Writer().name(PROCESS_MODULE).name(MEMORY_IMPORT).byte(Kind.Memory).copy(ownLimits).result();
  return { [Section.Import]: extended(imports, [entry]), [Section.Memory]: new Writer().u32(0) };
}

/** Precondition: it imports only functions. */
export function withProcessSupport(given: Outline): Uint8Array {
  given.requireValid();
  given.requirePlainMemory();
  const imports = (name: string): boolean => given.importNames.includes(`${PROCESS_MODULE}.${name}`);
  const [handles, forks] = [INSTALLERS.some(imports), imports('fork')];
  const added = [
    ...(handles ? [{ name: POINT_IMPORT, parameters: [], results: [] }] : []),
    ...(forks
      ? [
          { name: SAVE_IMPORT, parameters: [I32], results: [] },
          { name: RESTORE_IMPORT, parameters: [], results: [I32] },
        ]
      : []),
  ];
  let outline =
    added.length > 0
      ? withImports(
          given,
          added.map((each) => ({ ...each, module: PROCESS_MODULE })),
        )
      : given;
  const stack = forks && leadingStackOf(given);
  if (handles && given.ownLimits) outline = withSpareStacks(outline);
  if (stack) outline = withLowestNoted(outline, stack);
  const { globals } = new Survey(outline);
  if (handles) outline = withSignalPoints(outline);
  if (forks) outline = withResumableFrames(outline);
  const exported = [
    ...globals
      .flatMap(({ mutable }, index) => (mutable ? [index] : []))
      .map((index, i) => exportEntry(GLOBAL_EXPORT + i, Kind.Global, index)),
    ...(outline.open(Section.Table).u32() > 0 ? [exportEntry(TABLE_EXPORT, Kind.Table, 0)] : []),
  ];
  return outline.with({
    ...withMemoryImported(outline, outline.open(Section.Import)),
    [Section.Export]: extended(outline.open(Section.Export), exported),
  });
}
