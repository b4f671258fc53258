// UTF-8 without TextEncoder and TextDecoder, which jsdom hides, and which refuse shared memory in browsers.

/** Few enough to pass as arguments. */
const STEP = 8192;

/** One character for each byte. */
export function latin1Of(bytes: Uint8Array): string {
  let text = '';
  for (let at = 0; at < bytes.length; at += STEP)
    text += Reflect.apply(String.fromCharCode, null, bytes.subarray(at, at + STEP));
  return text;
}

export function bytesOfLatin1(text: string): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

export function bytesOfBase64(text: string): Uint8Array<ArrayBuffer> {
  // A page's own Buffer, from a bundler, would do too.
  return typeof Buffer === 'function' ? Buffer.from(text, 'base64') : bytesOfLatin1(atob(text));
}

/** Half a surrogate pair becomes U+FFFD. */
export function encodeText(text: string): Uint8Array<ArrayBuffer> {
  return bytesOfLatin1(unescape(encodeURIComponent(text.replace(/\p{Cs}/gu, '\uFFFD'))));
}

/** If the bytes are not UTF-8, all but ASCII becomes U+FFFD. */
export function decodeText(bytes: Uint8Array): string {
  const text = latin1Of(bytes);
  try {
    return decodeURIComponent(escape(text));
  } catch {
    return text.replace(/[\x80-\xff]/g, '\uFFFD');
  }
}

/** Spells out what could move the cursor, break the line or turn the text around. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu, (char) => {
    const code = char.charCodeAt(0).toString(16);
    return code.length > 2 ? `\\u${code.padStart(4, '0')}` : `\\x${code.padStart(2, '0')}`;
  });
}
