import { attribute, child, type Element, localName, type Node, outermost, textIn } from '../markup.ts';
import { lowered, raised, resolveMarks, struck } from '../notation.ts';
import { shownIn } from '../symbol-fonts.ts';

const DEEPEST_INDENT = 8;

/** The text of a DrawingML shape, a line for each paragraph. */
export function drawingText(body: Element | undefined): string {
  const lines = outermost(body?.children, 'p').map(({ children }) => outermost(children, 'r', 'fld', 'br'));
  return resolveMarks(lines.map((runs) => runs.map(runText).join('')).join('\n')).trim();
}

export function runText(run: Element): string {
  if (localName(run.name) === 'br') return '\n';
  const properties = child(run, 'rPr');
  const font = (name: string): string | undefined => attribute(child(properties, name), 'typeface');
  const signs = textIn(child(run, 't')).replace(/[\uF020-\uF0FF]/g, (sign) => shownIn(font('sym'), sign));
  const text = shownIn(font('latin'), signs);
  const height = Number.parseFloat(attribute(properties, 'baseline') ?? '0');
  const placed = height > 0 ? raised(text) : height < 0 ? lowered(text) : text;
  return /^(sng|dbl)/.test(attribute(properties, 'strike') ?? '') ? struck(placed) : placed;
}

/** The data of a SmartArt diagram as a list, each entry indented under the one that it belongs to. */
export function diagramText(data: Node[]): string {
  const points = new Map(outermost(data, 'pt').map((point) => [attribute(point, 'modelId'), point]));
  const links = outermost(data, 'cxn')
    .filter((link) => (attribute(link, 'type') ?? 'parOf') === 'parOf')
    .sort((one, other) => Number(attribute(other, 'srcOrd')) - Number(attribute(one, 'srcOrd')));
  const below = new Map([...points.keys()].map((id) => [id, [] as (string | undefined)[]]));
  for (const link of links) below.get(attribute(link, 'srcId'))?.push(attribute(link, 'destId'));
  const linked = new Set([...below.values()].flat());
  const ids = [...points.keys()].reverse();
  const waiting = [...ids, ...ids.filter((id) => !linked.has(id))].map((id) => ({ id, depth: 0 }));
  const lines: string[] = [];
  for (let next = waiting.pop(); next; next = waiting.pop()) {
    const text = drawingText(child(points.get(next.id), 't')).replace(/\s+/g, ' ');
    if (!points.delete(next.id)) continue;
    if (text) lines.push(`${'  '.repeat(Math.min(next.depth, DEEPEST_INDENT))}- ${text}`);
    for (const id of below.get(next.id) ?? []) waiting.push({ id, depth: next.depth + (text ? 1 : 0) });
  }
  return lines.join('\n');
}
