// Which kernel call stands behind each /proc path. Failures are returned as -errno.

import { PAGE_SIZE } from '../../assembly/shared/constants.js';
import { EACCES, EINVAL, ENOENT } from '../../assembly/shared/errno.js';
import { IdFile, ObjectKind, PID_MAX, Sysctl } from '../../assembly/shared/protocol.js';
import { wrongType } from '../common/arguments.js';
import { namesOf } from '../common/enums.js';
import { type Handle, refuse } from '../module/handle.js';
import { formatIdMap, formatMappings, formatObjects } from './format.js';
import { parseIdMap, parseSetgroups, parseSysctl, parseSysctlList } from './parse.js';

interface ProcFile {
  read(): string | number;
  write?(text: string): number;
}

export const PROC_PATHS: readonly string[] = [
  ...namesOf(ObjectKind).map((name) => `/proc/sysvipc/${name}`),
  ...namesOf(Sysctl).map((name) => `/proc/sys/kernel/${name}`),
  ...['maps', ...namesOf(IdFile)].map((name) => `/proc/self/${name}`),
];

function sysctlFile({ link: { exports }, task, serial }: Handle, name: Sysctl): ProcFile {
  return {
    read() {
      const value = exports.getSysctl(task, serial, name);
      return `${Sysctl[name].endsWith('_next_id') ? value : BigInt.asUintN(64, value)}\n`;
    },
    write(text) {
      const parsed = parseSysctl(text);
      if (parsed) return exports.setSysctl(task, serial, name, parsed.value, parsed.negative);
      return exports.openSysctl(task, serial, name) || (text === '' ? 0 : -EINVAL);
    },
  };
}

function semLimitsFile({ link, task, serial }: Handle): ProcFile {
  return {
    read: () => `${link.exchange(() => link.exports.getSemLimits(task, serial)).join('\t')}\n`,
    write: (text) => link.request(() => link.exports.setSemLimits(task, serial), text ? parseSysctlList(text) : [])[0],
  };
}

function idFile({ link, task, serial }: Handle, pid: number, file: IdFile): ProcFile {
  return {
    read() {
      const [result, values] = link.request(() => link.exports.getIdFile(task, serial, pid, file));
      if (result < 0) return result;
      if (file === IdFile.setgroups) return values[0] ? 'allow\n' : 'deny\n';
      return formatIdMap(values);
    },
    write(text) {
      if (file === IdFile.setgroups) return link.exports.setIdFile(task, serial, pid, file, parseSetgroups(text));
      const tooLong = text.length >= PAGE_SIZE;
      const values = tooLong ? [] : parseIdMap(text);
      const lines = tooLong ? -1 : values.length / 3;
      return link.request(() => link.exports.setIdFile(task, serial, pid, file, lines), values)[0];
    },
  };
}

function open(handle: Handle, path: string): ProcFile | undefined {
  if (typeof path !== 'string') throw wrongType('path', 'a string', path);
  const { link, task, serial, pid: ownPid } = handle;
  const kind = namesOf(ObjectKind).findIndex((name) => path === `/proc/sysvipc/${name}`);
  if (kind >= 0)
    return {
      read: () =>
        formatObjects(
          kind,
          link.exchange(() => link.exports.objects(task, serial, kind)),
        ),
    };
  const sysctl = namesOf(Sysctl).findIndex((name) => path === `/proc/sys/kernel/${name}`);
  if (sysctl === Sysctl.sem) return semLimitsFile(handle);
  if (sysctl >= 0) return sysctlFile(handle, sysctl);
  const [, owner, name] = /^\/proc\/(self|[1-9]\d{0,6})\/(maps|uid_map|gid_map|setgroups)$/.exec(path) ?? [];
  const pid = owner === 'self' ? ownPid : Number(owner);
  if (!name || pid > PID_MAX) return undefined;
  if (name in IdFile) return idFile(handle, pid, IdFile[name as keyof typeof IdFile]);
  return {
    read() {
      const [result, values] = link.request(() => link.exports.mappings(task, serial, pid));
      return result < 0 ? result : formatMappings(values);
    },
  };
}

export function readProcFile(handle: Handle, path: string): string | number {
  return open(handle, path)?.read() ?? refuse(handle, ENOENT);
}

export function writeProcFile(handle: Handle, path: string, text: string): number {
  if (typeof text !== 'string') throw wrongType('text', 'a string', text);
  const file = open(handle, path);
  return file?.write?.(text) ?? refuse(handle, file ? EACCES : ENOENT);
}
