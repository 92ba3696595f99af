import type { EntityMetadata, ObjectLiteral } from 'typeorm';
import { messageOf } from '../../shared/errors.ts';
import type { ConcreteShape, ScalarShape } from '../../shared/schema/model.ts';
import { meaningsOfColumn } from './enums.ts';
import { entityRefusal } from './sources.ts';

export type Column = EntityMetadata['columns'][number];

/** A column whose value comes from the document. */
export interface AskedColumn {
  column: Column;
  shape: ConcreteShape;
  required: boolean;
}

const TEXT: ScalarShape = { kind: 'string' };
const SHAPES: [types: RegExp, shape: ConcreteShape][] = [
  [/^(character( varying)?|text|citext|xml|ltree|inet|cidr|macaddr8?)$/, TEXT],
  [/^(smallint|integer|bigint)$/, { kind: 'integer' }],
  [/^(numeric|real|double precision|money)$/, { kind: 'number' }],
  [/^boolean$/, { kind: 'boolean' }],
  [/^uuid$/, { ...TEXT, format: 'uuid' }],
  [/^date$/, { ...TEXT, format: 'date' }],
  [/^timestamp /, { ...TEXT, format: 'date-time' }],
  [/^time /, { ...TEXT, format: 'time' }],
  [/^interval$/, { ...TEXT, format: 'duration' }],
  [/^(jsonb?|simple-json)$/, { kind: 'any' }],
  [/^simple-array$/, { kind: 'list', item: { ...TEXT, rules: { pattern: '^[^,]*$' } } }],
];
const PROPERTY_TYPES = new Map<unknown, string>([
  [String, 'text'],
  [Number, 'numeric'],
  [Boolean, 'boolean'],
  [Date, 'timestamp with time zone'],
]);

export function askedColumns(entity: EntityMetadata): AskedColumn[] {
  const blank = blankOf(entity);
  return entity.columns.flatMap((column) => {
    const preset = column.getEntityValue(blank) !== undefined || (column.default ?? undefined) !== undefined;
    if (isAutomatic(column) || isJoinColumn(column) || (column.isPrimary && isGeneratedKey(column, blank))) return [];
    const required = !column.isNullable && !preset;
    const isForeignKey = entity.foreignKeys.some(({ columns }) => columns.includes(column));
    const shape = isForeignKey ? undefined : shapeOf(column);
    if (shape) {
      const nullable = column.isNullable && !preset;
      const description = [column.comment, shape.description].filter(Boolean).join('\n');
      return [
        { column, required, shape: { ...shape, ...(nullable && { nullable }), ...(description && { description }) } },
      ];
    }
    if (!required || entity.beforeInsertListeners.length > 0) return [];
    const what = isForeignKey ? 'a foreign key without a relation' : `a value of type ${typeOf(column)}`;
    throw entityRefusal(nameOfColumn(column), `a model cannot give ${what}. Make it nullable, or give it a default.`);
  });
}

/** Whether a relation of the entity fills it. */
export function isJoinColumn({ entityMetadata, databaseName }: Column): boolean {
  return entityMetadata.relationsWithJoinColumns.some(({ joinColumns }) =>
    joinColumns.some((column) => column.databaseName === databaseName),
  );
}

/** Whether Postgres or TypeORM fills it, or nothing may. */
export function isAutomatic(column: Column): boolean {
  const { isGenerated, isCreateDate, isUpdateDate, isDeleteDate, isVersion, isVirtualProperty } = column;
  const isBookkeeping = isCreateDate || isUpdateDate || isDeleteDate || isVersion;
  return isGenerated || isBookkeeping || isVirtualProperty || !column.isInsert || column.asExpression !== undefined;
}

/** The type as Postgres spells it, but for those that TypeORM packs into text. */
export function typeOf(column: Column): string {
  if (column.type === 'simple-json' || column.type === 'simple-array') return column.type;
  return column.entityMetadata.dataSource.driver.normalizeType(column);
}

/** The property's type, if the compiler has recorded it. */
export function declaredType({ target, propertyName }: Column): unknown {
  return typeof target === 'function' ? Reflect.getMetadata('design:type', target.prototype, propertyName) : undefined;
}

export function nameOfColumn({ entityMetadata, propertyPath }: Column): string {
  return `${entityMetadata.name}.${propertyPath}`;
}

/** A primary key that an expression, the constructor or a hook makes. */
function isGeneratedKey(column: Column, blank: ObjectLiteral): boolean {
  const byHook = typeOf(column) === 'uuid' && column.entityMetadata.beforeInsertListeners.length > 0;
  return byHook || typeof column.default === 'function' || Boolean(column.getEntityValue(blank));
}

function blankOf(entity: EntityMetadata): ObjectLiteral {
  try {
    return entity.create();
  } catch (error) {
    const reason = `its constructor fails without arguments (${messageOf(error)}). Make them optional.`;
    throw entityRefusal(entity.name, reason, error);
  }
}

function shapeOf(column: Column): ConcreteShape | undefined {
  const shape = column.transformer ? propertyShape(column) : storedShape(column);
  const description = meaningsOfColumn(column);
  const item = shape && description ? { ...shape, description } : shape;
  return item && column.isArray ? { kind: 'list', item } : item;
}

function storedShape(column: Column): ConcreteShape | undefined {
  if (column.enum) return { kind: 'enum', values: [...column.enum] };
  const type = typeOf(column);
  const shape = shapeOfType(type);
  if (shape === TEXT && column.length) return { ...shape, rules: { maxLength: Number(column.length) } };
  if (type !== 'numeric' || !column.precision) return shape;
  return column.scale ? { kind: 'number', rules: { multipleOf: Number(`1e${-column.scale}`) } } : { kind: 'integer' };
}

/** A transformer takes the property's value, to which the column's limits do not apply: 19.99 may become cents. */
function propertyShape(column: Column): ConcreteShape | undefined {
  if (column.enum) return storedShape(column);
  const declared = declaredType(column);
  const stored = shapeOfType(typeOf(column));
  // Dates and long numbers are often declared as strings, and a day as a Date.
  if (declared === String && stored && stored.kind !== 'any') return stored;
  if (declared === Date && typeOf(column) === 'date') return stored;
  const shape = shapeOfType(PROPERTY_TYPES.get(declared) ?? typeOf(column));
  return shape?.kind === 'integer' ? { kind: 'number' } : shape;
}

function shapeOfType(type: string): ConcreteShape | undefined {
  return SHAPES.find(([types]) => types.test(type))?.[1];
}
