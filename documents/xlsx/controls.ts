import { child, type Element, type Node, outermost, textIn } from '../markup.ts';
import { box, chosen } from '../notation.ts';
import { lettersOf, MOST_COLUMNS } from '../tables/references.ts';
import { indexOfRow, type Sheet } from '../tables/sheets.ts';
import { setCell } from '../tables/shown.ts';

/** In pixels, as a control's offsets are. */
const USUAL_CELL = { width: 64, height: 20 };
/** A note is told with the comments, and the others show no value of their own. */
const EMPTY = new Set(['Note', 'Button', 'Spin', 'Scroll']);

/** The text of the item at an index, from 0, of the cells that a formula names. */
export type ItemLookup = (formula: string, index: number) => string | undefined;

/** Writes each form control into the cell that it lies on, so that it stays with its row. */
export function readControls(drawing: Node[], sheet: Sheet, itemOf: ItemLookup): void {
  for (const shape of outermost(drawing, 'shape')) {
    const data = child(shape, 'ClientData');
    const type = data?.attribs.ObjectType ?? '';
    if (!data || EMPTY.has(type)) continue;
    const { row, column } = cellUnder(data);
    const at = `${lettersOf(column)}${row}`;
    const label = textIn(child(shape, 'textbox')).replace(/\s+/g, ' ').trim();
    const text = controlText(type, data, label, itemOf);
    if (/visibility: *hidden/.test(shape.attribs.style ?? '')) {
      sheet.omissions.push({ what: 'a hidden form control', at, outcome: 'It was left out' });
    } else if (text === undefined) sheet.omissions.push({ what: 'a control or an embedded object', at });
    else if (text) addToCell(sheet, row, column, text);
  }
}

/** Nothing when what it shows is not known. */
function controlText(type: string, data: Element, label: string, itemOf: ItemLookup): string | undefined {
  const setting = (name: string): string => textIn(child(data, name)).trim();
  if (type === 'Checkbox' || type === 'Radio') {
    return setting('Checked') === '2' ? undefined : `${box(setting('Checked') === '1')} ${label}`.trim();
  }
  if (type === 'Label' || type === 'GBox' || type === 'Edit') return label;
  if (type !== 'Drop' && type !== 'List') return undefined;
  const own = outermost(data.children, 'ListItem').map(textIn);
  const numbers = (setting('MultiSel') || setting('Sel')).split(',').map(Number);
  const items = numbers.filter(Boolean).map((number) => own[number - 1] ?? itemOf(setting('FmlaRange'), number - 1));
  return items.every((item) => item !== undefined) ? chosen(items) : undefined;
}

/** The row of its middle, since a control often juts into the row above, and the column of its box. */
function cellUnder(data: Element): { row: number; column: number } {
  const [left = 0, leftOffset = 0, top = 0, topOffset = 0, right = 0, , bottom = 0, bottomOffset = 0] = textIn(
    child(data, 'Anchor'),
  )
    .split(',')
    .map((number) => Math.max(0, Number.parseInt(number, 10) || 0));
  const share = (offset: number): number => Math.min(offset / USUAL_CELL.height, 0.99);
  const middle = (top + share(topOffset) + bottom + share(bottomOffset)) / 2;
  const startsLate = right > left && leftOffset > USUAL_CELL.width * 0.85;
  return { row: Math.floor(middle) + 1, column: Math.min(left + Number(startsLate), MOST_COLUMNS - 1) };
}

function addToCell({ rows, merges }: Sheet, under: number, beside: number, text: string): void {
  const merge = merges.find(
    ({ top, bottom, left, right }) => top <= under && under <= bottom && left <= beside && beside <= right,
  );
  const [number, column] = [merge?.top ?? under, merge?.left ?? beside];
  const index = indexOfRow(rows, number);
  if (rows[index]?.number !== number) rows.splice(index, 0, { number, cells: [] });
  const cells = rows[index]?.cells ?? [];
  setCell(cells, column, `${cells[column] ?? ''} ${text}`.trim());
}
