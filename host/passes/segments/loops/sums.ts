// What is known of an `i32` inside one turn of a loop. All arithmetic wraps round, as WebAssembly's does.

/**
 * `constant`, plus each variable times its factor, plus anything from 0 to `spread`. A variable from 0 up is what that
 * local held when the turn began. A negative one is some value that was loaded, or computed in a way not followed here.
 */
export interface Sum {
  /** Each variable, in rising order, and then its factor. */
  readonly terms: readonly number[];
  readonly constant: number;
  readonly spread: number;
}

const NO_TERMS: number[] = [];

export const between = (constant: number, spread = 0): Sum => ({ terms: NO_TERMS, constant, spread });
export const variable = (name: number): Sum => ({ terms: [name, 1], constant: 0, spread: 0 });
export const isConstant = ({ terms, spread }: Sum): boolean => terms.length === 0 && spread === 0;

export function haveSameTerms({ terms: a }: Sum, { terms: b }: Sum): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

export const areEqual = (a: Sum, b: Sum): boolean =>
  a === b || (a.spread === 0 && b.spread === 0 && a.constant === b.constant && haveSameTerms(a, b));

function addTerms(a: readonly number[], b: readonly number[]): readonly number[] {
  if (a.length === 0 || b.length === 0) return a.length === 0 ? b : a;
  const terms: number[] = [];
  for (let i = 0, j = 0; i < a.length || j < b.length;) {
    const name = i === a.length ? b[j] : j === b.length ? a[i] : Math.min(a[i], b[j]);
    let factor = 0;
    if (i < a.length && a[i] === name) factor += a[(i += 2) - 1];
    if (j < b.length && b[j] === name) factor += b[(j += 2) - 1];
    if (factor | 0) terms.push(name, factor | 0);
  }
  return terms;
}

export function add(a: Sum, b: Sum): Sum {
  return { terms: addTerms(a.terms, b.terms), constant: (a.constant + b.constant) | 0, spread: a.spread + b.spread };
}

/** Precondition: `spread` is below 2^21, so that its product is exact. */
export function times({ terms, constant, spread }: Sum, factor: number): Sum {
  const scaled: number[] = [];
  for (let i = 0; i < terms.length; i += 2)
    if (Math.imul(terms[i + 1], factor)) scaled.push(terms[i], Math.imul(terms[i + 1], factor));
  return {
    terms: scaled,
    constant: Math.imul(factor < 0 ? constant + spread : constant, factor),
    spread: spread * Math.abs(factor),
  };
}

export function factorOf({ terms }: Sum, name: number): number {
  for (let i = 0; i < terms.length; i += 2) if (terms[i] === name) return terms[i + 1];
  return 0;
}

export function everyVariable({ terms }: Sum, test: (name: number) => boolean): boolean {
  for (let i = 0; i < terms.length; i += 2) if (!test(terms[i])) return false;
  return true;
}
