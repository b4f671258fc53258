/** Empty for what was not measured, which JSON turns into null. */
export function cell(value: number | null | undefined, digits: number, suffix = ''): string {
  return typeof value === 'number' && Number.isFinite(value) ? value.toFixed(digits) + suffix : '';
}

/** The first row is the heading. Columns with nothing under it are left out. */
export function formatTable(rows: string[][]): string {
  const columns = rows[0].map((_, i) => i).filter((i) => rows.slice(1).some((row) => row[i]));
  const width = (i: number): number => Math.max(...rows.map((row) => row[i].length));
  const line = (row: string[]): string =>
    columns.map((i) => (i ? row[i].padStart(width(i)) : row[i].padEnd(width(i)))).join('  ');
  return rows.map((row) => line(row).trimEnd()).join('\n');
}
