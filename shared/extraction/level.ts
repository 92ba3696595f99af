import type { Field, ObjectShape, Schema, Shape } from '../schema/model.ts';
import { mapFields, objectShapesOf } from '../schema/walk.ts';
import { type EntityType, isListed, lineageOf, recordIn } from './entity-types.ts';
import { ID, idField, LINKS, linkTargetsOf, mapLinkShapes, PARENT, targetOf } from './links.ts';

/** What one extraction stage asks for, whatever the document. A one-pass extraction has a single level. */
export interface Level {
  /** Of the whole record. */
  schema: Schema;
  type: EntityType;
  /** Of what goes into one parent: the type's own fields, with the links whose targets are known by now. */
  content: Schema;
  /** It is asked of a chunk, which need not hold all that the schema requires. */
  isPart: boolean;
  /** Of the reply. */
  asked: Schema;
  /** Where a reply below the root holds its things. */
  key: string;
  /** There may be several parents, so the reply is one list, and each item names its own. */
  namesParents: boolean;
  /** Earlier levels' links whose targets are complete only now, with the entity that has each. They are asked for here. */
  late: Map<Field, string | undefined>;
  /** The entities that this level's links point at. */
  targets: Set<string>;
}

export function levelOf(schema: Schema, types: EntityType[], type: EntityType, isPart: boolean): Level {
  const index = types.indexOf(type);
  const schemaOf = ({ own }: EntityType): Schema => ({ ...schema, root: own });
  const holds = (holder: EntityType, entity: string): boolean =>
    objectShapesOf(schemaOf(holder)).some((shape) => shape.entity === entity);
  const completeAt = (entity: string): number => types.findLastIndex((holder) => holds(holder, entity));

  const isLate = (field: Field): boolean =>
    targetOf(field) !== undefined && completeAt(targetOf(field) as string) === index;
  const earlier = types.slice(0, index).flatMap((other) => objectShapesOf(schemaOf(other)));
  const late = new Map(earlier.flatMap(({ entity, fields }) => fields.filter(isLate).map((field) => [field, entity])));
  const content = mapLinkShapes(isPart ? relaxed(schemaOf(type)) : schemaOf(type), (target, link) =>
    completeAt(target) <= index ? link : undefined,
  );
  const targets = new Set([...linkTargetsOf(content), ...[...late.keys()].flatMap((field) => targetOf(field) ?? [])]);
  const level = {
    schema,
    type: isPart ? { ...type, required: false } : type,
    isPart,
    content,
    key: type.path.at(-1) ?? '',
    namesParents: lineageOf(type.parent).some(isListed),
    late,
    targets,
  };
  return { ...level, asked: askedOf(level) };
}

/** Any field may be missing, and any list short. */
function relaxed(schema: Schema): Schema {
  const lenient = (shape: Shape): Shape => (shape.kind === 'list' ? { ...shape, rules: undefined } : shape);
  const { root, definitions } = mapFields(schema, ({ fields }) =>
    fields.map(({ name, shape, required }) => ({
      name,
      shape: lenient(shape),
      required: required && shape.kind === 'list',
    })),
  );
  return { root: lenient(root), definitions };
}

function askedOf(level: Omit<Level, 'asked'>): Schema {
  const { type, content, key, namesParents, targets } = level;
  if (!type.parent && targets.size === 0) return content;
  const described = mapLinkShapes(content, (target, link) => ({ ...link, description: `The ${ID} of the ${target}` }));
  const { root, definitions } = mapFields(described, ({ entity, fields }) =>
    targets.has(entity ?? '') ? [idField(ID, 'A short id of your choice, unique in this reply'), ...fields] : fields,
  );
  if (!type.parent) return { root, definitions };

  const things: Field = namesParents
    ? { name: key, shape: listWithParents(root), required: true }
    : { name: key, shape: root, required: type.required || isListed(type) };
  return { root: { kind: 'object', fields: [things, ...lateLinksField(level)] }, definitions };
}

function listWithParents(shape: Shape): Shape {
  const record = recordIn(shape) as ObjectShape;
  const parent = idField(PARENT, `The ${ID} of the known object that this one belongs to`);
  const item: Shape = { ...record, nullable: false, fields: [parent, ...record.fields] };
  return { kind: 'list', description: shape.kind === 'list' ? shape.description : undefined, item };
}

function lateLinksField({ late }: Pick<Level, 'late'>): Field[] {
  if (late.size === 0) return [];
  const meanings = [...late].map(
    ([field, entity]) => `"${field.name}"${entity ? ` of a ${entity}` : ''} is a ${targetOf(field)}`,
  );
  const values = [...new Set([...late.keys()].map(({ name }) => name))];
  const fields: Field[] = [
    idField('from', `The ${ID} of the known object`),
    { name: 'field', shape: { kind: 'enum', values }, required: true },
    idField('to', `The ${ID} of what it refers to`),
  ];
  const description = `Which known objects refer to these, where the document says so: ${[...new Set(meanings)].join('; ')}`;
  return [{ name: LINKS, shape: { kind: 'list', description, item: { kind: 'object', fields } }, required: true }];
}
