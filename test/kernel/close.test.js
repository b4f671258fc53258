import * as c from 'sysvipc-wasm';
import { expect, it } from 'vitest';
import { CREATE, KEY, MIB, start, stat, withCode } from '../support/calls.js';
import { runToEnd } from '../support/command.js';
import { describeUnless, root } from '../support/tools.js';

const script = (code) => ['--input-type=module', '-e', `import * as c from 'sysvipc-wasm'; ${code}`];

it('throws from every later call, and is harmless twice', async () => {
  const kernel = await c.createKernel({ maxBytes: MIB });
  const p = kernel.spawn({ memory: new Uint8Array(256) });
  const segment = c.createSegment(p, { size: 1 });
  kernel[Symbol.dispose]();
  kernel.close();
  segment.close();
  const calls = [
    () => kernel.spawn(),
    () => kernel.memory,
    () => kernel.snapshot(),
    () => kernel.share(),
    () => kernel.process(1),
    () => p.shmctl(0, c.IPC_STAT, new c.ShmidDs()),
    () => p.shmget(NaN, 0, 0),
    () => p.translate(0),
    () => p.read(0, 1),
    () => p.syscall(31, 0, c.IPC_STAT, 8),
  ];
  for (const call of calls) expect(call).toThrow(withCode('ERR_KERNEL_CLOSED'));
});

it("ends the closing thread's processes, and leaves the kernel to the others", async () => {
  const { kernel, p } = await start();
  const id = p.shmget(KEY, 1, CREATE);
  const ticket = kernel.share();
  const other = await c.joinKernel(ticket);
  const unmapped = [];
  other.spawn({ addressSpace: { unmap: ({ shmid }) => unmapped.push(shmid) } }).shmat(id);
  other.close();
  expect([stat(p, id).shm_nattch, kernel.process(2), unmapped]).toEqual([0, undefined, [id]]);
  kernel.reap(ticket);
});

it('gives the memory back, even while the objects are kept', () => {
  const code = `const kept = [];
    for (let i = 0; i < 60; i++) {
      const kernel = await c.createKernel();
      const p = kernel.spawn();
      p.view(p.shmat(p.shmget(0, ${32 * MIB}, 0o600)), ${32 * MIB}).fill(1);
      kernel.close();
      kept.push(kernel, p);
    }
    process.stdout.write(String(process.resourceUsage().maxRSS));`;
  const { stdout, stderr } = runToEnd(process.execPath, script(code), { cwd: root });
  expect(parseInt(stdout), stderr).toBeLessThan(500_000);
});

describeUnless(process.platform !== 'linux' && 'Linux', 'under a limit on address space', () => {
  it('says what to do', () => {
    const code = 'await c.createKernel().then(() => console.log("made"), (e) => console.log(e.code, e.message))';
    const limited = (...flags) =>
      runToEnd('sh', ['-c', 'ulimit -v 8000000; exec "$@"', 'sh', process.execPath, ...flags, ...script(code)], {
        cwd: root,
      }).stdout;
    // Later versions of Node see the limit, and do without the trap handler by themselves.
    const adapts = parseInt(process.versions.node) > 20 && limited() === 'made\n';
    if (!adapts) expect(limited()).toMatch(/^ERR_OUT_OF_MEMORY .*--disable-wasm-trap-handler/);
    expect(limited('--disable-wasm-trap-handler')).toBe('made\n');
  });
});
