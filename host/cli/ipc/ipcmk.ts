import { strerror } from '../../common/errors.js';
import type { Command } from '../command.js';
import { type Options, parseOptions } from '../options.js';
import { CommandError, misuse, print, report } from '../output.js';
import { STATE_OPTION, stateFrom } from '../state/option.js';
import { act } from '../state/session.js';
import { parseId, parseMode, parseSize } from './numbers.js';

const OPTIONS = {
  shmem: { short: 'M', value: 'SIZE', abbreviation: 's', help: 'create a segment of this size' },
  semaphore: { short: 'S', value: 'NUMBER', help: 'create a set of this many semaphores' },
  queue: { short: 'Q', help: 'create a message queue' },
  mode: { short: 'p', value: 'MODE', help: 'the permissions, in octal (default: 644)' },
  ...STATE_OPTION,
} satisfies Options;

const PARSERS = {
  shmem: parseSize,
  semaphore: (text: string) => parseId(text, 'elements'),
  queue: () => 0,
  mode: parseMode,
};

/** In util-linux's order and words. */
const KINDS = [
  { kind: 'shm', option: 'shmem', made: 'Shared memory', failed: 'share memory' },
  { kind: 'msg', option: 'queue', made: 'Message queue', failed: 'message queue' },
  { kind: 'sem', option: 'semaphore', made: 'Semaphore', failed: 'semaphore' },
] as const;

export const ipcmk: Command = {
  summary: 'create a segment, a semaphore set or a queue, with a random key',
  usage: ['[-M SIZE] [-S NUMBER] [-Q] [-p MODE]'],
  options: OPTIONS,
  notes: [
    'SIZE may end in K, M, G or KiB, MiB, GiB for powers of 1024, or in KB, MB, GB for powers of 1000.',
    'Without --state or $SYSVIPC_STATE, what it creates ends with the command.',
  ],
  async run(args, inherited) {
    const { options } = parseOptions(OPTIONS, args);
    const state = stateFrom(options, inherited);
    const given = new Map(options.flatMap(([name, text]) => (name === 'state' ? [] : [[name, PARSERS[name](text)]])));
    const wanted = KINDS.filter(({ option }) => given.has(option));
    if (wanted.length === 0) throw misuse('bad usage');
    const mode = given.get('mode') ?? 0o644;
    const ids = await act(
      state,
      'make',
      wanted.map(({ kind, option }) => ({ kind, size: given.get(option) ?? 0, mode })),
    );
    for (const [i, id] of ids.entries()) {
      if (id < 0) throw new CommandError(`create ${wanted[i].failed} failed: ${strerror(-id)}`);
      print(`${wanted[i].made} id: ${id}`);
    }
    if (state === undefined)
      report('ipcmk: it ends with this command; to keep it, pass --state FILE or set SYSVIPC_STATE');
    return 0;
  },
};
