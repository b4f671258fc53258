// Turns a module into one whose stack can be saved at a call of fork, and built up again. Only the functions that can be
// on the stack then are changed (frames.ts).
//
// A function that made a tail call has no frame to save. When it is called again and finds another's frame next, it
// makes a tail call to a dispatcher, which is added here, and which goes on to that other function.

import { addedFunctions, type NewFunction } from '../../binary/additions.js';
import { type Callee, CallGraph } from '../../binary/call-graph.js';
import { constant, leb } from '../../binary/code.js';
import { SAVED_TYPES } from '../../binary/effects.js';
import { exportEntry, globalEntry } from '../../binary/entries.js';
import { extended } from '../../binary/lists.js';
import { unsupported } from '../../binary/module-error.js';
import {
  END,
  F32,
  F64,
  GLOBAL_GET,
  I32,
  I32_EQ,
  I64,
  IF,
  LOCAL_GET,
  RETURN_CALL,
  UNREACHABLE,
  VOID,
} from '../../binary/opcodes.js';
import { Kind, Outline, Section } from '../../binary/outline.js';
import { Survey } from '../../binary/survey.js';
import { PROCESS_MODULE } from '../import-modules.js';
import { FORK_ITSELF, frameOf, RESTORE_IMPORT, SAVE_IMPORT, STATE_EXPORT } from './contract.js';
import { resumable } from './frames.js';
import { refuseToFork } from './tree.js';

function dispatcher(
  survey: Survey,
  results: readonly number[],
  targets: [state: number, index: number][],
  state: number,
): NewFunction {
  const branches = targets.flatMap(([value, index]) => [
    ...[GLOBAL_GET, ...leb(state), ...constant(value), I32_EQ, IF, VOID],
    // The frame has the real arguments.
    ...survey.outline.signatureOf(index).parameters.flatMap((type) => [LOCAL_GET, SAVED_TYPES.indexOf(type)]),
    ...[RETURN_CALL, ...leb(index), END],
  ]);
  const locals = [SAVED_TYPES.length, ...SAVED_TYPES.flatMap((type) => [1, type])];
  return { parameters: [], results, body: Uint8Array.from([...locals, ...branches, UNREACHABLE, END]) };
}

/** A child gets a new instance, and of its parent's state only the memory, the stack and globals that are numbers. */
function requireCopiable({ survey, changesTables }: CallGraph, forking: Set<Callee>): void {
  const { outline, globals } = survey;
  if (changesTables) throw unsupported('it changes a table, which fork cannot copy');
  if (globals.some(({ type, mutable }) => mutable && ![I32, I64, F32, F64].includes(type)))
    throw unsupported('it has a global that is no number, which fork cannot copy');
  if (outline.has(Section.Start) && forking.has(outline.open(Section.Start).u32()))
    refuseToFork('is its start function');
}

/** Precondition: the module is valid, and imports fork, the two imports of contract.ts, and no globals. */
export function withResumableFrames(outline: Outline): Outline {
  const graph = new CallGraph(new Survey(outline));
  const { survey } = graph;
  const imported = (name: string): number => outline.importNames.indexOf(`${PROCESS_MODULE}.${name}`);
  const [fork, state] = [imported('fork'), outline.globals];
  const forking = graph.reaching(fork);
  requireCopiable(graph, forking);
  const resultsOf = (index: number): string => survey.outline.signatureOf(index).results.join();
  const dispatchers = new Map<string, NewFunction>();

  function dispatcherFor(caller: number): number | undefined {
    if (!graph.tailCallers.has(caller)) return undefined;
    const key = resultsOf(caller);
    if (!dispatchers.has(key)) {
      const targets = [...forking]
        .filter((callee): callee is number => typeof callee === 'number' && resultsOf(callee) === key)
        .map((index): [number, number] => [index === fork ? FORK_ITSELF : frameOf(index), index]);
      dispatchers.set(key, dispatcher(survey, survey.outline.signatureOf(caller).results, targets, state));
    }
    return outline.functions + [...dispatchers.keys()].indexOf(key);
  }

  const context = { graph, forking, state, save: imported(SAVE_IMPORT), restore: imported(RESTORE_IMPORT) };
  const code = survey.code((index) =>
    forking.has(index) ? resumable(context, index, dispatcherFor(index)) : undefined,
  );
  return new Outline(
    outline.with({
      ...addedFunctions(outline, code, [...dispatchers.values()]),
      [Section.Global]: extended(outline.open(Section.Global), [globalEntry()]),
      [Section.Export]: extended(outline.open(Section.Export), [exportEntry(STATE_EXPORT, Kind.Global, state)]),
    }),
  );
}
