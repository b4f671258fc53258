// The rewriter: turns a module into one whose addresses from 2 GiB up reach its process's attachments.

import { WASM_PAGE_SIZE } from '../../../assembly/shared/protocol.js';
import { Writer } from '../../binary/bytes.js';
import { globalEntry } from '../../binary/entries.js';
import { extended } from '../../binary/lists.js';
import { engineObjection, unsupported } from '../../binary/module-error.js';
import { HEADER, type Outline, Section } from '../../binary/outline.js';
import { ACCESSORS_MODULE } from '../import-modules.js';
import { CodeRewriter, type Reach } from './code.js';
import { DATA_SECTION, LIMITS_SECTION, MAX_PRIVATE_PAGES, ORIGINAL_SECTION } from './contract.js';
import * as rewritten from './sections.js';

/** Custom sections that speak of positions in the code, which have all moved, and our own. */
const OUTDATED = /^(\.debug_|reloc\.|metadata\.code\.|sysvipc:|(linking|sourceMappingURL|external_debug_info)$)/;

/** Far below any engine's limits on the size of a function, its locals, and the entries of a section. */
const SAFE = { bytes: 1 << 21, locals: 20_000, entries: 50_000 };
const GROWING_SECTIONS = [Section.Type, Section.Import, Section.Function, Section.Export];

/** Validating the result takes as long as rewriting, so it is kept for modules that may have outgrown the engine. */
function checkLimits(outline: Outline, code: CodeRewriter, result: Uint8Array): void {
  const crowded = GROWING_SECTIONS.some((id) => outline.open(id).u32() > SAFE.entries);
  const large = code.largestBody > SAFE.bytes || code.mostLocals > SAFE.locals || result.length > 100 * SAFE.bytes;
  const cause = crowded || large ? engineObjection(result) : undefined;
  if (cause) throw unsupported(`rewriting takes it past a limit of this engine (${cause})`);
}

export function rewriteModule(outline: Outline, reach: Reach): Uint8Array<ArrayBuffer> {
  if (outline.importedModules.has(ACCESSORS_MODULE)) throw unsupported('it has already been rewritten');
  outline.requirePlainMemory();
  if (outline.initialBytes > MAX_PRIVATE_PAGES * WASM_PAGE_SIZE)
    throw unsupported('its memory starts at 2 GiB or more, where segments go');
  const code = new CodeRewriter(outline, reach);
  const functions = rewritten.functions(outline, code).result();

  const output = new Writer(2 * (functions.length + outline.bytes.length)).copy(HEADER);
  const put = (id: Section, content: Writer): void => void output.byte(id).sized(content.result());
  const putCustom = (name: string, content: Uint8Array): void =>
    put(Section.Custom, new Writer().name(name).copy(content));
  const putUnchanged = (id: Section): void => {
    if (outline.has(id)) output.byte(id).sized(outline.open(id).rest());
  };

  const limits = rewritten.ownLimits(outline);
  putCustom(ORIGINAL_SECTION, outline.bytes);
  if (code.direct && limits) putCustom(LIMITS_SECTION, limits);
  put(Section.Type, rewritten.types(outline));
  put(Section.Import, rewritten.imports(outline, code.direct));
  put(Section.Function, rewritten.declarations(outline, code));
  put(Section.Table, code.renumbering.tables(outline));
  if (!code.direct && limits) put(Section.Memory, new Writer().u32(1).copy(limits));
  putUnchanged(Section.Tag);
  // One for the table of windows, and one for the hidden pages.
  put(Section.Global, extended(code.renumbering.globals(outline), [globalEntry(), globalEntry()]));
  put(Section.Export, rewritten.exports(outline, code));
  put(Section.Element, rewritten.elements(outline, code));
  putUnchanged(Section.DataCount);
  putCustom('metadata.code.branch_hint', code.hints());
  output.byte(Section.Code).sized(functions);
  putUnchanged(Section.Data);
  if (code.readsData) putCustom(DATA_SECTION, rewritten.passiveData(outline.open(Section.Data)).result());
  for (const { name, content } of outline.customs) {
    if (!OUTDATED.test(name))
      putCustom(name, name === 'name' ? code.renumbering.names(content.rest()) : content.rest());
  }
  // An invalid module could become valid, by naming a local or a type that only the rewritten one has.
  outline.requireValid();
  checkLimits(outline, code, output.result());
  return output.result().slice();
}
