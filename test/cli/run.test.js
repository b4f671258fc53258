import { cpSync, existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createKernel, listSegments } from 'sysvipc-wasm';
import { describe, expect, it } from 'vitest';
import { CLI, launch, runToEnd, scratchFolder, sysvipc } from '../support/command.js';
import { program } from '../support/compilers.js';
import { root } from '../support/tools.js';
import { assemble } from '../passes/modules.js';

describe('the command line', () => {
  it.each([[[]], ...['cc', 'cflags', 'run', 'ipcs', 'ipcmk', 'ipcrm', 'sysctl', 'playground'].map((name) => [[name]])])(
    'has --help: %j',
    (words) => {
      expect(sysvipc(['help', ...words])).toEqual(sysvipc([...words, '--help']));
      expect(sysvipc([...words, '--help'])).toEqual({
        status: 0,
        stdout: expect.stringMatching(`^Usage: sysvipc .*${words.join()}[^]*-h, --help`),
        stderr: '',
      });
    },
  );

  it.each([
    [[], 'a command is missing'],
    [['toString'], "unknown command 'toString'"],
    [['--state=', 'cflags'], '--state needs the name of a file'],
    [['cflags', 'x'], 'unknown argument: x'],
    [['run'], 'a program is missing'],
    [['run', 'a.wasm', ':'], 'a program is missing'],
    [['run', '--uid', '-1', 'a.wasm'], "--uid needs a number from 0 to 4294967294, not '-1'"],
    [['run', '--env', '=x', 'a.wasm'], "--env needs a name, not '=x'"],
    [['run', '--frob', 'a.wasm'], "unrecognized option '--frob'"],
  ])('names what is wrong with %j', (words, cause) => {
    const { status, stderr } = sysvipc(words);
    expect([status, ...stderr.split('\n')]).toEqual([1, `sysvipc: ${cause}`, expect.stringContaining('--help'), '']);
  });

  it.each([
    ['missing', undefined, 127, 'no such file or directory'],
    ['.', undefined, 126, 'illegal operation on a directory'],
    ['text', 'int main() {}', 126, 'malformed module: not a WebAssembly file'],
    ['cut', assemble('(module (func))').slice(0, 12), 126, 'malformed module: unexpected end at byte 10'],
    ['library', assemble('(module)'), 126, 'not a WASI command: it does not export _start'],
    [
      'web',
      assemble('(module (import "env" "f" (func)))'),
      126,
      'it imports env.f, which is not part of WASI preview 1',
    ],
  ])('refuses a file in one line, and starts nothing: %s', (file, content, status, cause) => {
    const cwd = scratchFolder();
    if (content) writeFileSync(`${cwd}/${file}`, content);
    writeFileSync(
      `${cwd}/spin`,
      assemble('(module (memory (export "memory") 1) (func (export "_start") (loop (br 0))))'),
    );
    expect(sysvipc(['run', 'spin', ':', file], { cwd })).toEqual({
      status,
      stdout: '',
      stderr: `sysvipc: ${file}: ${cause}\n`,
    });
  });

  it('prints flags that survive a shell, even from a folder with a space', () => {
    const cwd = `${scratchFolder()}/my project`;
    for (const part of ['dist', 'package.json']) cpSync(root + part, `${cwd}/package/${part}`, { recursive: true });
    symlinkSync(`${root}node_modules`, `${cwd}/node_modules`);
    const cflags = (options) => runToEnd(process.execPath, [`${cwd}/package/dist/cli.js`, 'cflags'], options);
    expect(existsSync(`${cwd}/${cflags({ cwd }).stdout.match(/-isystem (\S+)/)[1]}/sys/shm.h`)).toBe(true);
    expect(cflags()).toMatchObject({ status: 1, stderr: expect.stringContaining('a shell would split') });
  });
});

