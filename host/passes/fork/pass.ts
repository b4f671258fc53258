// Prepares a program for the runner: exports what signal handlers and fork need to reach, and makes every function that
// can be on the stack during a fork resumable. All other code is copied as it is.

import { Writer } from '../../binary/bytes.js';
import { CallGraph } from '../../binary/call-graph.js';
import { exportEntry, NEW_GLOBAL } from '../../binary/entries.js';
import { extended } from '../../binary/lists.js';
import { Kind, type Outline, Section } from '../../binary/outline.js';
import { Survey } from '../../binary/survey.js';
import { PROCESS_MODULE } from '../import-modules.js';
import { resumable } from './frames.js';

/** While this global is not 0, frames save themselves as their calls return, and restore themselves when called. */
export const STATE_EXPORT = 'sysvipc:state';
/** Frames are saved downwards from the address in this global. */
export const CURSOR_EXPORT = 'sysvipc:cursor';
/** With a number from 0, each mutable global. A linker makes the stack pointer the first. */
export const GLOBAL_EXPORT = 'sysvipc:global';
export const TABLE_EXPORT = 'sysvipc:table';

/** The program's memory becomes an import, so that a worker can use one for several children. */
export const MEMORY_IMPORT = 'sysvipc:memory';

function withMemoryImported(outline: Outline): Partial<Record<Section, Writer>> {
  const limits = outline.ownLimits;
  if (!limits) return {};
  const entry = new Writer().name(PROCESS_MODULE).name(MEMORY_IMPORT).byte(Kind.Memory).copy(limits).result();
  return { [Section.Import]: extended(outline.open(Section.Import), [entry]), [Section.Memory]: new Writer().u32(0) };
}

/** Precondition: it imports only functions. */
export function withProcessSupport(outline: Outline): Uint8Array {
  outline.requireValid();
  outline.requirePlainMemory();
  const survey = new Survey(outline);
  const graph = new CallGraph(survey);
  const forking = graph.reaching(outline.importNames.indexOf(`${PROCESS_MODULE}.fork`));
  const state = outline.globals;
  const exported = [
    exportEntry(STATE_EXPORT, Kind.Global, state),
    exportEntry(CURSOR_EXPORT, Kind.Global, state + 1),
    ...survey.globals
      .flatMap(({ mutable }, index) => (mutable ? [index] : []))
      .map((index, i) => exportEntry(GLOBAL_EXPORT + i, Kind.Global, index)),
    ...(outline.open(Section.Table).u32() > 0 ? [exportEntry(TABLE_EXPORT, Kind.Table, 0)] : []),
  ];
  return outline.with({
    ...withMemoryImported(outline),
    [Section.Global]: extended(outline.open(Section.Global), [NEW_GLOBAL, NEW_GLOBAL]),
    [Section.Export]: extended(outline.open(Section.Export), exported),
    [Section.Code]: survey.code((index) => (forking.has(index) ? resumable(graph, forking, index, state) : undefined)),
  });
}
