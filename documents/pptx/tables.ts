import { attribute, child, type Element } from '../markup.ts';
import { childrenNamed } from '../office/properties.ts';
import { type Cell, gridOf } from '../tables/grid.ts';
import { barredLines } from '../tables/write.ts';
import { bodyText, type Omit } from './paragraphs.ts';

export function tableText(table: Element, omit: Omit): string {
  const rows = childrenNamed(table, 'tr').map((row) =>
    childrenNamed(row, 'tc').flatMap((cell, column): Cell | [] => {
      const text = bodyText(child(cell, 'txBody'), [], omit);
      const isCovered = ['hMerge', 'vMerge'].some((name) => /^(?:1|true)$/.test(attribute(cell, name) ?? ''));
      if (isCovered && text) omit('values that a merged cell covers', 'They were left out');
      return isCovered
        ? []
        : { text, column, columns: Number(attribute(cell, 'gridSpan')), rows: Number(attribute(cell, 'rowSpan')) };
    }),
  );
  return barredLines(gridOf(rows)).filter(Boolean).join('\n');
}
