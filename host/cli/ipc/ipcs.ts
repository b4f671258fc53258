import { IPC_INFO, SHM_INFO } from '../../../assembly/shared/constants.js';
import { ShmLimits, ShmUsage } from '../../kernel/shm-buffers.js';
import { listSegments } from '../../objects/segment-stat.js';
import { caller } from '../caller.js';
import type { Command } from '../command.js';
import { type Options, parseOptions } from '../options.js';
import { print, report } from '../output.js';
import { STATE_OPTION, stateFrom } from '../state/option.js';
import { readState } from '../state/session.js';
import { detailLines, limitLines, summaryLines, tableLines } from './listings.js';
import { parseId } from './numbers.js';

const OPTIONS = {
  shmems: { short: 'm', help: 'list shared memory segments (the default)' },
  all: { short: 'a', help: 'the same: there are no queues or semaphores' },
  id: { short: 'i', value: 'ID', help: 'describe one segment' },
  time: { short: 't', help: 'show the times of the last attach, detach and change' },
  pid: { short: 'p', help: 'show the pids of the creator and the last user' },
  creator: { short: 'c', help: 'show creators and owners' },
  limits: { short: 'l', help: 'show the limits' },
  summary: { short: 'u', help: 'show the totals' },
  human: { help: 'show sizes with a unit' },
  bytes: { short: 'b', help: 'show sizes in bytes' },
  json: { short: 'J', help: 'print JSON' },
  ...STATE_OPTION,
} satisfies Options;

export const ipcs: Command = {
  summary: 'show segments, limits or totals',
  usage: ['[OPTIONS]'],
  options: OPTIONS,
  async run(args, state) {
    const { options } = parseOptions(OPTIONS, args);
    const last = <T extends string>(...names: T[]): T | undefined =>
      options.map(([name]) => name as T).findLast((name) => names.includes(name));
    const id = options.flatMap(([name, text]) => (name === 'id' ? [parseId(text, 'id argument')] : [])).pop();
    const format = last('time', 'pid', 'creator', 'limits', 'summary') ?? 'segments';
    const unit = last('human', 'bytes') ?? 'default';
    const show = (data: object, lines: () => string[]): void =>
      print(last('json') ? JSON.stringify(data, null, 2) : lines().join('\n'));

    const self = (await readState(stateFrom(options, state))).spawn(caller());
    const segments = listSegments(self).filter((segment) => id === undefined || segment.id === id);
    if (id !== undefined) {
      // util-linux exits with 0 even so.
      if (segments.length === 0) report(`ipcs: id ${id} not found`);
      if (segments.length > 0 || last('json')) show({ segments }, () => detailLines(segments[0], unit));
    } else if (format === 'limits') {
      const limits = new ShmLimits();
      self.shmctl(0, IPC_INFO, limits);
      show({ limits }, () => limitLines(limits, unit));
    } else if (format === 'summary') {
      const summary = new ShmUsage();
      self.shmctl(0, SHM_INFO, summary);
      show({ summary }, () => summaryLines(summary));
    } else {
      show({ segments }, () => tableLines(format, segments, unit));
    }
    return 0;
  },
};
