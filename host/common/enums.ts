/** The names of an enum's members, in order. */
export function namesOf<Enum extends object>(members: Enum): (keyof Enum & string)[] {
  return Object.keys(members).filter((name) => Number.isNaN(Number(name))) as (keyof Enum & string)[];
}
