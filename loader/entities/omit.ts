import { TercetError } from '../../shared/errors.ts';
import { hintFor } from '../../shared/suggest.ts';
import { type Column, isAutomatic, nameOfColumn } from './columns.ts';
import { type Place, placesUnder } from './layout.ts';

/**
 * Takes the application's columns and relations out of the places that the dotted paths lead to.
 * @param matched the paths of relations whose rows need not be made.
 */
export function omitFromPlaces(root: Place, paths: string[], matched: string[]): void {
  // All are found before any is taken, so that a path may lead through one that is omitted too.
  const targets = paths.map((path) => ({ path, ...targetOf(root, path, path) }));
  const required: { place: Place; path: string; column: Column }[] = [];
  for (const { path, place, property } of targets) {
    const isNamed = ({ propertyPath }: { propertyPath: string }): boolean => isWithin(propertyPath, property);
    const columns = place.columns.filter(({ column }) => isNamed(column));
    const joins = place.branches.flatMap(({ relation }) =>
      isNamed(relation) && relation.isWithJoinColumn ? relation.joinColumns : [],
    );
    const unfilled = [
      ...columns.flatMap((asked) => (asked.required ? [asked.column] : [])),
      ...joins.filter((column) => !column.isNullable && (column.default ?? undefined) === undefined),
    ];
    place.unfilled.push(...unfilled);
    if (!matched.some((start) => path.startsWith(`${start}.`)))
      required.push(...unfilled.map((column) => ({ place, path, column })));
    place.omitted.push(...columns.map(({ column }) => column), ...joins);
    place.columns = place.columns.filter(({ column }) => !isNamed(column));
    place.branches = place.branches.filter(({ relation }) => !isNamed(relation));
  }

  const places = placesUnder(root);
  const unfilled = required.find(({ place }) => places.includes(place));
  if (unfilled) {
    const reason = `omit names "${unfilled.path}", but ${nameOfColumn(unfilled.column)} is required and has no default`;
    const remedy = 'Give it a default, make it nullable, or take it out of omit';
    throw new TercetError('usage', `${reason}, so no row could be inserted. ${remedy}.`);
  }
  for (const { relation, place } of places.flatMap(({ branches }) => branches)) {
    const target = relation.inverseEntityMetadata;
    if (place || places.some(({ entity }) => entity === target)) continue;
    const link = `${relation.entityMetadata.name}.${relation.propertyPath}`;
    throw new TercetError(
      'usage',
      `omit leaves no ${target.name} in the record for ${link} to point at. Omit that too.`,
    );
  }
}

function targetOf(place: Place, property: string, path: string): { place: Place; property: string } {
  // A column that is never asked for may be named all the same.
  const columns = [...place.columns.map(({ column }) => column), ...place.entity.columns.filter(isAutomatic)];
  const known = [...columns, ...place.branches.map(({ relation }) => relation)].map((one) => one.propertyPath);
  if (known.some((name) => isWithin(name, property))) return { place, property };
  const branch = place.branches.find(({ relation }) => isWithin(property, relation.propertyPath));
  if (branch?.place) return targetOf(branch.place, property.slice(branch.relation.propertyPath.length + 1), path);
  const hint = hintFor(property, known, 'Use one of');
  throw new TercetError(
    'usage',
    `omit names "${path}", but ${place.entity.name} is asked for no "${property}".${hint}`,
  );
}

function isWithin(path: string, start: string): boolean {
  return `${path}.`.startsWith(`${start}.`);
}
