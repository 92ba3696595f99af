import {
  BaseEntity,
  Column,
  DataSource,
  DefaultNamingStrategy,
  Entity,
  EntitySchema,
  PrimaryColumn,
  Tree,
} from 'typeorm';
import { instancesOf, isEntity } from '../../../loader/entities/entity-model.ts';
import { parseJson } from '../../../shared/json/text.ts';
import {
  acme,
  children,
  companies,
  entity,
  invoices,
  manyToMany,
  modelOf,
  oneToOne,
  optional,
  text,
  toOne,
} from './fixtures.ts';

const tablesOf = ({ entities }) => entities.map(({ tablePath }) => tablePath);

function outline(shape) {
  if (shape.kind === 'list') return `[${outline(shape.item)}]`;
  if (shape.kind === 'ref') return `@${shape.name}`;
  if (shape.kind !== 'object') return shape.link ? `>${shape.link}` : '';
  return `{${shape.fields.map((field) => field.name + outline(field.shape)).join(' ')}}`;
}

async function layout(entities, many = false) {
  const { root, definitions } = (await modelOf(entities, many)).schema;
  return [outline(root), ...Object.entries(definitions).map(([name, shape]) => `${name}${outline(shape)}`)].join(' ');
}

describe('what nests and what links', () => {
  test('owned types nest once, and other ways to them are links', async () => {
    expect(await layout(companies)).toBe(
      '{name departments[{name head>Employee employees[{name email manager>Employee skills[{name}]}]}]}',
    );
    const tables = tablesOf(await modelOf(companies));
    expect(tables.sort()).toEqual(['company', 'department', 'employee', 'employee_skills_skill', 'skill']);
  });

  test('a type that is referred to nests at every place, without its ways back', async () => {
    const party = '{name taxId country{name} contacts[{name}]}';
    expect(await layout(invoices)).toBe(`{number seller${party} buyer${party} lines[{amount}]}`);
  });

  test('a self-relation links among many roots, and recurses from a lone one', async () => {
    const people = [entity('P', { name: text }, { boss: toOne('P'), staff: children('P', 'boss') })];
    expect(await layout(people, true)).toBe('[{name boss>P}]');
    expect(await layout(people)).toBe('{name boss@P staff[@P_]} P{name boss@P} P_{name staff[@P_]}');
  });

  test('two one-to-ones to a type both nest, from either side', async () => {
    const inverse = (inverseSide) => ({ type: 'one-to-one', target: 'Photo', inverseSide });
    const entities = [
      entity('User', {}, { avatar: inverse('avatarOf'), banner: inverse('bannerOf') }),
      entity('Photo', { url: text }, { avatarOf: oneToOne('User'), bannerOf: oneToOne('User') }),
    ];
    expect(await layout(entities)).toBe('{avatar{url} banner{url}}');
  });

  test('a second list of a type is a list of links, and so is a many-to-many', async () => {
    const entities = [
      entity('Club', {}, { members: children('Member', 'club'), board: children('Member', 'boardOf') }),
      entity('Member', {}, { club: toOne('Club'), boardOf: toOne('Club'), friends: manyToMany('Member') }),
    ];
    expect(await layout(entities)).toBe('{members[{friends[>Member]}] board[>Member]}');
  });

  test('a relation with persistence off is left out', async () => {
    expect(await layout([entity('A', { n: text }, { b: toOne('B', { persistence: false }) }), entity('B', {})])).toBe(
      '{n}',
    );
  });
});

