import type { Evidence } from '../evidence/evidence.ts';
import type { Json } from '../json/json.ts';
import { stringifyJson } from '../json/text.ts';
import { bestOf, sumOf } from '../lists.ts';
import type { Group } from './slot.ts';
import { ABSENT, type Node } from './tree.ts';

/** A line break or a separator that came along from the page. */
const STRAY_SEPARATOR = /\n|[,;:]\s*$|^\s|\s$/;

/** Which of the spellings that voted together goes into the record. */
export function chooseSpelling(
  { key, nodes }: Pick<Group, 'key' | 'nodes'>,
  weights: number[],
  evidence: Evidence | undefined,
): Json {
  const first = nodes[0]?.value ?? null;
  if (nodes.every(({ value }) => value === first)) return first;
  const written = new Map(nodes.map((node) => [node, stringifyJson(node.value)]));
  const alike = (node: Node): Node[] => nodes.filter((other) => written.get(other) === written.get(node));
  const best = bestOf(
    nodes,
    (node) => Number(node.shape !== undefined),
    // Not a misquote, and a true blank rather than "N/A".
    (node) => Number(node.key === key),
    ({ value }) => Number(key === ABSENT && !value),
    ({ value }) => Number(typeof value !== 'string' || !STRAY_SEPARATOR.test(value)),
    (node) => alike(node).length,
    // The one that the document bears out furthest.
    ({ value }) => (evidence?.quotes(value) ? String(value).length : 0),
    ({ value }) => Number(evidence?.find(value).match === 'exact'),
    (node) => sumOf(alike(node), ({ voter }) => weights[voter] ?? 0),
  );
  return best?.value ?? null;
}
