// Programs that Emscripten built, in Node and in a page, beside the same C on Linux.

import { build } from 'esbuild';
import { chmodSync, copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { createKernel } from 'sysvipc-wasm';
import { connect } from 'sysvipc-wasm/emscripten';
import { describe, expect, it } from 'vitest';
import { filesIn, missingChromium, openInChromium, reportFrom } from '../support/browser.js';
import { runToEnd, scratchFolder } from '../support/command.js';
import { compileForWasi } from '../support/compilers.js';
import { emcc, missingEmscripten } from '../support/emscripten.js';
import { compile, describeUnless, missingForLinux, root } from '../support/tools.js';

const CLEAN = { attachments: 0, exited: true };
const THREADS = ['test/emscripten/threads.c', '-O2 -pthread -sPTHREAD_POOL_SIZE=3 -sPROXY_TO_PTHREAD'];
const OWN_SCRIPT = ['test/emscripten/own-script.c', '-O1'];

function start(script, settings = {}) {
  const { stdout, stderr } = runToEnd(process.execPath, [
    `${root}test/emscripten/start.js`,
    script,
    JSON.stringify(settings),
  ]);
  const report = stderr.split('\n').findLast((line) => line.startsWith('{'));
  return { stdout, ...(report ? JSON.parse(report) : { stderr }) };
}

function onLinux(source, args = [], definitions = []) {
  const cwd = scratchFolder();
  chmodSync(cwd, 0o777);
  copyFileSync(compile(source, basename(source, '.c'), ...definitions), `${cwd}/program`);
  const user = ['setpriv', '--reuid=4242', '--regid=4242', '--clear-groups'];
  const { stdout, status } = runToEnd(
    'unshare',
    ['-im', 'sh', '-c', 'mount -t tmpfs none /dev/shm; exec "$@"', 'sh', ...user, './program', ...args],
    { cwd },
  );
  return { stdout, status };
}

describeUnless(missingEmscripten || missingForLinux(), 'Emscripten programs beside Linux', () => {
  it.each([
    ['test/wasi/programs/errors.c', '-O0', ['.']],
    ['test/wasi/programs/errors.c', '-O3', ['.']],
    ['test/emscripten/library.c', '-O0', []],
    ['test/emscripten/library.c', '-O3', []],
    ['test/run/programs/objects.c', '-O0 -DALONE', []],
    ['test/run/programs/objects.c', '-O3 -DALONE', []],
    ['test/emscripten/churn.c', THREADS[1], []],
    ['test/emscripten/threads.c', '-O0 -pthread -sPTHREAD_POOL_SIZE=2', []],
    ['test/emscripten/threads.c', '-O3 -pthread -sPTHREAD_POOL_SIZE=2', []],
  ])('say the same: %s %s', (source, flags, args) => {
    // A key from ftok depends on the file system.
    const keyless = (outcome) => ({ ...outcome, stdout: outcome.stdout.replace(/^78\w{6}$/m, '78') });
    expect(keyless(start(emcc(source, flags), { args, isProxied: flags.includes('PROXY') }))).toEqual({
      ...keyless(onLinux(source, args, flags.match(/-D\w+/g) ?? [])),
      ...CLEAN,
    });
  });

  it('wait for a WASI program on semaphores and queues, and share a segment with it', () => {
    const source = 'test/wasi/programs/waiting.c';
    const cwd = scratchFolder();
    chmodSync(cwd, 0o777);
    copyFileSync(compile(source, 'waiting'), `${cwd}/program`);
    const linux = runToEnd(
      'unshare',
      ['-i', 'setpriv', '--reuid=4242', 'sh', '-c', './program server & ./program; wait'],
      { cwd },
    );
    expect(start(emcc(source, '-O2'), { beside: [compileForWasi(source, '-O0'), 'server'] })).toMatchObject({
      stdout: linux.stdout,
      status: 0,
      ...CLEAN,
    });
  });
});

describeUnless(missingEmscripten, 'connect', () => {
  it.each([
    [[], { status: 0 }],
    [['exit'], { status: 5 }],
    [['fault'], { error: expect.stringMatching(/^SIGSEGV: .*cannot write/) }],
    [['abort'], { error: expect.stringMatching(/Aborted/) }],
  ])("ends the process with the program, and serves the user's own JavaScript: %s", (args, outcome) => {
    expect(start(emcc(...OWN_SCRIPT), { args })).toEqual({ stdout: 'QUIET\n', ...outcome, ...CLEAN });
  });

  it.each([
    [{ program: 'no such file' }, /^ENOENT/],
    [{ program: `${root}package.json` }, /not a WebAssembly file/],
    [{ stubs: { nothing: 'shmget' } }, /no function "nothing"/],
    [{ stubs: { malloc: 'shmget' } }, /does not have the type of shmget/],
    [{ stubs: { malloc: 'fork' } }, /stubs.malloc must be/],
  ])("rejects the factory's promise: %j", (settings, cause) => {
    expect(start(emcc(...OWN_SCRIPT), settings)).toEqual({ stdout: '', error: expect.stringMatching(cause), ...CLEAN });
  });

  it('connects stand-ins, with their errno, in a binary that was built without our flags', () => {
    const names = ['shmget', 'shmat', 'semget', 'semctl'];
    const script = emcc(
      'test/emscripten/stand-ins.c',
      `-O1 -sEXPORTED_FUNCTIONS=_main,${names.map((name) => `_my_${name}`)}`,
      [],
    );
    const stubs = Object.fromEntries(names.map((name) => [`my_${name}`, name]));
    expect(start(script, { stubs })).toMatchObject({ stdout: '1 42\n1 42\n', attachments: 1, exited: false });
  });
});

describe("connect, in the shapes of newer Emscriptens' factories", () => {
  const take = ({ exports }) => exports;
  it.each([
    [
      'an asynchronous receiver',
      (link) => new Promise((resolve) => link({}, (instance) => resolve((async () => take(instance))()))),
    ],
    ['a plain receiver', (link) => new Promise((resolve) => link({}, (instance) => resolve(take(instance))))],
  ])('rejects with the cause: %s', async (_, factory) => {
    const { instantiateWasm } = connect((await createKernel()).spawn({ abi: 'wasm32' }), Uint8Array.of(1, 2, 3, 4));
    await expect(factory(instantiateWasm)).rejects.toThrow('not a WebAssembly file');
  });
});

describeUnless(missingEmscripten || missingChromium, 'Emscripten in a page', () => {
  async function inPage(script, args) {
    const app = scratchFolder();
    for (const name of readdirSync(dirname(script)).filter((file) => file.includes('.')))
      copyFileSync(`${dirname(script)}/${name}`, `${app}/${name}`);
    const contents = `import { createKernel } from 'sysvipc-wasm';
      import { connect } from 'sysvipc-wasm/emscripten';
      const [kernel, lines] = [await createKernel(), []];
      const self = kernel.spawn({ abi: 'wasm32' });
      const report = (outcome) => fetch('/report', { method: 'POST', body: JSON.stringify({ ...outcome, lines, exited: !kernel.process(self.pid) }) });
      const options = { arguments: ${JSON.stringify(args)}, print: (line) => lines.push(line), onExit: (status) => report({ status }) };
      create({ ...connect(self, '${basename(script, '.js')}.wasm'), ...options }).catch(({ code }) => report({ code }));`;
    await build({ stdin: { contents, resolveDir: root }, bundle: true, format: 'esm', outfile: `${app}/main.js` });
    writeFileSync(
      `${app}/index.html`,
      `<script src="${basename(script)}"></script>${readFileSync(`${root}test/browser/app/index.html`)}`,
    );
    return reportFrom(openInChromium, filesIn(app));
  }

  it('gives the clear error for a call that would put the main thread to sleep', async () => {
    expect(await inPage(emcc(...OWN_SCRIPT), ['sleep'])).toEqual({
      code: 'ERR_CANNOT_BLOCK',
      lines: ['QUIET'],
      exited: true,
    });
  });

  it('runs threads', async () => {
    const { lines, ...rest } = await inPage(emcc(...THREADS), []);
    expect([lines.at(-1), rest]).toEqual(['4000 1 5 1 attached by a thread', { status: 0, exited: true }]);
  });
});
