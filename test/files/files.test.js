import * as fs from 'node:fs';
import { run } from 'sysvipc-wasm/run';
import { describe, expect, it } from 'vitest';
import { CLI, runToEnd, scratchFolder, sysvipc } from '../support/command.js';
import { compileForWasi } from '../support/compilers.js';
import { compile, describeUnless, missingForLinux } from '../support/tools.js';

const [SEED, SCALE] = [process.env.SEED ?? '1', Number(process.env.SCALE ?? 1)];
const cases = () => compileForWasi('test/files/cases.c');

async function linesOf(program, args, more, options) {
  const chunks = [];
  const note = (bytes) => void chunks.push(bytes);
  const [status] = await run([{ program, args: ['a', ...args], stdout: note, stderr: note, ...more }], options);
  return [...Buffer.concat(chunks).toString('latin1').trimEnd().split('\n'), status];
}

const BACKENDS = [
  ['a directory of the host', (program, args) => linesOf(program, args, { dirs: { '.': scratchFolder() } })],
  ['memory', (program, args) => linesOf(program, args, {}, { files: new Map() })],
];

const linesFrom = ({ stdout, status }) => [...stdout.trimEnd().split('\n'), status];

function underNodeWasi(program, args) {
  const script = `const [, file, ...args] = process.argv;
    const wasi = new (require('node:wasi').WASI)({ version: 'preview1', args: ['a', ...args], preopens: { '.': '.' } });
    wasi.start(new WebAssembly.Instance(new WebAssembly.Module(fs.readFileSync(file)), wasi.getImportObject()));`;
  const options = { cwd: scratchFolder(), encoding: 'latin1', maxBuffer: 1 << 30 };
  // Into a file, since node:wasi gives up when a pipe is full.
  return linesFrom(
    runToEnd('sh', ['-c', '"$0" "$@" >out && cat out', process.execPath, '-e', script, program, ...args], options),
  );
}

function expectSame(lines, expected) {
  const at = expected.findIndex((line, i) => line !== lines[i]);
  const around = (all) => (at < 0 ? [] : all.slice(Math.max(at - 5, 0), at + 1));
  expect([around(lines), lines.length]).toEqual([around(expected), expected.length]);
  expect(expected.length).toBeGreaterThan(1000);
}

describeUnless(missingForLinux(), 'random file calls', () => {
  it.each(BACKENDS)('give what they give on Linux, in %s', async (_, here) => {
    const [source, args] = ['test/files/random-calls.c', [SEED, `${80 * SCALE}`]];
    const options = { cwd: scratchFolder(), encoding: 'latin1', maxBuffer: 1 << 30 };
    expectSame(
      await here(compileForWasi(source), args),
      linesFrom(runToEnd(compile(source, 'random-calls'), args, options)),
    );
  });
});

