import { Identifiers, isIdentifier, literal } from './code-text.ts';
import { type Design, type Designed, type DesignedField, type PlainType, plainTypeOf } from './design.ts';

const PLAIN: Record<PlainType, string> = {
  string: 'z.string()',
  integer: 'z.int()',
  number: 'z.number()',
  boolean: 'z.boolean()',
  date: 'z.iso.date()',
  datetime: 'z.iso.datetime({ offset: true, local: true })',
};

/** A module, and the name of its export. */
export function zodModuleOf(design: Design): { text: string; root: string } {
  const root = Identifiers.ofClasses().claim(design.entity);
  return { text: `import { z } from 'zod';\n\nexport const ${root} = ${zodOf(design, '')};`, root };
}

function zodOf(shape: Designed, indent: string): string {
  switch (shape.kind) {
    case 'object':
      return `z.object({\n${shape.fields.map((field) => lineOf(field, `${indent}  `)).join('')}${indent}})`;
    case 'list':
      return `z.array(${zodOf(shape.item, indent)})`;
    case 'enum':
      return `z.enum([${shape.values.map(literal).join(', ')}])`;
    case 'union':
      return `z.union([${shape.options.map((option) => zodOf(option, indent)).join(', ')}])`;
    default:
      return PLAIN[plainTypeOf(shape)];
  }
}

function lineOf({ name, shape, required }: DesignedField, indent: string): string {
  // Even in quotes, __proto__ would set the prototype.
  const key = isIdentifier(name) ? name : name === '__proto__' ? `[${literal(name)}]` : literal(name);
  const description = shape.description ? `.describe(${literal(shape.description)})` : '';
  return `${indent}${key}: ${zodOf(shape, indent)}${required ? '' : '.optional()'}${description},\n`;
}
