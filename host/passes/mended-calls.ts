// Turns calls that disagree with their function, which C allows and WebAssembly does not, into calls of an adapter.
//
// The linker sends a direct call of that kind to a function `signature_mismatch:NAME` that traps, and this gives each of
// those a body, as far as the module still has the function meant and its names. `main` is called through the table
// (toolchain/library/main.c), and is found by a mark in the data, so that works without names.

import { addedFunctions } from '../binary/additions.js';
import { type Code, constant, leb } from '../binary/code.js';
import { exportedConstant, initialBytes, initialData, initialElement } from '../binary/initial-state.js';
import { indexesByName, Named } from '../binary/names.js';
import {
  CALL,
  DROP,
  END,
  I32,
  I32_ADD,
  I32_CONST,
  I32_SHL,
  I32_WRAP_I64,
  I64,
  I64_CONST,
  I64_EXTEND_I32_S,
  LOCAL_GET,
} from '../binary/opcodes.js';
import { Outline, Section, type Signature } from '../binary/outline.js';
import { Renumbering } from '../binary/renumbering.js';
import { Survey } from '../binary/survey.js';
import { viewOf } from '../common/bytes.js';
import { bytesOfLatin1 } from '../common/text.js';

/** In the data, this is followed by a pointer to what the C library takes for `main`. */
const MAIN_MARK = 'sysvipc calls main:\x01';
/** An older library exports the address of two such pointers. */
const MAINS_EXPORT = '__sysvipc_mains';
const USUAL_MAIN: Signature = { parameters: [I32, I32], results: [I32] };
/** The list that follows the arguments. */
const ENVIRONMENT: Code = [LOCAL_GET, 1, LOCAL_GET, 0, ...constant(2), I32_SHL, I32_ADD, ...constant(4), I32_ADD];

const STUB = 'signature_mismatch:';

/** By the type that a value has, and then the one that it should have. */
const CONVERSIONS: Record<number, Record<number, Code | undefined> | undefined> = {
  [I32]: { [I64]: [I64_EXTEND_I32_S] },
  [I64]: { [I32]: [I32_WRAP_I64] },
};

/** Precondition: `to` is an integer type. With no `from`, the value is 0. */
function converted(from: number | undefined, to: number): Code | undefined {
  if (from === to) return [];
  if (to !== I32 && to !== I64) return undefined;
  return from === undefined ? constant(0, to === I32 ? I32_CONST : I64_CONST) : CONVERSIONS[from]?.[to];
}

/** `undefined` unless the two differ only in integers. */
function adapter(
  called: Signature,
  target: number,
  { parameters, results }: Signature,
  third?: Code,
): Uint8Array | undefined {
  const given = (i: number): Code => (i < called.parameters.length ? [LOCAL_GET, ...leb(i)] : []);
  const steps = [
    ...parameters.flatMap((type, i) =>
      i === 2 && third ? [third] : [given(i), converted(called.parameters[i], type)],
    ),
    [CALL, ...leb(target)],
    called.results.length > 0 ? converted(results[0], called.results[0]) : results.map(() => DROP),
  ];
  const fits = steps.every((step) => step !== undefined) && Math.max(results.length, called.results.length) <= 1;
  return fits ? Uint8Array.from([0, ...(steps as Code[]).flat(), END]) : undefined;
}

function withStubsMended(outline: Outline): Outline {
  const functions = indexesByName(outline, Named.Functions);
  const stubs = [...functions].filter(([name]) => name.startsWith(STUB));
  if (stubs.length === 0) return outline;
  outline.requireValid();
  const survey = new Survey(outline);
  const bodies = new Map<number, Uint8Array | undefined>();
  for (const [name, index] of stubs) {
    const target = functions.get(name.slice(STUB.length));
    if (target !== undefined)
      bodies.set(index, adapter(outline.signatureOf(index), target, outline.signatureOf(target)));
  }
  return new Outline(outline.with({ [Section.Code]: survey.code((index) => bodies.get(index)) }));
}

/** Where those pointers lie. */
function mainPointers(outline: Outline): number[] {
  const exported = exportedConstant(outline, MAINS_EXPORT);
  if (exported !== undefined) return [exported, exported + 4];
  const mark = bytesOfLatin1(MAIN_MARK);
  return (outline.exports.has('errno') ? initialData(outline) : []).flatMap(([start, bytes]) => {
    const found: number[] = [];
    for (let at = 0; (at = bytes.indexOf(1, at + 1)) > 0;)
      if (bytes[at - 1] === mark.at(-2) && mark.every((byte, i) => bytes[at + 1 - mark.length + i] === byte))
        found.push(start + at + 1);
    return found;
  });
}

/** An adapter takes the place of `main` in the table. */
function withMainMended(outline: Outline): Outline {
  const pointers = mainPointers(outline).map((address) => viewOf(initialBytes(outline, address, 4)).getUint32(0, true));
  if (pointers.length === 0) return outline;
  outline.requireValid();
  const mains = pointers.flatMap((place) => initialElement(outline, place) ?? []);
  const main = mains.find((index) => JSON.stringify(outline.signatureOf(index)) !== JSON.stringify(USUAL_MAIN));
  if (main === undefined) return outline;
  const signature = outline.signatureOf(main);
  const body = adapter(USUAL_MAIN, main, signature, signature.parameters[2] === I32 ? ENVIRONMENT : undefined);
  if (!body) return outline;
  return new Outline(
    outline.with({
      ...addedFunctions(
        outline,
        new Survey(outline).code(() => undefined),
        [{ ...USUAL_MAIN, body }],
      ),
      [Section.Element]: new Renumbering((index) => (index === main ? outline.functions : index)).elements(outline),
    }),
  );
}

export const withAdapters = (outline: Outline): Outline => withMainMended(withStubsMended(outline));
