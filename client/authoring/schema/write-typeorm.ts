import { columnName, sqlName } from '../../../shared/tables/names.ts';
import { Identifiers, literal } from './code-text.ts';
import { type Design, type Designed, type DesignedField, type PlainType, plainTypeOf } from './design.ts';

const DECORATORS = ['Column', 'Entity', 'JoinColumn', 'ManyToOne', 'OneToMany', 'OneToOne', 'PrimaryGeneratedColumn'];

/** TypeORM gives the types that can outgrow a JavaScript number as strings. */
const PLAIN: Record<PlainType, [column: string, property: string]> = {
  string: ['text', 'string'],
  integer: ['bigint', 'string'],
  number: ['numeric', 'string'],
  boolean: ['boolean', 'boolean'],
  date: ['date', 'string'],
  datetime: ['timestamptz', 'Date'],
};

/** A design's object with its identifiers. An entity gets a class for each place where it stands. */
interface EntityClass {
  name: string;
  comment?: string;
  /** Those of its properties and join columns. */
  names: Identifiers;
  members: Member[];
  /** The side of a list's relation that holds the foreign key. */
  back?: { property: string; holder: string; list: string };
}

interface Member extends DesignedField {
  property: string;
  target?: EntityClass;
}

/** A module, and the name of its root class. */
export function typeormModuleOf(design: Design): { text: string; root: string } {
  const root = classOf(design, Identifiers.ofClasses());
  const code = inOrder(root).map(codeOf);
  const imports = DECORATORS.filter((name) => code.some((text) => new RegExp(`^ *@${name}\\(`, 'm').test(text)));
  return { text: [`import { ${imports.join(', ')} } from 'typeorm';`, ...code].join('\n\n'), root: root.name };
}

function classOf({ entity, fields }: Design, classNames: Identifiers): EntityClass {
  const [name, names] = [classNames.claim(entity), Identifiers.ofProperties()];
  const members = fields.map((field): Member => {
    const [{ shape }, property] = [field, names.claim(field.name)];
    const item = shape.kind === 'list' ? shape.item : shape;
    if (item.kind !== 'object') return { ...field, property };
    const target = { ...classOf(item, classNames), comment: shape.description };
    if (shape.kind === 'list') {
      const back = target.names.claim(name.replace(/^./u, (letter) => letter.toLowerCase()));
      target.back = { property: back, holder: name, list: property };
    }
    return { ...field, property, target };
  });
  return { name, names, members };
}

/** Each class comes before those that have it as a property's type, as decorator metadata needs. */
function inOrder(entity: EntityClass): EntityClass[] {
  const targets = entity.members.flatMap(({ target }) => target ?? []);
  const [single, listed] = [targets.filter(({ back }) => !back), targets.filter(({ back }) => back)];
  return [...single.flatMap(inOrder), entity, ...listed.flatMap(inOrder)];
}

function codeOf({ name, comment, names, members, back }: EntityClass): string {
  const key = names.claim(members.some(({ property }) => sqlName([property]) === 'id') ? 'rowId' : 'id');
  const declarations = [
    [`@PrimaryGeneratedColumn(${options({ name: renamed(key) })})`, `${key}!: number;`],
    ...members.map((member) => (member.target ? relationOf(member, member.target, names) : columnOf(member))),
  ];
  if (back) {
    declarations.push([
      `@ManyToOne(() => ${back.holder}, (holder) => holder.${back.list}, { nullable: false, onDelete: 'CASCADE' })`,
      joinColumnOf(back.property, names),
      `${back.property}!: ${back.holder};`,
    ]);
  }
  const body = declarations.map((lines) => lines.map((line) => `  ${line}\n`).join('')).join('\n');
  const table = options({ name: literal(sqlName([name])), comment: comment && literal(comment) });
  return `@Entity(${table})\nexport class ${name} {\n${body}}`;
}

function relationOf({ property, required }: Member, { name, back }: EntityClass, names: Identifiers): string[] {
  if (back) return [`@OneToMany(() => ${name}, (item) => item.${back.property})`, `${property}!: ${name}[];`];
  return [
    `@OneToOne(() => ${name}, { nullable: ${!required} })`,
    joinColumnOf(property, names),
    `${property}!: ${name}${required ? '' : ' | null'};`,
  ];
}

function joinColumnOf(property: string, names: Identifiers): string {
  return `@JoinColumn({ name: ${literal(columnName([names.claim(`${property}Id`)]))} })`;
}

function columnOf({ property, shape, required }: Member): string[] {
  const item = shape.kind === 'list' ? shape.item : shape;
  const [column, type] = typesOf(item);
  const isArray = item !== shape && column !== 'jsonb';
  const settings = options({
    type: literal(column),
    name: renamed(property),
    enum: item.kind === 'enum' && `[${item.values.map(literal).join(', ')}]`,
    array: isArray && 'true',
    nullable: !required && 'true',
    comment: shape.description && literal(shape.description),
  });
  const declared = isArray ? `${item.kind === 'enum' ? `(${type})` : type}[]` : type;
  return [`@Column(${settings})`, `${property}!: ${declared}${required ? '' : ' | null'};`];
}

function typesOf(shape: Designed): [column: string, property: string] {
  if (shape.kind === 'enum') return ['text', shape.values.map(literal).join(' | ')];
  if (shape.kind === 'list' || shape.kind === 'union' || shape.kind === 'object') return ['jsonb', 'unknown'];
  return PLAIN[plainTypeOf(shape)];
}

function renamed(property: string): string | undefined {
  const column = columnName([property]);
  return column === property ? undefined : literal(column);
}

/** An object literal of the entries that have code, or nothing. */
function options(entries: Record<string, string | false | undefined>): string {
  const given = Object.entries(entries).flatMap(([key, code]) => (code ? `${key}: ${code}` : []));
  return given.length > 0 ? `{ ${given.join(', ')} }` : '';
}
