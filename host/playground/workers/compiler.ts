// Builds C with @yowasp/clang, which lies beside the page if it was installed.

import { decodeText, encodeText } from '../../common/text.js';
import { wasiFlags } from '../../toolchain/flags.js';
import { type Files, load, OUR_FOLDER, type Packaged, runClang } from '../../toolchain/packaged.js';
import type { CompilerMessage, Source } from '../messages.js';

const say = (message: CompilerMessage): void => postMessage(message);

/** The headers and the library, which the build has put in one file. */
async function ourFiles(): Promise<Files> {
  const encoded: Record<string, string> = await (await fetch('include.json')).json();
  return new Map(
    Object.entries(encoded).map(([path, text]) => [path, Uint8Array.from(atob(text), (char) => char.charCodeAt(0))]),
  );
}

async function prepare(): Promise<[Packaged, Files]> {
  const packaged: Packaged = await import(new URL('clang/bundle.js', location.href).href);
  const [files] = await Promise.all([ourFiles(), load(packaged, (loaded) => say({ loaded }))]);
  return [packaged, files];
}

let prepared: ReturnType<typeof prepare> | undefined;

async function build({ file, text }: Source): Promise<void> {
  const [packaged, ours] = await (prepared ??= prepare());
  say({ loaded: 1 });
  let messages = '';
  const hear = (bytes: Uint8Array): void => void (messages += decodeText(bytes));
  // With no optimisation, as under `sysvipc run`, a loop that spins on a segment really reads it.
  const args = [file, '-Wall', '-fno-color-diagnostics', '-o', 'a.wasm', ...wasiFlags(OUR_FOLDER)];
  const given = new Map([...ours, [`/${file}`, encodeText(text)]]);
  const { status, files } = await runClang(packaged, args, given, { stdout: hear, stderr: hear });
  say({ messages, program: status === 0 ? files.get('/a.wasm') : undefined });
}

// The page hears of an error, but not of a rejection.
onmessage = ({ data }: MessageEvent<Source>) => build(data).catch(reportError);
