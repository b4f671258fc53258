// Turns a module's stand-ins for System V calls into the real ones. Each exported function that is named gets the body
//
//   result = sysvipc.call(arguments);  if (result is a negated errno) { errno = -result; return -1; }

import { withImports } from '../binary/additions.js';
import { Writer } from '../binary/bytes.js';
import { type Code, constant, leb } from '../binary/code.js';
import { unsupported } from '../binary/module-error.js';
import {
  CALL,
  ELSE,
  END,
  GLOBAL_GET,
  I32,
  I32_GE_U,
  I32_LOAD,
  I32_STORE,
  I32_SUB,
  IF,
  LOCAL_GET,
  LOCAL_TEE,
} from '../binary/opcodes.js';
import { Kind, Outline, Section, type Signature } from '../binary/outline.js';
import { Survey } from '../binary/survey.js';
import type { CallName, Stubs } from '../common/trace.js';
import { CALLS_MODULE } from './import-modules.js';

const PARAMETERS: Record<CallName, number> = {
  ...{ shmget: 3, shmat: 3, shmdt: 1, shmctl: 3 },
  ...{ semget: 3, semop: 3, semtimedop: 4, semctl: 4 },
  ...{ msgget: 2, msgsnd: 4, msgrcv: 5, msgctl: 3 },
};
const LAST_ERRNO = 4095;

const signatureOf = (call: CallName): Signature => ({ parameters: Array(PARAMETERS[call]).fill(I32), results: [I32] });

function checkStandIn(outline: Outline, name: string, call: CallName): void {
  const found = outline.exports.get(name);
  if (found?.kind !== Kind.Function || found.index < outline.importedFunctions)
    throw unsupported(`it defines and exports no function ${JSON.stringify(name)} for stubs to replace`);
  if (JSON.stringify(outline.signatureOf(found.index)) !== JSON.stringify(signatureOf(call)))
    throw unsupported(`its function ${JSON.stringify(name)} does not have the type of ${call}`);
}

/** The code that fetches errno's address, from what Emscripten or wasi-libc exports. */
function errnoIn({ exports }: Outline): Code | undefined {
  const [getter, global] = [exports.get('__errno_location'), exports.get('errno')];
  if (getter?.kind === Kind.Function) return [CALL, ...leb(getter.index)];
  return global?.kind === Kind.Global ? [GLOBAL_GET, ...leb(global.index)] : undefined;
}

function bodyFor(call: CallName, imported: number, errno: Code | undefined): Uint8Array {
  const count = PARAMETERS[call];
  const result = [LOCAL_GET, count];
  return Uint8Array.from([
    ...[1, 1, I32, ...Array.from({ length: count }, (_, local) => [LOCAL_GET, local]).flat()],
    // C passes semctl's last argument by its address.
    ...(call === 'semctl' ? [I32_LOAD, 2, 0] : []),
    ...[CALL, ...leb(imported), LOCAL_TEE, count, ...constant(-LAST_ERRNO), I32_GE_U, IF, I32],
    ...(errno ? [...errno, ...constant(0), ...result, I32_SUB, I32_STORE, 2, 0] : []),
    ...[...constant(-1), ELSE, ...result, END, END],
  ]);
}

export function withStubsConnected(given: Outline, stubs: Stubs): Outline {
  const entries = Object.entries(stubs);
  if (entries.length === 0) return given;
  given.requireValid();
  for (const [name, call] of entries) checkStandIn(given, name, call);
  const outline = withImports(
    given,
    entries.map(([, name]) => ({ module: CALLS_MODULE, name, ...signatureOf(name) })),
  );
  const bodies = new Map(
    entries.map(([name, call], i) => [
      outline.exports.get(name)?.index,
      bodyFor(call, given.importedFunctions + i, errnoIn(outline)),
    ]),
  );
  if (bodies.size < entries.length) throw unsupported('an optimiser has merged two of its stand-ins into one function');
  const output = new Writer().copy(
    outline.with({ [Section.Code]: new Survey(outline).code((index) => bodies.get(index)) }),
  );
  // Emscripten's dynamic linker reads one of these.
  for (const { name, content } of given.customs)
    if (name !== 'name') output.byte(Section.Custom).sized(new Writer().name(name).copy(content.rest()).result());
  return new Outline(output.result());
}
