import { mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { createKernel, listSegments } from 'sysvipc-wasm';
import { run } from 'sysvipc-wasm/run';
import { describe, expect, it } from 'vitest';
import { launch, scratchFolder, sysvipc } from '../support/command.js';
import { compileForWasi } from '../support/compilers.js';
import { root } from '../support/tools.js';

const roles = () => compileForWasi('test/run/programs/roles.c');

function role(words, more) {
  const heard = { text: '' };
  const note = (bytes) => void (heard.text += Buffer.from(bytes));
  return [{ program: roles(), args: ['roles', ...words.split(' ')], stdout: note, stderr: note, ...more }, heard];
}

async function outputOf(...given) {
  const [program, heard] = role(...given);
  return [...(await run([program])), heard.text];
}

it('keeps the runner out of the core', () => {
  const loaded = new Set(['index.js']);
  for (const file of loaded)
    for (const [, name] of readFileSync(`${root}dist/${file}`, 'utf8').matchAll(/"\.\/(chunk-\w+\.js)"/g))
      loaded.add(name);
  const hasRunner = (file) => /sigsuspend/.test(readFileSync(`${root}dist/${file}`, 'utf8'));
  expect([...loaded].filter(hasRunner)).toEqual([]);
  expect(readdirSync(`${root}dist`).filter((file) => file.endsWith('.js') && hasRunner(file))).not.toEqual([]);
});

it.each([
  [['a'], /programs must be an array/],
  [[[{ program: 5 }]], /must be an ArrayBuffer/],
  [[[{ program: 'a', stdot: 1 }]], /stdot/],
  [[[{ program: 'a', uid: -1 }]], /uid/],
  [[[{ program: 'missing.wasm' }]], /ENOENT/],
  [
    [[{ program: Buffer.from('<!doctype html>') }]],
    /^programs\[0\]: .*not a WebAssembly file; it starts with "<!doctype html>"/,
  ],
  [[[], { kernel: {} }], /kernel must be a Kernel/],
])('names what is wrong with %j', (args, cause) => expect(run(...args)).rejects.toThrow(cause));

describe('run', () => {
  it('starts a client after its server, every time, and checks who may signal', async () => {
    const kernel = await createKernel();
    for (let round = 0; round < 8; round++) {
      const [[server, served], [client]] = [role('server'), role('client')];
      expect([await run([server, client], { kernel }), served.text]).toEqual([[0, 0], 'serving\ncleaned up after 2\n']);
    }
    let listening;
    const ready = new Promise((resolve) => (listening = resolve));
    const serving = run([role('server', { stdout: () => listening() })[0]], { kernel });
    await ready;
    const [stranger, refused] = role('client', { uid: 5 });
    expect([await run([stranger], { kernel }), refused.text]).toEqual([[0], 'kill: EPERM\n']);
    expect([await run([role('client')[0]], { kernel }), await serving]).toEqual([[0], [0]]);
    expect([listSegments(kernel.spawn()), kernel.check()]).toEqual([[], []]);
  });

  it('takes bytes or a URL, and input as text or as it comes', async () => {
    const text = 'é'.repeat(30_000);
    expect(await outputOf('echo', { program: readFileSync(roles()), stdin: text })).toEqual([
      0,
      expect.stringMatching(/^.{30000,}$/),
    ]);
    const stdin = (async function* () {
      yield* ['a', '', Buffer.from('b')];
    })();
    expect(await outputOf('echo', { program: pathToFileURL(roles()), stdin })).toEqual([0, 'ab']);
  });

  it('shows a prompt on a terminal before it waits for the answer', async () => {
    const [program, heard] = role('ask', { terminal: true });
    program.stdin = (async function* () {
      yield heard.text || '!';
    })();
    expect([await run([program]), heard.text]).toEqual([[0], 'name? n\n']);
  });

  it.each([true, false])(
    'runs a handler before or after the printf that it meets, not inside: terminal %s',
    async (terminal) => {
      const [status, text] = await outputOf('printing', { terminal });
      expect([status, text.split('\n').sort()]).toEqual([0, ['', 'first', 'ignoring 10', 'printing once']]);
    },
  );

  it('interrupts a read', async () => {
    const stdin = { [Symbol.asyncIterator]: () => ({ next: () => new Promise(() => {}) }) };
    expect(await outputOf('read', { stdin })).toEqual([0, 'ignoring 14\nread: EINTR\n']);
  });

  it('kills the programs when it is aborted, or when a callback throws', async () => {
    const [kernel, controller] = [await createKernel(), new AbortController()];
    const [server] = role('server', { stdout: () => controller.abort() });
    expect(await run([server], { kernel, signal: controller.signal })).toEqual([137]);
    await expect(run([{ ...server, stdout: () => JSON.parse('{') }], { kernel })).rejects.toThrow(SyntaxError);
    expect([listSegments(kernel.spawn()), kernel.check()]).toMatchObject([[{ attachments: 0 }], []]);
  });

  it.each([
    [() => Promise.reject(new RangeError('no more')), /no more/],
    [async () => ({ done: false, value: 5 }), /each chunk of stdin must be/],
    [async () => ({ done: false }), /each chunk of stdin must be/],
  ])('takes no failure of the input for its end: %#', async (next, cause) => {
    await expect(outputOf('echo', { stdin: { [Symbol.asyncIterator]: () => ({ next }) } })).rejects.toThrow(cause);
  });

  it('refuses the 129th process', async () => {
    expect(await outputOf('crowd')).toEqual([137, '127, then EAGAIN\n']);
  });

  it('has the small calls', async () => {
    const [status, text] = await outputOf('small');
    expect([status, text]).toEqual([
      0,
      expect.stringMatching(
        /^me: user1000\nsysvipc: roles: \/etc is in no directory .* dirs: \[.\/etc.\].*\nroot, idle 1, key -1\n$/,
      ),
    ]);
  });

  it('works on files, and opens none outside its directories', async () => {
    const folder = scratchFolder();
    mkdirSync(`${folder}/in`);
    for (const [name, target] of Object.entries({ up: '..', far: `${folder}/x`, near: `${folder}/in/y`, loop: 'loop' }))
      symlinkSync(target, `${folder}/in/${name}`);
    const dirs = { d: `${folder}/in` };
    expect(await outputOf('open d/../x d/up/x d/far d/loop d/near d/z', { dirs })).toEqual([0, '0\n0\n0\n0\n1\n1\n']);
    expect(readdirSync(folder)).toEqual(['in']);
    expect(await outputOf('files', { dirs })).toEqual([0, 'b 3 2 1\nok\nENOENT\n']);
  });

  it('gives Ctrl-C to a handler, and stops everything at the second', async () => {
    for (const [name, ending] of [
      ['server', 0],
      ['stubborn', 'SIGINT'],
    ]) {
      const command = launch(['run', roles(), name]);
      await command.says('stdout', /serving/);
      command.child.kill('SIGINT');
      await command.says('stdout', / 2\n/);
      if (ending) await command.says('stderr', /Ctrl-C again/);
      if (ending) command.child.kill('SIGINT');
      expect(await command.ended).toBe(ending);
    }
    expect(sysvipc(['run', roles(), 'echo'], { input: 'piped' }).stdout).toBe('piped');
  });
});