describe('sysvipc run', () => {
  it('gives each program its own user, arguments, variables and directories', () => {
    const shell = program('shell');
    const folder = scratchFolder();
    writeFileSync(`${folder}/note`, 'a note\n');
    const { stdout } = sysvipc(
      [
        ...['run', '--uid', '7', '--env', 'A=b=c', '--env', 'MINE', '--env', 'UNSET', shell, '--uid', '', 'é'],
        ...[':', '--uid=8', '--gid=9', shell, ':', shell, ':', '--dir', `${folder}::/data`, shell, 'cat', '/data/note'],
        ...[':', shell, 'cat', `${folder}/note`],
      ],
      { env: { MINE: 'yes' } },
    );
    expect(stdout.trim().split('\n').sort()).toEqual([
      'a note',
      'pid 2, user 7:7 [--uid] [] [é] A=b=c MINE=yes',
      'pid 3, user 8:9',
      `pid 4, user ${process.geteuid()}:${process.getegid()}`,
    ]);
    expect(sysvipc(['run', '--dir', `${folder}/note`, shell]).stderr).toMatch(/^sysvipc: --dir .*: not a directory\n$/);
  });

  it('exits with the status of the first program that failed', () => {
    const exits = (...codes) =>
      sysvipc(['run', ...codes.flatMap((code) => [':', program('shell'), 'exit', code]).slice(1)]).status;
    expect([exits('0', '0'), exits('0', '5', '6'), exits('256', '-1')]).toEqual([0, 5, 255]);
  });

  it('traces the calls', () => {
    const { stderr } = sysvipc(['run', '--trace', '--uid', '1', program('errors'), '.']);
    expect(stderr.split('\n')).toEqual(
      expect.arrayContaining([
        '[pid 2] shmget(0x1234, 40961, IPC_CREAT|0640) = 0',
        '[pid 2] shmget(0x1234, 1, IPC_CREAT|IPC_EXCL|000) = -1 EEXIST (File exists)',
        '[pid 2] shmat(0, 0x90000001, SHM_RND) = 0x90000000',
        '[pid 2] shmdt(0x90001000) = -1 EINVAL (Invalid argument)',
        '[pid 2] shmctl(0, IPC_RMID, NULL) = 0',
        '[pid 2] +++ exited with 3 +++',
      ]),
    );
  });

  it('traces semaphores and queues', () => {
    const { stderr } = sysvipc(['run', '--trace', program('waiting'), 'server', ':', program('waiting')]);
    expect(stderr.replace(/0x[0-9a-f]{6,}/g, 'P').split('\n')).toEqual(
      expect.arrayContaining([
        '[pid 2] semop(0, [{0, 1, SEM_UNDO}], 1) = 0',
        '[pid 3] semop(0, [{0, -1, 0}, {0, 1, 0}], 2) = 0',
        '[pid 3] semctl(0, 1, SETVAL, 5) = 0',
        '[pid 3] msgget(0x1234, IPC_CREAT|0600) = 0',
        '[pid 3] msgrcv(0, P, 9, 3, IPC_NOWAIT) = -1 ENOMSG (No message of desired type)',
      ]),
    );
  });

  it("keeps one program's closing and reopening of its streams from the others", () => {
    const cwd = scratchFolder();
    const words = ['run', '--dir', '.', program('shell'), 'redirect', 'log', ':', program('shell'), 'after'];
    expect(sysvipc(words, { cwd })).toEqual({ status: 0, stdout: 'after\n', stderr: 'stderr\n' });
    expect(readFileSync(`${cwd}/log`, 'utf8')).toBe('redirect\n');
  });

  it('polls what a standard stream has been reopened to', () => {
    const script = 'mkfifo fifo; exec 3<>fifo; echo data >&3; mkfifo idle; "$0" "$1" run --dir . "$2" poll fifo <>idle';
    expect(
      runToEnd('sh', ['-c', script, process.execPath, CLI, program('shell')], { cwd: scratchFolder() }).stdout,
    ).toBe('1\n');
  });

  it('loses nothing to a slow reader, and ends with SIGPIPE when the reader has gone', () => {
    const script = '"$0" "$1" run "$2" flood | (sleep 1; head -c 400000 | grep -cx y); echo ${PIPESTATUS[0]}';
    expect(runToEnd('bash', ['-c', script, process.execPath, CLI, program('shell')]).stdout).toBe('200000\n141\n');
  });

  it('saves a whole state when Ctrl-C stops programs in the middle of their calls', async () => {
    const state = `${scratchFolder()}/state`;
    const churn = [program('faults', '-O1'), 'churn'];
    for (let round = 0; round < 6; round++) {
      const command = launch(['--state', state, 'run', ...churn, ':', ...churn, ':', ...churn]);
      await command.says('stdout', /(attached 0\n){3}/);
      command.child.kill('SIGINT');
      expect([await command.ended, command.text.stderr]).toEqual(['SIGINT', '']);
      const kernel = await createKernel({ restore: readFileSync(state) });
      expect([kernel.check(), listSegments(kernel.spawn())]).toMatchObject([[], [{ attachments: 0 }]]);
    }
  });

  it.each([
    ['exit', 0],
    ['readonly', 139],
    ['abort', 134],
    ['spin', 'SIGINT'],
    ['sleep', 'SIGINT'],
    ['read', 'SIGTERM'],
  ])('detaches when a program ends by %s', async (how, ending) => {
    const state = `${scratchFolder()}/state`;
    const command = launch(['--state', state, 'run', program('faults', '-O1'), how]);
    await command.says('stdout', /attached/);
    if (typeof ending === 'string') command.child.kill(ending);
    expect(await command.ended).toBe(ending);
    const kernel = await createKernel({ restore: readFileSync(state) });
    expect([kernel.process(2), kernel.check()]).toEqual([undefined, []]);
    expect(listSegments(kernel.spawn())).toMatchObject([{ lastPid: 2, attachments: 0, detachedAt: expect.any(Date) }]);
  });
});
