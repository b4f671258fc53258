// What a program under the command gets at the edges of its files, and what the user is then told.

import * as fs from 'node:fs';
import { ftok } from 'sysvipc-wasm';
import { run } from 'sysvipc-wasm/run';
import { expect, it } from 'vitest';
import { CLI, runToEnd, scratchFolder, sysvipc } from '../support/command.js';
import { compiler } from '../support/compilers.js';
import { describeUnless, missingForLinux } from '../support/tools.js';
import { assemble } from '../passes/modules.js';

const HEAD = ['errno', 'fcntl', 'poll', 'stdio', 'string', 'sys/shm', 'sys/stat', 'unistd']
  .map((name) => `#include <${name}.h>\n`)
  .join('');

/** A folder with `a.c` and `a.wasm`. */
function built(body) {
  const cwd = scratchFolder();
  fs.writeFileSync(`${cwd}/a.c`, `${HEAD}int main(int argc, char **argv) { ${body} }`);
  expect(compiler(['a.c', '-o', 'a.wasm'], { cwd }).stderr).toBe('');
  return cwd;
}

it('gives ftok any path in a program that the command builds, and still opens none', () => {
  const cwd = built(`for (int i = 1; i < argc; i++) printf("%d ", ftok(argv[i], 65));
    fflush(stdout); return open("a.c", O_RDONLY) >= 0;`);
  fs.mkdirSync(`${cwd}/data`);
  const keyOf = (path) => ftok(fs.statSync(path, { bigint: true }).dev, fs.statSync(path, { bigint: true }).ino, 65);
  expect(sysvipc(['run', '--dir', 'data::/in', 'a.c', '.', '/', 'a.c', '/in', 'none', ''], { cwd })).toEqual({
    status: 0,
    stdout: `${[cwd, '/', `${cwd}/a.c`, `${cwd}/data`].map(keyOf).join(' ')} -1 -1 `,
    stderr: 'sysvipc: a.c: a.c is in no directory that the program was given; add --dir .\n',
  });
  expect(sysvipc(['run', 'a.wasm', '.'], { cwd }).stdout).toBe('-1 ');
});

it('says why an address is refused', () => {
  const cwd = built('return shmat(shmget(0, 1, 0600), (void *)0x50000000, 0) == (void *)-1 && errno == EPERM;');
  expect(sysvipc(['run', 'a.wasm'], { cwd })).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/0x80000000 up/),
  });
});

it("writes a terminal's input to its screen", async () => {
  const program = `${built('return write(0, "seen", 4);')}/a.wasm`;
  let text = '';
  const stdout = (bytes) => void (text += Buffer.from(bytes));
  expect([
    await run([
      { program, stdout, terminal: true },
      { program, stdout },
    ]),
    text,
  ]).toEqual([[4, 255], 'seen']);
});

it('keeps to WASI for a program of another toolchain, and says what it has lost', () => {
  const call = (name, parameters) =>
    `(import "wasi_snapshot_preview1" "${name}" (func $${name} (param ${parameters}) (result i32)))`;
  const cwd = scratchFolder();
  const program = `(module ${call('fd_close', 'i32')} ${call('fd_fdstat_get', 'i32 i32')} ${call('fd_prestat_dir_name', 'i32 i32 i32')}
    (import "wasi_snapshot_preview1" "proc_exit" (func $exit (param i32))) (memory (export "memory") 1)
    (func (export "_start") (call $exit (i32.add (call $fd_prestat_dir_name (i32.const 3) (i32.const 0) (i32.const 0))
      (i32.add (call $fd_close (i32.const 3)) (call $fd_fdstat_get (i32.const 3) (i32.const 0)))))))`;
  fs.writeFileSync(`${cwd}/a.wasm`, assemble(program));
  const [NAMETOOLONG, BADF] = [37, 8];
  expect(sysvipc(['run', '--dir', '.', 'a.wasm'], { cwd })).toMatchObject({
    status: NAMETOOLONG + BADF,
    stderr: expect.stringMatching(/closed the descriptor of its directory/),
  });
});

describeUnless(missingForLinux(), 'on Linux', () => {
  it("advises no directory that would show the host's own objects", () => {
    const cwd = built('fopen("/proc/sysvipc/shm", "r");');
    expect(sysvipc(['run', 'a.wasm'], { cwd }).stderr).toMatch(/^(?!.*--dir).*no \/proc\/sysvipc\/shm/);
  });

  it('polls the end of a pipe as a hang-up', () => {
    const cwd = built(`char text[9]; struct pollfd one = {0, POLLIN};
      while (poll(&one, 1, -1) == 1 && one.revents & POLLIN) printf("%zd ", read(0, text, 9));
      printf("%d", one.revents == POLLHUP);`);
    expect(runToEnd('sh', ['-c', 'echo hi | "$0" "$1" run a.wasm', process.execPath, CLI], { cwd }).stdout).toBe('3 1');
  });

  it('writes to the standard input of a real terminal', () => {
    const cwd = built('return write(0, "seen", 4) != 4;');
    const line = `'${process.execPath}' '${CLI}' run a.wasm`;
    expect(runToEnd('script', ['-qec', line, '/dev/null'], { cwd })).toMatchObject({ status: 0, stdout: 'seen' });
  });

  it('follows a long path, but not through a link that leads out', () => {
    const cwd = built(`struct stat s; for (int i = 1; i < argc; i++) printf("%d", stat(argv[i], &s) == 0);`);
    fs.mkdirSync(`${cwd}/in/a/b/c/d/e`, { recursive: true });
    fs.symlinkSync(cwd, `${cwd}/in/a/b/out`);
    fs.symlinkSync('c', `${cwd}/in/a/b/near`);
    const paths = ['a/b/c/d/e', 'a/b/near/d/e', 'a/b/out/in/a/b', 'a/b/c/x/e'];
    expect(sysvipc(['run', '--dir', 'in::.', 'a.wasm', ...paths], { cwd }).stdout).toBe('1100');
  });
});
