// The standard streams of this Node process, as open files that never block.
//
// Whether a descriptor blocks is shared with every process that inherited it. So a pipe or a terminal is opened again
// where Linux allows that, and is otherwise changed only for as long as it is in use.

import { wasi } from '@bjorn3/browser_wasi_shim';
import { OpenFile } from '../open-file.js';
import { InputStream } from '../streams.js';
import { HostFile } from './file.js';
import type { HostSystem } from './system.js';

export type StandardFd = 0 | 1 | 2;

/** Those that are in use, which all runs share. */
const inUse: (OpenFile | undefined)[] = [];

/** The last resort, which may read further than the program does. */
class ReadAheadInput extends InputStream {
  constructor(terminal: boolean) {
    let chunks: AsyncIterator<Uint8Array> | undefined;
    super(async () => (await (chunks ??= process.stdin[Symbol.asyncIterator]()).next()).value, terminal);
  }

  protected override close(): void {
    inUse[0] = undefined;
    process.stdin.destroy();
  }
}

/** A shell opens its terminal once for all three streams, so each can be read and written. */
function goesBothWays({ fs }: HostSystem, fd: StandardFd): boolean {
  const info = `/proc/self/fdinfo/${fd}`;
  const flags = fs.existsSync(info) && /^flags:\s*(\d+)/m.exec(fs.readFileSync(info, 'utf8'));
  return Boolean(flags && parseInt(flags[1], 8) & fs.constants.O_RDWR);
}

function reopened({ fs }: HostSystem, fd: StandardFd, bothWays: boolean): number | undefined {
  const { O_RDONLY, O_WRONLY, O_RDWR, O_NONBLOCK, O_NOCTTY } = fs.constants;
  try {
    if (process.platform !== 'linux') return undefined;
    return fs.openSync(
      `/proc/self/fd/${fd}`,
      (bothWays ? O_RDWR : fd === 0 ? O_RDONLY : O_WRONLY) | O_NONBLOCK | O_NOCTTY,
    );
  } catch {
    return undefined;
  }
}

function open(system: HostSystem, fd: StandardFd): OpenFile {
  const { fs, isatty, controlOf } = system;
  const stats = fs.fstatSync(fd);
  const mayBlock = stats.isFIFO() || stats.isSocket() || (stats.isCharacterDevice() && isatty(fd));
  const bothWays = !stats.isFIFO() && goesBothWays(system, fd);
  const made = (used: number, flags: number, whenClosed?: () => void): OpenFile =>
    new HostFile(
      system,
      used,
      { reads: bothWays || fd === 0, writes: bothWays || fd > 0, flags },
      () => [(inUse[fd] = undefined), whenClosed?.()],
      true,
    );

  const own = mayBlock && !stats.isSocket() ? reopened(system, fd, bothWays) : undefined;
  if (own !== undefined) return made(own, 0, () => fs.closeSync(own));
  const control = mayBlock || stats.isFile() ? controlOf?.(fd) : undefined;
  if (!control) return mayBlock && fd === 0 ? new ReadAheadInput(isatty(fd)) : made(fd, 0);
  const before = control.systemFlags();
  const appends = before & fs.constants.O_APPEND && wasi.FDFLAGS_APPEND;
  if (!mayBlock || before & fs.constants.O_NONBLOCK) return made(fd, appends);
  control.setFlags(appends | wasi.FDFLAGS_NONBLOCK);
  return made(fd, appends, () => control.setFlags(appends));
}

/** Precondition: the caller retains it at once. */
export function standardFile(system: HostSystem, fd: StandardFd): OpenFile {
  return (inUse[fd] ??= open(system, fd));
}
