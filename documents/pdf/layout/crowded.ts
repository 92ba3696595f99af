import { isFigure } from '../../tables/grid.ts';
import { lastOf, type Run } from '../geometry.ts';
import type { Fragment } from './fragments.ts';
import type { Upright } from './glyphs.ts';
import { plainTextOf } from './scripts.ts';

/** How many rows on each side show a column. */
const REACH = 12;
const SHORTEST_LABEL = 12;

/**
 * Parts a long label from a figure that stands close behind it, in a column of the rows nearby.
 * As the label's last word, it would be written wherever the label ends, perhaps under another heading.
 */
export function withFiguresFreed(rows: Fragment[][], columnAt: (x: number) => number): Fragment[][] {
  return rows.map((row, index) =>
    row.flatMap((cell) => {
      const start = cell.glyphs.findLastIndex(({ isSpaced }) => isSpaced);
      if (start < SHORTEST_LABEL || !isFigure(plainTextOf(cell.glyphs.slice(start)))) return cell;
      const [label, figure] = [partOf(cell, 0, start), partOf(cell, start)];
      const drift = columnAt(label.left) + plainTextOf(label.glyphs).length - columnAt(figure.left);
      if (drift < figure.glyphs.length || figure.left - label.right < 0.3 * lastOf(label.glyphs).size) return cell;
      const inColumn = rows
        .slice(Math.max(0, index - REACH), index + REACH)
        .filter((other) => other !== row && other.slice(1).some((one) => isAligned(one, figure)));
      return inColumn.length > 0 ? [label, figure] : cell;
    }),
  );
}

function partOf(cell: Fragment, start: number, end?: number): Fragment {
  const glyphs = cell.glyphs.slice(start, end) as Run<Upright>;
  return { ...cell, glyphs, left: glyphs[0].left, right: lastOf(glyphs).right };
}

function isAligned(one: Fragment, other: Fragment): boolean {
  return Math.min(Math.abs(one.left - other.left), Math.abs(one.right - other.right)) < other.height / 20;
}
