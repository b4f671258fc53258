// ipcs, ipcmk and ipcrm, beside util-linux's.

import { writeFileSync } from 'node:fs';
import { createKernel, createSegment } from 'sysvipc-wasm';
import { expect, it } from 'vitest';
import { ENVIRONMENT, runToEnd, scratchFolder, sysvipc } from '../support/command.js';
import { compileForWasi } from '../support/compilers.js';
import { compile, describeUnless, missingForLinux, root, succeeds } from '../support/tools.js';

const each = (tool, options) => options.split('|').map((option) => `${tool} ${option}`);
const LISTINGS = each('ipcs -m', '|--human|-t|-p|-c|-u|-i 0|-i 1 --human|--id=2|-i 9');
const SESSIONS = {
  ipcs: [
    ...LISTINGS,
    ...each('ipcs', '-ml|-mlb|-ml --human|-m -t -p|-m --human -b|--shm --hu|-m operand|-m -i x|-m -i 99999999999'),
    ...each('ipcs', '-x|--frob|-mi|--id|--time=3'),
  ],
  'ipcs, for sets and queues': [
    ...each('ipcs', '|-a -t|-p|-c|-u|-l|-q --human|-ql --human|-qu --human|-qub|-sp|-sq -i 0'),
    ...each('ipcs', '-q -i 0|-q -i 1 --human|-q -i 9|-s -i 0|-s -i 1|-s -i 9'),
  ],
  'ipcmk and ipcrm, for sets and queues': [
    ...each('ipcmk', '-Q -S 2 -M 1 -p 600|-S 0|-S x|-S 99999999999|-Q -S 32001'),
    ...each('ipcrm', '-v -Q 5 -s 1|-q 0 -s 1 -Q 7 -S 7 -S 0|-S 0x80001234|msg 1|sem 9|-v --all=sem|-va'),
    'ipcs -a',
  ],
  ipcmk: [
    ...each('ipcmk -M', '1|1.5K|1KB|1kib|2MiB|0x10|010|0.5M|1.05K|+3|1.K|1.25MB|" 5"|1 -p 600|1 -M 2|1 --mode=0'),
    ...each('ipcmk -M', '0|x|-1|1B|1.5|1,5K|.5K|1KiBx|"5 "|""|08|1Z|20E|15E|99999999999999999999'),
    ...['ipcmk', 'ipcmk -p 600', 'ipcs -m', 'ipcs -m --human'],
  ],
  ipcrm: [
    ...each('ipcrm', '|-m 999|-m x|-m -1|-m 0x1|-m 4294967296|-M 0|-M 78|-M x|-M 99999999999999999999|-m|shm|operand'),
    ...each('ipcrm', '--all=frob|shm x 999|-v -m 999 -M 0x80001234|-M 0115 -v|shm 1'),
    ...['ipcmk -M 1', 'ipcs -m', 'ipcrm -v -a', 'ipcs -m'],
  ],
};

/** Random keys, pids and times differ from run to run, and ours point to `sysvipc` for help. */
const steady = (output) =>
  output
    .replace(/^0x[0-9a-f]{8}(?= ([4-9]|\d\d))/gm, 'KEY')
    .replace(/\w{3} [ \d]\d \d\d:\d\d:\d\d/g, 'TIME')
    .replace(/pid=[1-9]\d*/g, 'pid=PID')
    .replace(/^(\d +root) +[1-9]\d* +[1-9]\d*$/gm, '$1 PIDS')
    .replace(/^((?:\d+ +){4})[1-9][\d ]{9}$/gm, '$1PID')
    .replace(/^(\d+ +\S+ +)[1-9][\d ]{9} ([\d ]{10})$/gm, (_, head, last) => `${head}PID ${Number(last) > 0}`)
    .replaceAll("Try 'sysvipc ", "Try '");

function onBoth(commands, asUser = '') {
  const script = commands.map((line) => `echo '$ ${line}'; $AS ${line}; echo "status $?"`).join('\n');
  const folder = scratchFolder();
  const env = { ...ENVIRONMENT, AS: asUser, TZ: 'Asia/Kolkata', SYSVIPC_STATE: `${folder}/state` };
  const linux = runToEnd('unshare', ['-i', 'sh', '-c', `${compile('test/cli/scene.c', 'scene')}; ${script}`], { env });
  sysvipc(['run', compileForWasi('test/cli/scene.c')], { env });
  const session = ['sh', process.execPath, `${root}test/cli/session.js`];
  const ours = runToEnd('sh', ['-c', `chmod -R a+rwX ${folder}; $AS "$@"`, ...session], {
    env,
    input: commands.join('\n'),
  });
  expect(steady(ours.stdout + ours.stderr)).toBe(steady(linux.stdout + linux.stderr));
  return ours.stdout + ours.stderr;
}

const missing = missingForLinux() ?? (!succeeds('ipcs', '-V') && 'ipcs (apt-get install util-linux)');

