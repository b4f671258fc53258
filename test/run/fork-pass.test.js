// A module that is unwound at every fork, and rewound in a new instance, computes what the original does.

import fc from 'fast-check';
import { expect, it } from 'vitest';
import { withProcessSupport } from '../../host/passes/fork/pass.ts';
import { Outline, Section } from '../../host/binary/outline.ts';
import { forkingModuleText } from '../wasi/generated.js';
import { assemble, LOW } from '../wasi/modules.js';

const instanceOf = (module, fork) => {
  const memory = new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true });
  return new WebAssembly.Instance(module, { env: { fork, 'sysvipc:memory': memory } }).exports;
};
const areaOf = ({ memory }) => Buffer.from(new Uint8Array(memory.buffer, LOW).slice()).toString('hex');

it('resumes generated modules in a copy', () => {
  let unwound = 0;
  const agrees = fc.property(forkingModuleText, (text) => {
    const bytes = assemble(text);
    const calls = [[], []];
    const original = instanceOf(new WebAssembly.Module(bytes), (value) => value * BigInt(calls[0].push(value)));
    const expected = original.run(LOW);

    const module = new WebAssembly.Module(withProcessSupport(new Outline(bytes)));
    let now, answer;
    function fork(value) {
      now['sysvipc:state'].value ^= 1;
      if (!now['sysvipc:state'].value) return answer;
      now['sysvipc:cursor'].value = LOW;
      answer = value * BigInt(calls[1].push(value));
      return 0n;
    }
    let result = (now = instanceOf(module, fork)).run(LOW);
    for (; now['sysvipc:state'].value; result = now.run(0), unwound++) {
      const parent = now;
      now = instanceOf(module, fork);
      new Uint8Array(now.memory.buffer).set(new Uint8Array(parent.memory.buffer));
      for (const [name, global] of Object.entries(parent))
        if (global instanceof WebAssembly.Global) now[name].value = global.value;
    }
    expect([result, calls[1], areaOf(now)]).toEqual([expected, calls[0], areaOf(original)]);
  });
  fc.assert(agrees, { seed: Number(process.env.SEED ?? 1), numRuns: 250 * Number(process.env.SCALE ?? 1) });
  expect(unwound).toBeGreaterThan(250);
});

it('leaves alone the code that cannot reach fork, and names what it cannot resume', () => {
  const head = '(import "env" "fork" (func $fork (result i32))) (memory 1) (table funcref (elem $fork))';
  const calm = new Outline(assemble(`(module ${head} (func (param i32) (call_indirect (local.get 0))))`));
  expect(new Outline(withProcessSupport(calm)).open(Section.Code).rest()).toEqual(calm.open(Section.Code).rest());
  const catching = new Outline(assemble(`(module ${head} (func (try (do (drop (call $fork))) (catch_all))))`));
  expect(() => withProcessSupport(catching)).toThrow(/can reach fork uses exceptions/);
});
