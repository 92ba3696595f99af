import type { Field, Shape } from '../model.ts';
import { COMMON_FORMATS, type DialectRules, isSimplePattern, shapesIn } from './dialect.ts';

const MAX_OPTIONAL = 24;
const MAX_UNIONS = 16;

export const anthropic: DialectRules = {
  strict: true,

  keeps(keyword, limit) {
    if (keyword === 'format') return limit === 'uri' || COMMON_FORMATS.includes(limit);
    return keyword === 'pattern' ? isSimplePattern(limit) : keyword === 'minItems' && Number(limit) <= 1;
  },

  /**
   * A missing key and a null read alike, so a field that may lack a value can be paid for from either allowance.
   * Fields are changed only while an allowance is exceeded, by the mildest change first.
   */
  adapt(schema) {
    if (Object.keys(schema.definitions).length > 0)
      return 'the schema contains itself, and Anthropic takes no recursion';
    const shapes = shapesIn(schema);
    const objects = shapes.filter((shape) => shape.kind === 'object');
    const fields = objects.flatMap((object) => object.fields);
    const nullables = fields.filter((field) => field.shape.nullable);
    let optional = fields.filter((field) => !field.required).length;
    let unions = shapes.filter(isUnionTyped).length;

    function change(applies: (field: Field) => boolean | undefined, required: boolean, nullable: boolean): void {
      for (const field of fields) {
        if (!applies(field)) continue;
        const { shape } = field;
        optional += Number(field.required) - Number(required);
        unions += Number(nullable || isChoice(shape)) - Number(isUnionTyped(shape));
        field.required = required;
        shape.nullable = nullable;
      }
    }
    const isOverall = () => optional + unions > MAX_OPTIONAL + MAX_UNIONS;
    const paysForNull = ({ shape }: Field) => shape.nullable && !isChoice(shape) && !isOnlyNull(shape);

    // Fields that draw on both allowances need only one.
    change((field) => unions > MAX_UNIONS && !field.required && paysForNull(field), false, false);
    change(
      (field) => (optional > MAX_OPTIONAL || isOverall()) && !field.required && isUnionTyped(field.shape),
      true,
      true,
    );
    // An empty list says "none" for free.
    change((field) => isOverall() && canBeEmpty(field.shape), true, false);
    // Where the schema requires anything, `{}` reads as a fault. So one required field of each object stays required.
    const anchors = new Set(
      objects.map(
        ({ fields }) =>
          fields.find((field) => field.required && !paysForNull(field)) ?? fields.find((field) => field.required),
      ),
    );
    // The rest moves to the allowance that has room.
    change(
      (field) => unions > MAX_UNIONS && optional < MAX_OPTIONAL && paysForNull(field) && !anchors.has(field),
      false,
      false,
    );
    change((field) => optional > MAX_OPTIONAL && unions < MAX_UNIONS && !field.required, true, true);

    for (const { shape } of nullables.filter((field) => !field.required && !field.shape.nullable)) {
      shape.description = [shape.description, 'Leave this out instead of writing null.'].filter(Boolean).join('\n');
    }
    if (optional <= MAX_OPTIONAL && unions <= MAX_UNIONS) return undefined;
    return (
      `the schema needs ${optional} optional and ${unions} nullable or union fields, ` +
      `and Anthropic takes ${MAX_OPTIONAL} and ${MAX_UNIONS}`
    );
  },
};

function isUnionTyped(shape: Shape): boolean {
  return shape.nullable === true || isChoice(shape);
}

function isChoice(shape: Shape): boolean {
  return (
    shape.kind === 'union' || (shape.kind === 'enum' && new Set(shape.values.map((value) => typeof value)).size > 1)
  );
}

function isOnlyNull(shape: Shape): boolean {
  return shape.kind === 'enum' && shape.values.length === 0;
}

function canBeEmpty({ kind, rules }: Shape): boolean {
  return (kind === 'list' || kind === 'map') && !rules?.minItems && !rules?.minProperties;
}
