import type { PlacedReport } from '../../../shared/evidence/places.ts';
import { isObject, type Json, own, pointerTo } from '../../../shared/json/json.ts';
import { valueAt } from '../../../shared/json/pointers.ts';
import type { Candidate, ReviewItem } from '../../../shared/review/types.ts';
import { type ConcreteShape, resolve, type Shape } from '../../../shared/schema/model.ts';
import { type Draft, formerIndex, type Place } from './draft.ts';
import { isSame } from './values.ts';

const ANY: Shape = { kind: 'any' };

export interface Choice extends Candidate {
  /** It is an item for the row's list, and not a value for the row. */
  isItem: boolean;
  isTaken: boolean;
}

/** A line of the record: a field, a list's item, or the record itself. */
export interface Row extends Place {
  parent?: Row;
  /** A number in a list. */
  key: string | number;
  depth: number;
  shape: ConcreteShape;
  isRequired: boolean;
  value: Json | undefined;
  isGroup: boolean;
  isEdited: boolean;
  isDisputed: boolean;
  report?: PlacedReport;
  choices: Choice[];
}

type Child = [key: string | number, shape: Shape, isRequired: boolean, value: Json | undefined];

export const isList = ({ shape, value }: Row): boolean => shape.kind === 'list' || Array.isArray(value);

export const itemShape = (list: ConcreteShape): Shape => (list.kind === 'list' ? list.item : ANY);

/** The schema's fields have a row even without a value, so that one can be given. */
export function rowsOf(item: ReviewItem, draft: Draft): Row[] {
  const disputed = new Set(item.disputes.map(({ path }) => path));
  const withCandidates = new Set(Object.keys(item.candidates).flatMap(ancestorsOf));
  const rows: Row[] = [];

  function visit(place: Place, [key, declared, isRequired, value]: Child, parent?: Row): void {
    const { pointer, origin } = place;
    const shape = resolve(item.schema, declared);
    const isOpen = isObject(value) || (shape.kind === 'object' && origin !== undefined && withCandidates.has(origin));
    const isGroup = isOpen || Array.isArray(value);
    const former = origin === undefined ? undefined : valueAt(item.data, origin);
    const row: Row = {
      ...place,
      ...{ parent, key, shape, isRequired, value, isGroup },
      depth: parent ? parent.depth + 1 : 0,
      isEdited: origin === undefined || !isSame(value, former),
      isDisputed: origin !== undefined && disputed.has(origin),
      report: origin === undefined ? undefined : own(item.fields, origin),
      choices: choicesOf((origin !== undefined && own(item.candidates, origin)) || [], former, value),
    };
    rows.push(row);
    for (const child of isGroup ? childrenOf(shape, value) : []) {
      const was = typeof child[0] === 'number' ? formerIndex(draft, place, child[0]) : child[0];
      const from = origin === undefined || was === undefined ? undefined : pointerTo(origin, was);
      visit({ pointer: pointerTo(pointer, child[0]), origin: from }, child, row);
    }
  }
  visit({ pointer: '', origin: '' }, ['record', item.schema.root, true, draft.data]);
  return rows;
}

function childrenOf(shape: ConcreteShape, value: Json | undefined): Child[] {
  if (Array.isArray(value)) {
    const positions = shape.kind === 'list' ? shape.positions : undefined;
    return value.map((child, index) => [index, positions?.[index] ?? itemShape(shape), true, child]);
  }
  const object = isObject(value) ? value : {};
  if (shape.kind === 'object') {
    return shape.fields.map((field) => [field.name, field.shape, field.required, own(object, field.name)]);
  }
  return Object.entries(object).map(([key, child]) => [key, shape.kind === 'map' ? shape.value : ANY, false, child]);
}

/** The candidates of a list that the vote kept are the items that it left out. */
function choicesOf(candidates: Candidate[], former: Json | undefined, value: Json | undefined): Choice[] {
  return candidates.map((candidate) => {
    const isItem = Array.isArray(former) && candidate.value !== null;
    const holders = isItem && Array.isArray(value) ? value : [value];
    return { ...candidate, isItem, isTaken: holders.some((held) => isSame(held, candidate.value)) };
  });
}

function ancestorsOf(pointer: string): string[] {
  return [...pointer.matchAll(/\//g)].map(({ index }) => pointer.slice(0, index));
}
