import { isToMany, type Place } from './layout.ts';

/** Dotted paths, each with what keeps it from being part of a business key, if anything does. */
export type KeyPaths = Map<string, string | undefined>;

export const NOT_SINGLE = 'has no single value to compare';

/** The fields of a record, and those that its to-one relations lead to. */
export function keyPathsOf(place: Place, around: Place[] = []): KeyPaths {
  const paths: KeyPaths = new Map();
  for (const { column, shape } of place.columns) {
    paths.set(column.propertyPath, shape.kind === 'list' || shape.kind === 'any' ? NOT_SINGLE : undefined);
  }
  for (const { relation, place: inner } of place.branches) {
    const { propertyPath } = relation;
    if (!inner || isToMany(relation)) paths.set(propertyPath, NOT_SINGLE);
    else if (inner !== place && !around.includes(inner)) {
      paths.set(propertyPath, canBeShared(inner) ? undefined : 'has no unique key by which documents could share it');
      for (const [path, obstacle] of keyPathsOf(inner, [...around, place]))
        paths.set(`${propertyPath}.${path}`, obstacle);
    }
  }
  return paths;
}

function canBeShared({ referred, entity, columns }: Place): boolean {
  const isNatural = entity.primaryColumns.some((primary) => columns.some(({ column }) => column === primary));
  return referred && (isNatural || entity.uniques.length > 0 || entity.indices.some(({ isUnique }) => isUnique));
}
