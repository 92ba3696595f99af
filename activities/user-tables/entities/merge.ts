import { contentText, filledKeys, keyText, mentionOf } from './keys.ts';
import type { Row } from './row.ts';

/**
 * Makes one row of an entity that a document refers to in several places: by a unique key, or else by being equal.
 * @param rows each after those that nest in it.
 */
export function mergeRepeats(rows: Row[]): void {
  const numbers = new Map(rows.map((row, index) => [row, index]));
  const merged = new Map<Row, Row>();
  const firsts = new Map<string, Row>();
  const survivor = (row: Row): Row => merged.get(row) ?? row;
  const numberOf = (row: Row): unknown => numbers.get(survivor(row));
  const keysOf = (row: Row): string[] => filledKeys(row).map((key) => keyText(row.entity, key, numberOf));
  const remember = (texts: string[], row: Row): void => {
    for (const text of texts) if (!firsts.has(text)) firsts.set(text, row);
  };

  /** Covers what it points at and what nests in it, but not the way back to `holder`. */
  function fullText(row: Row, holder?: Row): unknown {
    const isPart = (target: Row): boolean => target.holder === row && !target.place?.referred;
    const targets = [...row.references].flatMap(([[column], target]) =>
      target === holder || isPart(target) ? [] : [column?.databaseName, numberOf(target)],
    );
    const parts = [...row.parts.values()].flat().filter((part) => !part.place || isPart(part));
    return [contentText(row), targets, parts.map((part) => fullText(part, row))];
  }

  for (const row of rows) if (row.place?.owned && !row.link) remember([...keysOf(row), contentText(row)], row);
  for (const row of rows) {
    if (!row.place?.referred && !row.link) continue;
    const keys = row.link ? [`${row.entity.name} ${mentionOf(row)}`] : keysOf(row);
    const texts = keys.length > 0 ? keys : [JSON.stringify(fullText(row))];
    // An employee's company may be the root itself. A manager who has her report's name is someone else.
    const asOwned = keys.length === 0 && row.holder?.entity !== row.entity ? [contentText(row)] : [];
    const first = [...texts, ...asOwned].map((text) => firsts.get(text)).find(Boolean);
    remember(texts, first ?? row);
    if (!first) continue;
    merged.set(row, first);
    if (!first.place?.owned) fillGaps(first, row);
  }

  for (const row of [
    ...rows,
    ...rows.flatMap(({ parts }) => [...parts.values()].flat().filter(({ place }) => !place)),
  ]) {
    for (const [columns, target] of row.references) row.references.set(columns, survivor(target));
    for (const [relation, parts] of row.parts) row.parts.set(relation, parts.map(survivor));
  }
}

/** The first mention stands, and later ones add what it left out. */
function fillGaps(first: Row, later: Row): void {
  for (const [name, value] of later.values) if (!first.values.has(name)) first.values.set(name, value);
  for (const [columns, target] of later.references)
    if (!first.references.has(columns)) first.references.set(columns, target);
  for (const [relation, parts] of later.parts) if (!first.parts.get(relation)?.length) first.parts.set(relation, parts);
}
