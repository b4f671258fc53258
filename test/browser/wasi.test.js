// C programs in Chromium's workers, on @bjorn3/browser_wasi_shim.

import binaryen from 'assemblyscript/binaryen';
import { build } from 'esbuild';
import { copyFileSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { filesIn, missingChromium, openInChromium, reportFrom } from '../support/browser.js';
import { scratchFolder, sysvipc } from '../support/command.js';
import { compileForWasi, program } from '../support/compilers.js';
import { describeUnless, root } from '../support/tools.js';

/** What Node 20 cannot run, nor wabt assemble: try_table, exnref, typed references and relaxed SIMD. */
const NEW_INSTRUCTIONS = `(module (memory 1) (tag $oops (param i32))
  (type $bump (func (param i32) (result i32)))
  (global $chosen (ref $bump) (ref.func $bump))
  (func $bump (type $bump) (param i32) (result i32)
    (i32.store (local.get 0) (i32.const 41))
    (v128.store (local.get 0) (i8x16.relaxed_swizzle (v128.load (local.get 0)) (v128.const i32x4 0x01010100 0 0 0)))
    (throw $oops (i32.load (local.get 0))))
  (func (export "run") (param i32) (result i32) (local $f (ref null $bump))
    (local.set $f (global.get $chosen))
    (i32.add (i32.const 1) (block $caught (result i32)
      (try_table (result i32) (catch $oops $caught)
        (throw_ref (block $any (result exnref)
          (try_table (catch_all_ref $any) (drop (call_ref $bump (local.get 0) (ref.as_non_null (local.get $f)))))
          (unreachable))))))))`;

function assembleNew() {
  const { ExceptionHandling, GC, ReferenceTypes, RelaxedSIMD, SIMD128 } = binaryen.Features;
  const module = binaryen.parseText(NEW_INSTRUCTIONS);
  module.setFeatures(ExceptionHandling | GC | ReferenceTypes | RelaxedSIMD | SIMD128);
  return module.emitBinary();
}

describeUnless(missingChromium, 'WASI in Chromium', () => {
  it('runs programs side by side, with pointers into segments and with faults', async () => {
    const app = scratchFolder();
    const source = `${root}test/browser/wasi-app`;
    await build({
      entryPoints: [`${source}/main.js`, `${source}/worker.js`],
      bundle: true,
      format: 'esm',
      outdir: app,
    });
    copyFileSync(`${root}test/browser/app/index.html`, `${app}/index.html`);
    for (const name of ['producer', 'consumer'])
      copyFileSync(compileForWasi(`examples/ring/${name}.c`), `${app}/${name}.wasm`);
    for (const name of ['pointers', 'faults']) copyFileSync(program(name, '-O1'), `${app}/${name}.wasm`);
    writeFileSync(`${app}/new.wasm`, assembleNew());

    const inNode = (...words) =>
      sysvipc(['run', ...words], { cwd: app, input: 'typed' })
        .stdout.trim()
        .split('\n');
    const report = await reportFrom(openInChromium, filesIn(app));
    expect(report).toMatchObject({
      ring: [[0], [...inNode('producer.wasm', '300000', ':', 'consumer.wasm'), 0]],
      fault: [['attached 0', 'segmentation fault: cannot write address 0x90000005']],
      newInstructions: [42, 42, 41, 'SIGSEGV'],
    });
    // The shim has no symbolic links.
    const common = (lines) => lines.filter((line) => !/link|^file|^\.+$/.test(line));
    expect(common(report.pointers[0])).toEqual([...common(inNode('--dir', '.', 'pointers.wasm', '.')), 0]);
  });
});