test('columns reach the schema, but for those that fill themselves', async () => {
  const { schema } = await modelOf([
    entity('Item', {
      code: { type: 'varchar', length: 5, comment: 'as printed' },
      price: { type: 'decimal', precision: 9, scale: 2, nullable: true },
      state: { type: 'enum', enum: ['new', 'old'], default: 'new' },
      days: { type: 'date', array: true },
      picture: { type: 'bytea', nullable: true },
      made: { type: Date, createDate: true },
      changed: { type: Date, updateDate: true },
      gone: { type: Date, deleteDate: true },
      version: { type: Number, version: true },
    }),
  ]);
  expect(schema.root).toEqual({
    kind: 'object',
    entity: 'Item',
    fields: [
      { name: 'code', required: true, shape: { kind: 'string', rules: { maxLength: 5 }, description: 'as printed' } },
      { name: 'price', required: false, shape: { kind: 'number', rules: { multipleOf: 0.01 }, nullable: true } },
      { name: 'state', required: false, shape: { kind: 'enum', values: ['new', 'old'] } },
      { name: 'days', required: true, shape: { kind: 'list', item: { kind: 'string', format: 'date' } } },
    ],
  });
});

function decorate(target, ...decorators) {
  PrimaryColumn('text')(target.prototype, 'code');
  for (const decorator of [...decorators, Entity()]) decorator(target);
  return target;
}

test('isEntity knows decorated classes and schemas', () => {
  expect([decorate(class Known {}), companies[0]].map(isEntity)).toEqual([true, true]);
  expect([class Plain {}, { name: 'string' }, null, 'Company', () => 1].some(isEntity)).toBe(false);
});

test("a DataSource among the others gives its entities and names, and the user's classes stay bound to it", async () => {
  class Shouting extends DefaultNamingStrategy {
    tableName = (name) => name.toUpperCase();
  }
  const Active = decorate(class Active extends BaseEntity {});
  const users = new DataSource({ type: 'postgres', entities: invoices, namingStrategy: new Shouting(), schema: 'erp' });
  Active.useDataSource(users);
  expect(tablesOf(await modelOf([invoices[0], 7, null, users]))).toContain('erp.PARTY');
  await modelOf([Active]);
  expect(Active.dataSource).toBe(users);
});

test.each([
  ['an unknown target', () => [invoices[0]], /Invoice.seller: no entity is named "Party".*`entities`/],
  ['a required column of an odd type', () => [entity('A', { b: { type: 'bytea' } })], /A.b: .*bytea.*nullable/],
  ['no primary key', () => [new EntitySchema({ name: 'A', columns: { b: text } })], /A: .*primary column/],
  ['a view', () => [entity('A', {}, {}, { type: 'view', expression: 'SELECT 1' })], /view takes no rows/],
  ['a closure tree', () => [decorate(class Twig {}, Tree('closure-table'))], /Twig: a closure-table tree/],
  ['inheritance', () => [entity('A', {}, {}, { type: 'entity-child' })], /single-table inheritance/],
  ['a long name', () => [entity('A', { ['é'.repeat(32)]: optional })], /63 bytes/],
  ['no entity', () => [{ name: 'string' }], /no TypeORM entity/],
  [
    'a type that cannot be inferred',
    () => [decorate(class Vague {}, (target) => Column({ type: Object })(target.prototype, 'note'))],
    /Vague.note: its type cannot be inferred/,
  ],
])('refuses %s', async (_, entities, message) => {
  await expect(modelOf(entities())).rejects.toMatchObject({ kind: 'usage', message: expect.stringMatching(message) });
});

describe('instancesOf', () => {
  test('resolves links to the same instances, and sets the way back', async () => {
    const company = instancesOf(await modelOf(companies), acme);
    const [research, board] = company.departments;
    expect(research.company).toBe(company);
    expect(research.head).toBe(research.employees[1]);
    expect(research.head.manager).toBe(board.employees[0]);
    expect(board.head).toBeNull();
  });

  test('gives classes their properties as TypeORM would load them', async () => {
    class Sale {
      state = 'open';
    }
    const columns = { total: { type: 'bigint' }, at: { type: 'timestamptz' }, state: text };
    const model = await modelOf([entity('Sale', columns, {}, { target: Sale })], true);
    const [sale] = instancesOf(model, parseJson('[{"total": 9007199254740993, "at": "2025-01-02 03:04+02"}]'));
    expect(sale).toBeInstanceOf(Sale);
    expect({ ...sale }).toEqual({ total: '9007199254740993', at: new Date('2025-01-02T01:04Z'), state: 'open' });
  });
});
