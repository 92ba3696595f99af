import type { JSX } from 'preact';
import { type Json, own, pointerTo } from '../../../shared/json/json.ts';
import { isWithin, leafPointers, valueAt } from '../../../shared/json/pointers.ts';
import { type Change, changesBetween } from '../../../shared/review/changes.ts';
import type { DocumentView, OtherRecord } from '../../../shared/review/types.ts';
import { linkTo } from '../address.ts';
import { pathOf, request } from '../api.ts';
import { useLoaded } from '../loading.ts';
import { Alert, labelOf } from '../parts.tsx';
import { Changes } from './changes.tsx';

/** The record that has the same key, beside this one. */
export function Duplicate({
  pipeline,
  other,
  data,
}: {
  pipeline: string;
  other: OtherRecord;
  data: Json;
}): JSX.Element {
  const { row, document: id, values } = other;
  const { value: view, refusal } = useLoaded(
    async () => (id === undefined ? undefined : request<DocumentView>('GET', `${pathOf({ pipeline, id })}/view`)),
    [],
  );
  const changes = values ? besideRow(values, data) : view && besideRecord(view.data, data);
  return (
    <details class="duplicate" open>
      <summary>The other record, {row}</summary>
      <p class="muted">
        An approval stores this record over it.{' '}
        {id !== undefined && <a href={linkTo({ pipeline, document: id })}>Open {labelOf(view ?? { id })}</a>}
      </p>
      <Alert>{refusal?.message}</Alert>
      {changes && <Changes changes={changes} from="The other" to="This one" />}
    </details>
  );
}

/** What differs comes first. */
function besideRecord(other: Json, data: Json): Change[] {
  const differing = changesBetween(other, data);
  const same = leafPointers(other).filter((pointer) => !differing.some(({ path }) => isWithin(pointer, path)));
  return [
    ...differing,
    ...same.map((path) => ({ path, from: valueAt(other, path) ?? null, to: valueAt(data, path) ?? null })),
  ];
}

/** A column stands beside the field of its name, if there is one. */
function besideRow(values: Record<string, Json>, data: Json): Change[] {
  const plain = (name: string): string => name.replaceAll(/[/_]/g, '').toLowerCase();
  const fields = Object.fromEntries(leafPointers(data).map((pointer) => [plain(pointer), valueAt(data, pointer)]));
  return Object.entries(values).map(([column, from]) => ({
    path: pointerTo('', column),
    from,
    to: own(fields, plain(column)) ?? null,
  }));
}
