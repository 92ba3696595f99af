import type { Json } from '../json/json.ts';
import { chancesOf, SURE } from './confidence.ts';
import { exactKeyOf } from './names.ts';
import type { KnownRow, Texts } from './types.ts';

/** The rows that have a mention's value in one `exact` field. */
export interface KeyHits {
  field: number;
  /** The first of them. */
  numbers: number[];
  /** The share of the column's values that are distinct. */
  uniqueness: number;
}

interface Weighed {
  odds: number[];
  haveOtherKey: boolean[];
  conflict?: number[];
}

/** A column with this share of distinct values is a key, such as a VAT number. Another, such as a country, only narrows. */
const IDENTIFYING = 0.8;
/** In log-odds. They are chosen, and not fitted: the public sets have no keys. */
const ODDS = {
  sameKey: 7,
  toTheLetter: 3,
  sameValue: 1,
  otherValue: -4,
  unlikeName: -3,
  mostAgainstKey: -0.5,
  nothing: -20,
};

/**
 * Adds what the `exact` fields say to what the names do.
 * @param byNames each row's log-odds by the `similar` fields, if it has any in common with the mention.
 */
export function weighKeys(texts: Texts, rows: KnownRow[], hits: KeyHits[], byNames: (number | undefined)[]): Weighed {
  const given = hits.filter(({ field }) => exactKeyOf(texts[field] ?? '') !== '');
  const keys = given.filter(({ uniqueness }) => uniqueness >= IDENTIFYING);
  const compared = rows.map(([, values]) => {
    const filled = given.filter(({ field }) => exactKeyIn(values, field) !== '');
    const same = filled.filter(({ field }) => exactKeyIn(values, field) === exactKeyOf(texts[field] ?? ''));
    const isWhole = hits.length === texts.length && same.length === hits.length;
    return { same, differs: same.length < filled.length, isNamed: isWhole || same.some((hit) => keys.includes(hit)) };
  });
  const odds = compared.map(({ same, differs, isNamed }, at) => {
    const [, values] = rows[at] as KnownRow;
    const isToTheLetter = same.every(({ field }) => String(values[field]) === texts[field]);
    const sum = isNamed
      ? Math.max(byNames[at] ?? 0, ODDS.unlikeName) + ODDS.sameKey + (isToTheLetter ? ODDS.toTheLetter : 0)
      : (byNames[at] ?? ODDS.nothing) + same.length * ODDS.sameValue;
    return differs ? Math.min(sum + ODDS.otherValue, ODDS.mostAgainstKey) : sum;
  });

  const pointers = keys
    .map((hit) => ({ fields: [hit.field], at: compared.flatMap(({ same }, at) => (same.includes(hit) ? at : [])) }))
    .filter(({ at }) => at.length > 0);
  const named = chancesOf(byNames.map((one) => one ?? ODDS.nothing)).findIndex((chance) => chance >= SURE);
  // A name that fits the key's row well enough does not point away from it, however well it fits a twin.
  if (named >= 0 && pointers.some(({ at }) => at.every((row) => (byNames[row] ?? 0) < 0))) {
    const fields = [...texts.keys()].filter((field) => texts[field] && !hits.some((hit) => hit.field === field));
    pointers.push({ fields, at: [named] });
  }
  const haveOtherKey = compared.map(({ differs }) => differs);
  if (pointers.length < 2 || rows.some((_, row) => pointers.every(({ at }) => at.includes(row)))) {
    return { odds, haveOtherKey };
  }
  const even = odds.map((one, row) =>
    pointers.some(({ at }) => at.includes(row)) ? 0 : Math.min(one, ODDS.unlikeName),
  );
  return { odds: even, haveOtherKey, conflict: pointers.flatMap(({ fields }) => fields) };
}

function exactKeyIn(values: Json[], field: number): string {
  return exactKeyOf(String(values[field] ?? ''));
}
