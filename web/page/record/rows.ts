import type { PlacedReport } from '../../../shared/evidence/places.ts';
import { isObject, type Json, own, pointerTo } from '../../../shared/json/json.ts';
import { valueAt } from '../../../shared/json/pointers.ts';
import { isSameValue } from '../../../shared/review/decisions.ts';
import { movesOf } from '../../../shared/review/moves.ts';
import type { Candidate, DocumentView } from '../../../shared/review/types.ts';
import { type ConcreteShape, resolve, type Shape } from '../../../shared/schema/model.ts';
import { isAbsent } from './values.ts';

const ANY: Shape = { kind: 'any' };

export interface Choice extends Candidate {
  /** It is an item for the row's list, and not a value for the row. */
  isItem: boolean;
  isTaken: boolean;
}

/** A part of the record: a field, a list's item, or the record itself. */
export interface Row {
  pointer: string;
  /** The pointer that it had in the models' record, by which its votes and evidence are found. Undefined in an added item. */
  origin: string | undefined;
  parent?: Row;
  children: Row[];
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

/** The schema's fields have a row even without a value, so that one can be given. Items are followed as an approval follows them. */
export function rowsOf(view: DocumentView, data: Json): Row[] {
  const disputed = new Set(view.disputes.map(({ path }) => path));
  const origins =
    data === view.data ? undefined : new Map([...movesOf(view.data, data)].map(([from, to]) => [to, from]));
  const rows: Row[] = [];

  function visit(
    pointer: string,
    origin: string | undefined,
    [key, declared, isRequired, value]: Child,
    parent?: Row,
  ): Row {
    const shape = resolve(view.schema, declared);
    const isEmptyGroup =
      isAbsent(value) && (shape.kind === 'list' || (shape.kind === 'object' && !recurs(shape, parent)));
    const former = origin === undefined ? undefined : valueAt(view.data, origin);
    const row: Row = {
      ...{ pointer, origin, parent, key, shape, isRequired, value, children: [] },
      depth: parent ? parent.depth + 1 : 0,
      isGroup: isObject(value) || Array.isArray(value) || isEmptyGroup,
      isEdited: origin === undefined || (value !== former && !isSameValue(value, former)),
      isDisputed: origin !== undefined && disputed.has(origin),
      report: origin === undefined ? undefined : own(view.fields, origin),
      choices: choicesOf((origin !== undefined && own(view.candidates, origin)) || [], former, value),
    };
    rows.push(row);
    for (const child of row.isGroup ? childrenOf(shape, value) : []) {
      const at = pointerTo(pointer, child[0]);
      const from =
        origins && typeof child[0] === 'number'
          ? origins.get(at)
          : origin === undefined
            ? origin
            : pointerTo(origin, child[0]);
      row.children.push(visit(at, from, child, row));
    }
    return row;
  }
  visit('', '', ['record', view.schema.root, true, data]);
  return rows;
}

/** An absent object of a kind that contains itself would unfold without end. */
function recurs(shape: Extract<ConcreteShape, { kind: 'object' }>, above: Row | undefined): boolean {
  if (!above || !isAbsent(above.value)) return false;
  return (above.shape.kind === 'object' && above.shape.fields === shape.fields) || recurs(shape, above.parent);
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

/** The candidates of a list that the vote kept are the items that it left out, also further copies of one that it has. */
function choicesOf(candidates: Candidate[], former: Json | undefined, value: Json | undefined): Choice[] {
  return candidates.map((candidate, at) => {
    const copiesIn = (list: Json | undefined): number =>
      Array.isArray(list) ? list.filter((item) => isSameValue(item, candidate.value)).length : 0;
    const isItem = Array.isArray(former) && candidate.value !== null;
    if (!isItem) return { ...candidate, isItem, isTaken: isSameValue(value, candidate.value) };
    const offeredBefore = copiesIn(candidates.slice(0, at).map((other) => other.value));
    return { ...candidate, isItem, isTaken: copiesIn(value) - copiesIn(former) > offeredBefore };
  });
}

/** The field that it is held for, or else the least sure. */
export function firstToLookAt(rows: Row[], { reasons }: DocumentView): Row {
  const path = reasons[0]?.path;
  const sureness = ({ isDisputed, report, isGroup }: Row): number =>
    isDisputed ? 0 : (report?.confidence ?? (isGroup ? 3 : 2));
  return (
    rows.find(({ origin }) => origin !== undefined && origin === path) ??
    rows.reduce((least, row) => (sureness(row) < sureness(least) ? row : least))
  );
}
