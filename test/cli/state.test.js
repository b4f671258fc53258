import * as fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { CLI, ENVIRONMENT, launch, runToEnd, scratchFolder, sysvipc } from '../support/command.js';
import { program } from '../support/compilers.js';
import { describeUnless, missingForLinux, root } from '../support/tools.js';

function newState() {
  const folder = scratchFolder();
  const file = `${folder}/my state`;
  const on = (...words) => sysvipc(['--state', file, ...words]);
  return { folder, file, on, sizes: () => JSON.parse(on('ipcs', '--json').stdout).segments.map(({ size }) => size) };
}

describe('the state file', () => {
  it('keeps segments between commands, privately, and only when it is named', () => {
    const { folder, file, on, sizes } = newState();
    expect([sizes(), fs.readdirSync(folder)]).toEqual([[], []]);
    on('ipcmk', '-M1');
    fs.chmodSync(file, 0o666);
    sysvipc(['ipcmk', '-M2'], { env: { SYSVIPC_STATE: file } });
    sysvipc(['ipcmk', '-M3']);
    sysvipc(['--state', file, 'ipcmk', '-M4'], { env: { SYSVIPC_STATE: `${folder}/other` } });
    expect([sizes(), fs.statSync(file).mode & 0o777, fs.readdirSync(folder)]).toEqual([[1, 2, 4], 0o600, ['my state']]);
  });

  it('is written through a symbolic link', () => {
    const { folder, file, on, sizes } = newState();
    fs.symlinkSync('target', file);
    for (const size of '12') on('ipcmk', '-M', size);
    expect([sizes(), fs.readlinkSync(file), fs.readdirSync(folder)]).toEqual([
      [1, 2],
      'target',
      ['my state', 'target'],
    ]);
  });

  it('is found as the system finds it, when `..` follows a link', () => {
    const cwd = scratchFolder();
    fs.mkdirSync(`${cwd}/real/bin`, { recursive: true });
    fs.symlinkSync('real/bin', `${cwd}/link`);
    fs.symlinkSync('link/../t', `${cwd}/dangling`);
    fs.writeFileSync(`${cwd}/s`, 'mine');
    for (const file of ['link/../s', 'link/../s', 'dangling'])
      expect(sysvipc(['--state', file, 'ipcmk', '-M1'], { cwd }).status).toBe(0);
    expect([fs.readFileSync(`${cwd}/s`, 'utf8'), fs.readdirSync(`${cwd}/real`)]).toEqual(['mine', ['bin', 's', 't']]);
  });

  it('is left alone by a command that changes nothing, or is misused', () => {
    const { file, on, sizes } = newState();
    on('ipcmk', '-M1');
    const { ino, mtimeMs } = fs.statSync(file);
    expect(on('ipcrm', '--all=')).toEqual({ status: 1, stdout: '', stderr: 'ipcrm: unknown argument: \n' });
    expect([on('ipcrm', '-m', '99').status, sizes(), fs.statSync(file)]).toMatchObject([1, [1], { ino, mtimeMs }]);
  });

  it("may be named among a command's options, and is missed by ipcmk", () => {
    const { file, sizes } = newState();
    expect(sysvipc(['ipcmk', '-M1']).stderr).toMatch(/^ipcmk: .*--state FILE.*\n$/);
    expect(sysvipc(['ipcmk', '-M1', '--state', file]).stderr).toBe('');
    expect(sysvipc(['ipcs', `--state=${file}`]).stdout).toMatch(/^0x\w{8} 0 /m);
    expect([sysvipc(['ipcrm', 'shm', '0', '--state', file]).status, sizes()]).toEqual([0, []]);
  });

  it('holds the old state or the new after a kill at any step, and stays usable', () => {
    const { folder, file, on, sizes } = newState();
    on('ipcmk', '-M1');
    const old = fs.readFileSync(file);
    const seen = [];
    for (let status = null, step = 1; status === null; step++) {
      fs.writeFileSync(file, old);
      const words = ['-r', `${root}test/cli/die-at.cjs`, CLI, '--state', file, 'ipcmk', '-M2'];
      ({ status } = runToEnd(process.execPath, words, { env: { ...ENVIRONMENT, DIE_AT: step } }));
      seen.push(sizes().join('+'));
    }
    expect(seen.join(' ')).toMatch(/^(1 ){6,}(1\+2 ){2,}1\+2$/);
    expect(fs.readdirSync(folder)).toEqual(['my state']);
  });

  it('loses no update when commands run at once', async () => {
    const { file, sizes } = newState();
    const wanted = Array.from({ length: 12 }, (_, i) => i + 1);
    const endings = await Promise.all(wanted.map((size) => launch(['--state', file, 'ipcmk', `-M${size}`]).ended));
    expect([new Set(endings), sizes().sort((a, b) => a - b)]).toEqual([new Set([0]), wanted]);
  });

  it('may come into being just after a command has missed it', () => {
    const { folder, file, on, sizes } = newState();
    on('ipcmk', '-M1');
    fs.renameSync(file, `${file}.late`);
    const rival = `const fs = require('fs'), { native } = fs.realpathSync;
      fs.realpathSync.native = (path) => {
        try { return native(path); } finally { if (fs.existsSync(path + '.late')) fs.renameSync(path + '.late', path); }
      };`;
    fs.writeFileSync(`${folder}/rival.cjs`, rival);
    const { stderr } = runToEnd(process.execPath, ['-r', `${folder}/rival.cjs`, CLI, '--state', file, 'ipcmk', '-M2']);
    expect([stderr, sizes()]).toEqual(['', [1, 2]]);
  });

  it.each([
    ['empty', () => Buffer.alloc(0), 'it is empty'],
    ['foreign', () => Buffer.from('my notes, which are long enough to hold a header\n'), 'not a'],
    ['truncated', (bytes) => bytes.subarray(0, -5), 'truncated'],
    ['altered', (bytes) => bytes.fill(7, 60, 61), 'damaged'],
  ])('is refused and left alone when %s', (_, damage, cause) => {
    const { folder, file, on } = newState();
    on('ipcmk', '-M1');
    const damaged = damage(fs.readFileSync(file));
    fs.writeFileSync(file, damaged);
    for (const words of [['ipcs'], ['ipcmk', '-M1'], ['ipcrm', '-a']]) {
      const stderr = expect.stringMatching(`^${words[0]}: cannot read the state file ${file}: .*${cause}.*\n$`);
      expect(on(...words)).toEqual({ status: 1, stdout: '', stderr });
    }
    expect([fs.readFileSync(file), fs.readdirSync(folder)]).toEqual([damaged, ['my state']]);
  });

  it('must be a regular file in a folder that exists', () => {
    const folder = scratchFolder();
    expect(sysvipc(['--state', folder, 'ipcmk', '-M1']).stderr).toMatch(/not a regular file\n$/);
    expect(sysvipc(['--state', `${folder}/a/b`, 'ipcmk', '-M1']).stderr).toMatch(/cannot lock .*: no such file/);
  });
});

