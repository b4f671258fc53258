// Programs that Emscripten built, in Node and in a page, beside the same C on Linux.

import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, cpSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname } from 'node:path';
import { createKernel } from 'sysvipc-wasm';
import { connect } from 'sysvipc-wasm/emscripten';
import { describe, expect, it } from 'vitest';
import { missingChromium } from '../support/browser.js';
import { runToEnd, scratchFolder } from '../support/command.js';
import { cflags, compileForWasi } from '../support/compilers.js';
import { CLEAN, emcc, EMCC_OPTIONS, inPage, missingEmscripten, startInNode as start } from '../support/emscripten.js';
import { compile, describeUnless, missingForLinux, root } from '../support/tools.js';

/** LEVELS="-O0 -O1 -O2 -O3 -Os" tries them all. */
const LEVELS = (process.env.LEVELS ?? '-O0 -O3').split(' ');
const THREADS = ['test/emscripten/threads.c', '-O2 -pthread -sPTHREAD_POOL_SIZE=3 -sPROXY_TO_PTHREAD'];
const OWN_SCRIPT = ['test/emscripten/own-script.c', '-O1'];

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
    ...LEVELS.flatMap((level) => [
      ['test/wasi/programs/errors.c', level, ['.']],
      ['test/emscripten/library.c', level, []],
      ['test/run/programs/objects.c', `${level} -DALONE`, []],
      ['test/emscripten/threads.c', `${level} -pthread -sPTHREAD_POOL_SIZE=2`, []],
    ]),
    ['test/emscripten/churn.c', THREADS[1], []],
  ])('say the same: %s %s', (source, flags, args) => {
    // A key from ftok depends on the file system.
    const keyless = (outcome) => ({ ...outcome, stdout: outcome.stdout.replace(/^78\w{6}$/m, '78') });
    expect(keyless(start(emcc(source, flags), { args, hasThreads: flags.includes('-pthread') }))).toEqual({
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

  it.each([[[]], [['-pthread']]])('takes our flags in separate steps, with warnings as errors: %s', (more) => {
    const cwd = scratchFolder();
    const flags = [...cflags('--emscripten'), '-Werror', LEVELS.at(-1), ...more];
    execFileSync('emcc', ['-c', `${root}examples/machine.c`, ...flags], { ...EMCC_OPTIONS, cwd });
    execFileSync('emcc', [...flags, 'machine.o', '-sMODULARIZE', '-sEXPORT_NAME=create', '-o', 'a.js'], {
      ...EMCC_OPTIONS,
      cwd,
    });
    expect(start(`${cwd}/a.js`, { hasThreads: true })).toMatchObject({
      stdout: expect.stringContaining('1234'),
      status: 0,
      ...CLEAN,
    });
  });

  it.each([
    ['PThread.loadWasmModuleToWorker;', 'PThread.renamed;', 'it has no PThread.loadWasmModuleToWorker'],
    ['instanceof WebAssembly.Module;', 'instanceof Date;', "a worker's first message has no module"],
  ])('says so if threads start in a way that it does not know: %s', (known, unknown, complaint) => {
    const [script, folder] = [emcc('test/emscripten/threads.c', '-O0 -pthread -sPTHREAD_POOL_SIZE=2'), scratchFolder()];
    cpSync(dirname(script), folder, { recursive: true });
    writeFileSync(`${folder}/threads.js`, readFileSync(script, 'utf8').replace(known, unknown));
    expect(JSON.stringify(start(`${folder}/threads.js`))).toContain(`starts threads: ${complaint}`);
  });

  it.each([
    ['later', '', []],
    ['with the program', '', ['side.wasm']],
    ['for a thread', '-pthread -Wno-experimental ', ['side.wasm']],
  ])('rewrites a library that is loaded %s', (_, threads, dynamicLibraries) => {
    const side = emcc('test/emscripten/side.c', `${threads}-O1 -sSIDE_MODULE`);
    const pool = threads && ' -sPTHREAD_POOL_SIZE=1';
    const kept = '-sMAIN_MODULE=2 -sEXPORTED_FUNCTIONS=_main,_strlen,___errno_location';
    const script = emcc('test/emscripten/loader.c', `${threads}-O1 ${kept} --embed-file ${side}@side.wasm${pool}`);
    copyFileSync(side, `${dirname(script)}/side.wasm`);
    expect(start(script, { args: ['side.wasm'], dynamicLibraries, hasThreads: true }, dirname(script))).toEqual({
      stdout: '5 QUIET\n',
      status: 0,
      ...CLEAN,
    });
  });

  it('rewrites a binary that imports none of our calls, if it is asked to', async () => {
    const script = emcc('test/emscripten/published.c', '-O1', []);
    const process = (await createKernel()).spawn({ abi: 'wasm32' });
    const address = process.shmat(process.shmget(0, 9, 0o600));
    process.write(address, Buffer.from('hello'));
    const load = (options) =>
      createRequire(import.meta.url)(script)({ ...connect(process, script.replace(/js$/, 'wasm'), options) });
    expect((await load({ rewrite: true }))._measure(address)).toBe(5);
    await expect(load({}).then((module) => module._measure(address))).rejects.toThrow('out of bounds');
  });

  it('connects stand-ins, with their errno, in a binary that was built without our flags', () => {
    const names = ['shmget', 'shmat', 'semget', 'semctl'];
    const script = emcc(
      'test/emscripten/stand-ins.c',
      `-O1 -sEXPORTED_FUNCTIONS=_main,___errno_location,${names.map((name) => `_my_${name}`)}`,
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
