import { IPC_PRIVATE, IPC_RMID, IPC_STAT } from '../../../assembly/shared/constants.js';
import { EPERM } from '../../../assembly/shared/errno.js';
import type { Process } from '../../kernel/process.js';
import { ShmidDs } from '../../kernel/shm-buffers.js';
import { listSegments } from '../../objects/segment-stat.js';
import type { Command } from '../command.js';
import { type Options, type Parsed, parseOptions, refuseOperands } from '../options.js';
import { CommandError, misuse, print, report } from '../output.js';
import { STATE_OPTION, stateFrom } from '../state/option.js';
import { changeAsCaller } from '../state/session.js';
import { parseId, parseKey } from './numbers.js';

const OPTIONS = {
  'shmem-id': { short: 'm', value: 'ID', help: 'remove the segment with this id' },
  'shmem-key': { short: 'M', value: 'KEY', help: 'remove the segment with this key' },
  all: { short: 'a', value: 'shm', optional: true, help: 'remove all segments' },
  verbose: { short: 'v', help: 'name each segment that a later option removes' },
  ...STATE_OPTION,
} satisfies Options;

/** Removes some segments, and returns a complaint for each failure. */
type Step = (self: Process) => string[];

/** util-linux gives the id in its complaint, even where it says `key`. */
function remove(self: Process, id: number, verbose: boolean, named: 'id' | 'key' = 'id'): string[] {
  if (verbose) print(`removing shared memory segment id \`${id}'`);
  if (self.shmctl(id, IPC_RMID) === 0) return [];
  return [`${self.errno === EPERM ? 'permission denied for' : 'invalid'} ${named} (${id})`];
}

function byKey(text: string, verbose: boolean): Step {
  const key = parseKey(text);
  return (self) => {
    if (key === IPC_PRIVATE) return [`illegal key (${text})`];
    const id = self.shmget(key, 0, 0);
    return id < 0 ? [`invalid key (${text})`] : remove(self, id, verbose, 'key');
  };
}

/** util-linux passes over the segments that the caller may not read. */
function everything(kind: string | undefined, verbose: boolean): Step {
  if (kind !== undefined && kind !== 'shm') throw new CommandError(`unknown argument: ${kind}`);
  return (self) =>
    listSegments(self)
      .filter(({ id }) => self.shmctl(id, IPC_STAT, new ShmidDs()) === 0)
      .flatMap(({ id }) => remove(self, id, verbose));
}

function stepsFromOptions({ options, operands }: Parsed<keyof typeof OPTIONS>): Step[] {
  refuseOperands(operands);
  let verbose = false;
  return options.flatMap(([name, text, given]): Step[] => {
    const loud = (verbose ||= name === 'verbose');
    if (name === 'verbose' || name === 'state') return [];
    if (name === 'all') return [everything(given ? text : undefined, loud)];
    if (name === 'shmem-key') return [byKey(text, loud)];
    const id = parseId(text, 'argument');
    return [(self) => remove(self, id, loud)];
  });
}

function stepsFromIds(ids: string[]): Step[] {
  if (ids.length === 0) throw misuse('not enough arguments');
  return ids.map((id) => (self) => (/^[+-]?\d+$/.test(id) ? remove(self, Number(id), false) : [`invalid id: ${id}`]));
}

export const ipcrm: Command = {
  summary: 'remove segments',
  usage: ['[OPTIONS]', 'shm ID...'],
  options: OPTIONS,
  async run(args, state) {
    const { options, operands } = parseOptions(OPTIONS, args);
    const oldForm = operands[0] === 'shm' && options.every(([name]) => name === 'state');
    const steps = oldForm ? stepsFromIds(operands.slice(1)) : stepsFromOptions({ options, operands });
    const complaints = await changeAsCaller(stateFrom(options, state), (self) => steps.flatMap((step) => step(self)));
    for (const complaint of complaints) report(`ipcrm: ${complaint}`);
    if (complaints.length > 0) return 1;
    if (oldForm) print('resource(s) deleted');
    return 0;
  },
};