describeUnless(missingForLinux(), 'the state file among users', () => {
  /** The capability lets this user read the project wherever it lies. */
  const USER = '--reuid=4242 --regid=4242 --clear-groups --inh-caps=+dac_read_search --ambient-caps=+dac_read_search';

  function sharedState() {
    const state = newState();
    fs.chmodSync(state.folder, 0o1777);
    const script = `umask 0277; exec setpriv ${USER} "$@"`;
    const asUser = (...words) =>
      runToEnd('sh', ['-c', script, 'sh', process.execPath, CLI, '--state', state.file, ...words]);
    return { ...state, asUser };
  }

  it("stays its owner's, private, whatever the umask and whoever changes it", () => {
    const { file, on, asUser, sizes } = sharedState();
    fs.writeFileSync(`${file}.lock.4194304.1-0123456789abcdef`, '');
    expect([asUser('ipcmk', '-M1'), on('ipcmk', '-M2'), asUser('ipcmk', '-M3')].map(({ stderr }) => stderr)).toEqual([
      '',
      '',
      '',
    ]);
    expect([sizes(), fs.statSync(file)]).toMatchObject([[1, 2, 3], { uid: 4242, gid: 4242, mode: 0o100600 }]);
  });

  it('is not replaced if it is read-only', () => {
    const { file, asUser, sizes } = sharedState();
    asUser('ipcmk', '-M1');
    fs.chmodSync(file, 0o400);
    expect([asUser('ipcrm', '-a'), sizes()]).toMatchObject([
      { status: 1, stderr: expect.stringMatching(/permission denied\n$/) },
      [1],
    ]);
  });
});

describe('the state file of a run', () => {
  it('leaves a segment, with its bytes, for ipcs and for a later run', () => {
    const { on, sizes } = newState();
    on('run', program('shell'), 'put', 'kept');
    expect([sizes(), on('run', program('shell'), 'get').stdout]).toEqual([[4096], 'kept\n']);
  });

  async function running(file) {
    const command = launch(['--state', file, 'run', program('faults', '-O1'), 'read']);
    await command.says('stdout', /attached/);
    return command;
  }

  it('is not overwritten if something else wrote it meanwhile', async () => {
    const { file } = newState();
    const command = await running(file);
    fs.writeFileSync(file, 'theirs');
    command.child.stdin.end();
    expect([await command.ended, fs.readFileSync(file, 'utf8')]).toEqual([1, 'theirs']);
    expect(command.text.stderr).toContain('something else changed it');
  });
});
