import { sumOf } from '../lists.ts';
import { type Features, oddsOf } from './confidence.ts';
import { cosineOf, type Likeness, likenessOf } from './features.ts';
import type { WeighedName } from './name-index.ts';

/** A mention's or a row's `similar` fields. One without a value says nothing. */
export type Names = (WeighedName | undefined)[];

const NOTHING_AROUND = { base: 1, twin: 0, lead: 0 } as const;
/** So many of the likeliest rows are compared with each other. */
const CLOSE_RIVALS = 8;

/** The features of each row as the one that is meant. Undefined for a row that shares no field with the mention. */
export function featuresOf(mention: Names, rows: Names[]): (Features | undefined)[] {
  const all = rows.map((row) => alone(mention, row));
  const close = all
    .flatMap((features, at) => (features ? { features, names: rows[at] as Names, odds: oddsOf(features) } : []))
    .sort((one, other) => other.odds - one.odds)
    .slice(0, CLOSE_RIVALS);
  for (const features of all) if (features) features.twin = 1;
  for (const { features, names } of close) {
    const others = close.filter((other) => other.names !== names);
    features.twin = Math.max(0, ...others.map((other) => lettersInCommon(names, other.names)));
  }
  const [first = 0, second = 0] = all.map((features) => features?.letters ?? 0).sort((a, b) => b - a);
  for (const features of all)
    if (features) features.lead = features.letters - (features.letters === first ? second : first);
  return all;
}

/** A field counts by how far it can tell rows apart, so a town counts for less than a name. */
function fieldsInCommon(one: Names, other: Names): { pair: [WeighedName, WeighedName]; weight: number }[] {
  const telling = ({ weights }: WeighedName): number =>
    Math.min(
      1,
      sumOf(weights, (weight) => weight ** 2),
    );
  return one.flatMap((name, at) => {
    const its = other[at];
    return name && its ? { pair: [name, its], weight: Math.max(telling(name), telling(its)) } : [];
  });
}

function lettersInCommon(one: Names, other: Names): number {
  const fields = fieldsInCommon(one, other);
  const total = sumOf(fields, ({ weight }) => weight);
  return sumOf(fields, ({ pair, weight }) => (weight / total) * cosineOf(...pair));
}

function alone(mention: Names, row: Names): Features | undefined {
  const fields = fieldsInCommon(mention, row).map(({ pair, weight }) => ({ likeness: likenessOf(...pair), weight }));
  const [first] = fields;
  if (!first) return undefined;
  const total = sumOf(fields, ({ weight }) => weight);
  const mean = { ...first.likeness };
  for (const name of fields.length > 1 ? (Object.keys(mean) as (keyof Likeness)[]) : []) {
    mean[name] = sumOf(fields, ({ likeness, weight }) => (weight / total) * likeness[name]);
  }
  return { ...mean, ...NOTHING_AROUND };
}