describeUnless(missing, 'the tools beside util-linux', () => {
  it.each(Object.keys(SESSIONS))('print the same and exit alike: %s', (tool) => {
    expect(onBoth(SESSIONS[tool])).toMatch(/status 0[^]*status 1|status 1[^]*status 0/);
  });

  it('act as the calling user', () => {
    const commands = ['ipcmk -M 1', 'ipcs -mc', 'ipcs -m -i 1', 'ipcrm -m 0', 'ipcrm -M 5', 'ipcrm -v -a', 'ipcs -m'];
    // The capability lets this user read the project wherever it lies, and means nothing to IPC.
    const caps = '--inh-caps=+dac_read_search --ambient-caps=+dac_read_search';
    expect(onBoth(commands, `setpriv --reuid=4242 --regid=4243 --clear-groups ${caps}`)).toContain('permission denied');
  });
});

it('prints JSON, and the marks of a segment that is removed but attached', async () => {
  const kernel = await createKernel({ clock: () => 86_400_000 });
  const segment = createSegment(kernel.spawn({ uid: 4242 }), { key: 7, size: 5000 });
  segment.lock();
  segment.remove();
  const state = `${scratchFolder()}/state`;
  writeFileSync(state, kernel.snapshot());
  const ipcs = (...words) => sysvipc(['--state', state, 'ipcs', ...words], { env: { TZ: 'Asia/Kolkata' } }).stdout;
  expect(JSON.parse(ipcs('--json'))).toEqual({ segments: [JSON.parse(JSON.stringify(segment.stat()))] });
  expect(JSON.parse(ipcs('--json', '-i', '5'))).toEqual({ segments: [] });
  expect(JSON.parse(ipcs('-lJ')).limits).toMatchObject({ shmmni: 4096, shmmax: '18446744073692774399' });
  expect(JSON.parse(ipcs('-uJ')).summary).toMatchObject({ used_ids: 1, shm_tot: 2 });
  expect(ipcs()).toContain('\n0x00000000 0          4242       600        5000       1          dest   locked\n');
  expect(ipcs('-i', '0')).toMatch(/mode=03600\t.*att_time=Fri Jan {2}2 05:30:00 1970/s);
});

it('adds sets and queues to a bare ipcs only when there are some', () => {
  const on = (...words) => sysvipc(['--state', state, ...words]).stdout;
  const state = `${scratchFolder()}/state`;
  const titles = (...words) =>
    on('ipcs', ...words)
      .match(/(?<=- )\w+/g)
      .join();
  expect([titles(), titles('-a'), titles('-l')]).toEqual(['Shared', 'Message,Shared,Semaphore', 'Shared']);
  on('ipcmk', '-S2', '--s', '1');
  expect([titles(), titles('-m')]).toEqual(['Shared,Semaphore', 'Shared']);
  expect(JSON.parse(on('ipcs', '-J'))).toMatchObject({ segments: [{ size: 1 }], semaphores: [{ count: 2 }] });
  expect(JSON.parse(on('ipcs', '-Jsi0')).semaphores[0].members[1]).toEqual({
    value: 0,
    lastPid: 0,
    waiting: 0,
    waitingForZero: 0,
  });
});

it('refuses a mode that is not octal, and reads a fraction exactly', () => {
  const state = ['--state', `${scratchFolder()}/state`];
  expect(sysvipc([...state, 'ipcmk', '-M1', '-p9'])).toMatchObject({
    status: 1,
    stderr: "ipcmk: failed to parse mode: '9'\n",
  });
  sysvipc([...state, 'ipcmk', '-M1.999K']);
  expect(JSON.parse(sysvipc([...state, 'ipcs', '--json']).stdout).segments).toMatchObject([{ size: 2046 }]);
});

it('shows and sets limits as sysctl does, all of them or none', () => {
  const state = `${scratchFolder()}/state`;
  const sysctl = (...words) => sysvipc(['--state', state, 'sysctl', ...words]);
  expect(sysctl('kernel.msgmax=65536', 'kernel/sem = 1 2 3 4').stdout).toBe(
    'kernel.msgmax = 65536\nkernel.sem = 1 2 3 4\n',
  );
  expect(sysctl('kernel.msgmax=1', 'kernel.shmmni=many')).toEqual({
    status: 1,
    stdout: '',
    stderr: 'sysctl: setting key "kernel.shmmni" to "many": Invalid argument\n',
  });
  expect(sysctl('-n', 'kernel.msgmax', 'kernel.sem').stdout).toBe('65536\n1\t2\t3\t4\n');
  expect(sysctl('-a').stdout).toContain('kernel.shmmax = 18446744073692774399\n');
  expect(sysctl('msgmax')).toMatchObject({ status: 1, stderr: expect.stringMatching(/unknown key .* kernel.msgmax/) });
});
