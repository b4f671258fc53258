// The WASI runtimes from npm that docs/wasi.md lists, each with the lines that it gives for them.

import { WASI as Runno } from '@runno/wasi';
import { WASI as Tybys } from '@tybys/wasm-util';
import wasmer from '@wasmer/wasi';
import { readFileSync } from 'node:fs';
import { createKernel } from 'sysvipc-wasm';
import { compile, instantiate } from 'sysvipc-wasm/wasi';
import { useAll, WASI as Uwasi } from 'uwasi';
import { expect, it } from 'vitest';
import { compileForWasi } from '../support/compilers.js';

/** Each runs a program as `process`, and gives what that prints to `print`. */
const RUNTIMES = {
  async '@runno/wasi'(process, bytes, args, print) {
    const wasi = new Runno({ args, stdout: print });
    const module = await compile(bytes);
    wasi.start({ module, instance: await instantiate(process, module, wasi.getImportObject()) });
  },
  async '@tybys/wasm-util'(process, bytes, args, print) {
    const wasi = new Tybys({ version: 'preview1', args, returnOnExit: true, print: (line) => print(`${line}\n`) });
    wasi.start(await instantiate(process, bytes, wasi.getImportObject()));
  },
  async uwasi(process, bytes, args, print) {
    const wasi = new Uwasi({ args, features: [useAll({ stdout: print })] });
    wasi.start(await instantiate(process, bytes, { wasi_snapshot_preview1: wasi.wasiImport }));
  },
  async '@wasmer/wasi'(process, bytes, args, print) {
    await wasmer.init();
    const wasi = new wasmer.WASI({ args, env: {} });
    const module = await compile(bytes);
    wasi.start(await instantiate(process, module, wasi.getImports(module)));
    print(wasi.getStdoutString());
  },
};

it.each(Object.keys(RUNTIMES))('%s prints from a segment that another process has written', async (name) => {
  const [kernel, bytes] = [await createKernel(), readFileSync(compileForWasi('examples/hello.c', '-O2'))];
  let printed = '';
  for (const args of [['hello', `from ${name}`], ['hello']])
    await RUNTIMES[name](kernel.spawn({ abi: 'wasm32' }), bytes, args, (text) => (printed += text));
  expect(printed).toBe(`from ${name}\n`);
});
