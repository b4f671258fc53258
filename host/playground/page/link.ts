// A link that carries programs in its fragment, which no server sees: `#programs=` and then their JSON, as gzip in
// base64url. The checksum of gzip finds any damage.

import { bytesOfLatin1, decodeText, encodeText, latin1Of } from '../../common/text.js';
import { type Draft, draftFrom } from './drafts.js';
import { Writer } from '../../binary/bytes.js';

const PREFIX = '#programs=';
/** In characters, and in bytes once it is unpacked. */
const [LONGEST_LINK, LARGEST_CONTENT] = [1 << 16, 1 << 19];
export const MOST_PROGRAMS = 16;

const TOO_LARGE = 'it is too large';

async function through(bytes: Uint8Array, transform: CompressionStream | DecompressionStream): Promise<Uint8Array> {
  const reader = new Blob([bytes as BlobPart]).stream().pipeThrough(transform).getReader();
  const result = new Writer();
  for (let step; !(step = await reader.read()).done;)
    if (result.copy(step.value).length > LARGEST_CONTENT) throw new RangeError(TOO_LARGE);
  return result.result();
}

/** Undefined if they are too large for one. */
export async function linkFor(drafts: Draft[]): Promise<string | undefined> {
  const content = encodeText(JSON.stringify(drafts));
  if (content.length > LARGEST_CONTENT / 2 || drafts.length > MOST_PROGRAMS) return undefined;
  const packed = btoa(latin1Of(await through(content, new CompressionStream('gzip'))));
  const fragment = PREFIX + packed.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
  return fragment.length > LONGEST_LINK ? undefined : new URL(fragment, location.href).href;
}

/** The programs, or why the fragment is refused. Undefined if it is not such a link. */
export async function draftsIn(fragment: string): Promise<Draft[] | string | undefined> {
  if (!fragment.startsWith(PREFIX)) return undefined;
  if (fragment.length > LONGEST_LINK) return TOO_LARGE;
  const damaged = 'it is damaged, or was cut short';
  try {
    const packed = bytesOfLatin1(atob(fragment.slice(PREFIX.length).replaceAll('-', '+').replaceAll('_', '/')));
    const list: unknown[] = JSON.parse(decodeText(await through(packed, new DecompressionStream('gzip'))));
    if (list.length > MOST_PROGRAMS) return TOO_LARGE;
    const drafts = list.flatMap((value) => draftFrom(value) ?? []);
    return drafts.length > 0 && drafts.length === list.length ? drafts : damaged;
  } catch (error) {
    return (error as Error).message === TOO_LARGE ? TOO_LARGE : damaged;
  }
}
