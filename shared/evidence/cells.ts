/** Where a cell's text starts within its sheet's. */
export interface CellPlace {
  start: number;
  /** Such as `B7`. */
  cell: string;
}

/** As `GAP:B7`, with the gap since the last cell in base 36, and without the row where that stays the same. */
export function packCells(cells: CellPlace[]): string {
  const rowOf = (place: CellPlace | undefined): string => /\d*$/.exec(place?.cell ?? '')?.[0] ?? '';
  const packed = cells.map((place, index) => {
    const last = cells[index - 1];
    const name = rowOf(last) === rowOf(place) ? place.cell.replace(/\d+$/, '') : place.cell;
    return `${(place.start - (last?.start ?? 0)).toString(36)}:${name}`;
  });
  return packed.join(' ');
}

export function unpackCells(packed: string): CellPlace[] {
  let [start, row] = [0, ''];
  return [...packed.matchAll(/(\w+):([A-Z]*)(\d*)/g)].map(([, gap = '', column = '', own]) => {
    start += Number.parseInt(gap, 36);
    row = own || row;
    return { start, cell: column && column + row };
  });
}
