// Prepares a program for the runner: exports what signal handlers and fork need to reach, and makes every function that
// can be on the stack during a fork resumable. All other code is copied as it is.

import { PROCESS_MODULE } from '../../wasi/import-modules.js';
import { Writer } from '../../wasi/rewrite/bytes.js';
import { Kind, type Outline, Section } from '../../wasi/rewrite/outline.js';
import { extended, NEW_GLOBAL } from '../../wasi/rewrite/sections.js';
import { resumable } from './frames.js';
import { Survey } from './survey.js';

/** While this global is not 0, frames save themselves as their calls return, and restore themselves when called. */
export const STATE_EXPORT = 'sysvipc:state';
/** Frames are saved downwards from the address in this global. */
export const CURSOR_EXPORT = 'sysvipc:cursor';
/** With a number from 0, each mutable global. A linker makes the stack pointer the first. */
export const GLOBAL_EXPORT = 'sysvipc:global';
export const TABLE_EXPORT = 'sysvipc:table';

export function withProcessSupport(outline: Outline): Uint8Array {
  outline.requireValid();
  outline.requirePlainMemory();
  const survey = new Survey(outline, outline.functionNames.indexOf(`${PROCESS_MODULE}.fork`));
  const state = outline.globals;
  const entry = (name: string, kind: Kind, index: number): Uint8Array =>
    new Writer().name(name).byte(kind).u32(index).result();
  const exported = [
    entry(STATE_EXPORT, Kind.Global, state),
    entry(CURSOR_EXPORT, Kind.Global, state + 1),
    ...survey.globals
      .flatMap(({ mutable }, index) => (mutable ? [index] : []))
      .map((index, i) => entry(GLOBAL_EXPORT + i, Kind.Global, index)),
    ...(outline.open(Section.Table).u32() > 0 ? [entry(TABLE_EXPORT, Kind.Table, 0)] : []),
  ];
  return outline.with({
    [Section.Global]: extended(outline.open(Section.Global), [NEW_GLOBAL, NEW_GLOBAL]),
    [Section.Export]: extended(outline.open(Section.Export), exported),
    [Section.Code]: survey.code((index) => (survey.mayFork(index) ? resumable(survey, index, state) : undefined)),
  });
}