describe('files', () => {
  describe.each(BACKENDS)('in %s', (_, here) => {
    it.each([
      ['random-calls', [SEED, `${30 * SCALE}`, 'plain']],
      ['rights', []],
    ])('answer as those of node:wasi do: %s', async (name, args) => {
      const program = compileForWasi(`test/files/${name}.c`);
      expectSame(await here(program, args), underNodeWasi(program, args));
    });

    it('follow a directory that is moved, and not its old name', async () => {
      expect(await here(cases(), ['moved'])).toEqual(['ok ok', 'ENOENT', 0]);
    });

    it('can be open 3,000 times', async () => {
      expect(await here(cases(), ['many', '.'])).toEqual(['3000', 0]);
    });
  });

  it('are never reached outside a directory, whatever two processes do', async () => {
    for (let seed = Number(SEED); seed < Number(SEED) + 4 * SCALE; seed++) {
      const folder = scratchFolder();
      for (const name of ['in', 'out']) fs.mkdirSync(`${folder}/${name}`);
      for (const name of ['secret', 'out/secret']) fs.writeFileSync(`${folder}/${name}`, 'outside');
      fs.symlinkSync(`${folder}/out`, `${folder}/in/out`);
      const outside = () =>
        ['.', 'out', 'secret', 'out/secret'].map((name) => fs.statSync(`${folder}/${name}`).ctimeMs);
      const [before, dirs] = [outside(), { '.': `${folder}/in` }];
      expect((await linesOf(compileForWasi('test/files/escape.c'), [`${seed}`], { dirs })).at(-1)).toBe(0);
      expect(outside()).toEqual(before);
    }
  });

  it('follow an absolute link that stays inside, by either name', async () => {
    const folder = scratchFolder();
    fs.mkdirSync(`${folder}/real/sub`, { recursive: true });
    for (const name of ['real/sub/note', 'secret']) fs.writeFileSync(`${folder}/${name}`, name);
    fs.symlinkSync(`${folder}/real/sub`, `${folder}/alias`);
    const targets = [
      '/data/sub/note',
      `${folder}/alias/note`,
      `${folder}/secret`,
      '/data/../secret',
      `${folder}/real/../secret`,
    ];
    targets.forEach((target, i) => fs.symlinkSync(target, `${folder}/real/${i}`));
    const lines = await linesOf(cases(), ['cat', ...targets.map((_, i) => `/data/${i}`)], {
      dirs: { '/data': `${folder}/real` },
    });
    expect(lines).toEqual(['real/sub/note', 'real/sub/note', 0]);
  });

  it('in memory come from a map, and go back to it', async () => {
    const given = Uint8Array.from(Buffer.from('given'));
    const files = new Map([
      ['/in/é', given],
      ['/empty/', new Uint8Array(0)],
      ['/odd\udcff', given],
    ]);
    const programs = [
      ['create', 'in/é', '/tmp/new', 'empty/x'],
      ['key', '.'],
    ];
    const statuses = await run(
      programs.map((args) => ({ program: cases(), args: ['a', ...args], stdout() {} })),
      { files },
    );
    const texts = Object.fromEntries([...files].map(([path, bytes]) => [path, `${Buffer.from(bytes)}`]));
    expect([statuses, `${Buffer.from(given)}`, texts]).toEqual([
      [0, 0],
      'given',
      { '/in/é': 'maden', '/tmp/new': 'made', '/empty/': '', '/empty/x': 'made', '/odd\udcff': 'given' },
    ]);
  });

  it('in memory are limited, and take room until they are closed', async () => {
    expect(await linesOf(cases(), ['fill'], {}, { files: new Map() })).toEqual(['255 MiB 1 1', '-1', '0', 0]);
  });

  it.each([
    [{}, /files must be a Map/],
    [new Map([['a', new Uint8Array(0)]]), /each path in files must be absolute/],
    [new Map([['/a/../b', new Uint8Array(0)]]), /each path in files must be absolute/],
    [new Map([['/a', 'text']]), /content of \/a in files must be a Uint8Array/],
    [new Map(['/a', '/a/b'].map((path) => [path, new Uint8Array(0)])), /both a file and a directory/],
    [new Map([['/a', new Uint8Array(257 << 20)]]), /at most 256 MiB/],
  ])('in memory name what is wrong: %#', (files, cause) => expect(run([], { files })).rejects.toThrow(cause));

  it.each([
    [[], ['create', 'log.txt'], /: log.txt is in no directory .*; add --dir \.\n$/],
    [['--dir', '.::/data'], ['create', 'log.txt', 'log.txt'], /^[^\n]*add --dir \.\n$/],
    [['--dir', '.'], ['key', '/tmp'], /if it meant \/tmp, .*; add --dir \/tmp\n$/],
    [['--dir', '.'], ['cat', 'missing'], /^$/],
  ])('that were not given are explained: %j %j', (options, args, hint) => {
    expect(sysvipc(['run', ...options, cases(), ...args], { cwd: scratchFolder() }).stderr).toMatch(hint);
  });
});

for (const state of ['', '--state state']) {
  describeUnless(missingForLinux(), `the standard streams ${state ? 'in' : 'without'} a keeper`, () => {
    const shell = (script) =>
      runToEnd(
        'bash',
        [
          '-c',
          `run() { "$0" '${CLI}' ${state} run --dir . '${cases()}' "$@"; }; exec 2>&1; ${script}`,
          process.execPath,
        ],
        {
          cwd: scratchFolder(),
        },
      ).stdout;

    it.each([
      ['printf abcdef | (run two; cat)', 'ab|\ncdef'],
      ['printf abcdef >f; (run two; cat) <f', 'ab|\ncdef'],
      ['printf abcdef >f; (run getchar; cat) <f', 'a|\nbcdef'],
      ['(sleep 0.5; printf abc) | (run poll; cat)', '1|\nabc'],
      ['(printf 12; run seek; printf x) >f; cat f', '11xello'],
      ['echo old text >f; run unappend >>f; cat f', 'new\ntext\n'],
      ['head -c 2000000 /dev/zero >f; run sizes <f | wc -c', '1048576 1048576\n1048576\n'],
      ['run full >/dev/full', '1\n'],
      ['umask 027; run create a; stat -c %a a', '1\n640\n'],
      ['mkfifo f; run fifo f; echo $?', 'EINTR\nEINTR\nEINTR\n65536\nEINTR\nmet\nwriter: exit 0\n142\n'],
    ])('behave as on Linux: %s', (script, expected) => expect(shell(script)).toBe(expected));
  });
}
