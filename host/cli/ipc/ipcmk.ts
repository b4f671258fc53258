import { randomInt } from 'node:crypto';
import { IPC_CREAT, IPC_EXCL } from '../../../assembly/shared/constants.js';
import { EEXIST } from '../../../assembly/shared/errno.js';
import { strerror } from '../../common/errors.js';
import type { Command } from '../command.js';
import { type Options, parseOptions } from '../options.js';
import { CommandError, misuse, print, report } from '../output.js';
import { STATE_OPTION, stateFrom } from '../state/option.js';
import { changeAsCaller } from '../state/session.js';
import { parseMode, parseSize } from './numbers.js';

const OPTIONS = {
  shmem: { short: 'M', value: 'SIZE', help: 'create a segment of this size' },
  mode: { short: 'p', value: 'MODE', help: 'its permissions, in octal (default: 644)' },
  ...STATE_OPTION,
} satisfies Options;

export const ipcmk: Command = {
  summary: 'create a segment with a random key',
  usage: ['-M SIZE [-p MODE]'],
  options: OPTIONS,
  notes: [
    'SIZE may end in K, M, G or KiB, MiB, GiB for powers of 1024, or in KB, MB, GB for powers of 1000.',
    'Without --state or $SYSVIPC_STATE, the segment ends with the command.',
  ],
  async run(args, inherited) {
    const { options } = parseOptions(OPTIONS, args);
    const state = stateFrom(options, inherited);
    const numbers = options.filter(([name]) => name !== 'state');
    const given = new Map(numbers.map(([name, text]) => [name, name === 'mode' ? parseMode(text) : parseSize(text)]));
    const size = given.get('shmem');
    if (size === undefined) throw misuse('bad usage');
    const id = await changeAsCaller(state, (self) => {
      for (;;) {
        const result = self.shmget(randomInt(1, 2 ** 32), size, IPC_CREAT | IPC_EXCL | (given.get('mode') ?? 0o644));
        if (result >= 0) return result;
        if (self.errno !== EEXIST) throw new CommandError(`create share memory failed: ${strerror(self.errno)}`);
      }
    });
    print(`Shared memory id: ${id}`);
    if (state === undefined)
      report('ipcmk: it ends with this command; to keep it, pass --state FILE or set SYSVIPC_STATE');
    return 0;
  },
};
