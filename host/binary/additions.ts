// Adds functions to a module: imported ones, which move all others, and defined ones, which go last.

import { Writer } from './bytes.js';
import { typeEntry } from './entries.js';
import { extended, keep, mapList } from './lists.js';
import { Kind, Outline, Section, type Signature } from './outline.js';
import { Renumbering } from './renumbering.js';
import { readLocals } from './survey.js';

export interface NewImport extends Signature {
  module: string;
  name: string;
}

export interface NewFunction extends Signature {
  /** Its locals and its code. */
  body: Uint8Array;
}

const typeCount = (outline: Outline): number => outline.open(Section.Type).u32();

/** They follow the functions that it imports already. Precondition: the module is valid. */
export function withImports(outline: Outline, added: NewImport[]): Outline {
  const renumbering = new Renumbering((index) => (index < outline.importedFunctions ? index : index + added.length));
  const entries = added.map(({ module, name }, i) =>
    new Writer()
      .name(module)
      .name(name)
      .byte(Kind.Function)
      .u32(typeCount(outline) + i)
      .result(),
  );
  const [bodies, code, body] = [outline.open(Section.Code), new Writer(), new Writer()];
  mapList(bodies, code, () => {
    const input = bodies.sized();
    keep(input, body.clear(), readLocals);
    code.sized(renumbering.instructions(input, body, false).result());
  });
  const [start, names] = [outline.open(Section.Start).u32(), outline.custom('name')];
  const changed = {
    [Section.Type]: extended(outline.open(Section.Type), added.map(typeEntry)),
    [Section.Import]: extended(outline.open(Section.Import), entries),
    [Section.Table]: renumbering.tables(outline),
    [Section.Global]: renumbering.globals(outline),
    [Section.Export]: renumbering.exports(outline),
    [Section.Start]: outline.has(Section.Start) ? new Writer().u32(renumbering.index(start)) : undefined,
    [Section.Element]: renumbering.elements(outline),
    [Section.Code]: code,
  };
  return new Outline(outline.with(changed, names && renumbering.names(names)));
}

/** The sections that change when `added` follow the bodies in `code`. */
export function addedFunctions(outline: Outline, code: Writer, added: NewFunction[]): Partial<Record<Section, Writer>> {
  const types = added.map((_, i) => new Writer().u32(typeCount(outline) + i).result());
  return {
    [Section.Type]: extended(outline.open(Section.Type), added.map(typeEntry)),
    [Section.Function]: extended(outline.open(Section.Function), types),
    [Section.Code]: extended(
      code,
      added.map(({ body }) => new Writer().sized(body).result()),
    ),
  };
}
