import { BeforeInsert, Column, Entity, PrimaryColumn } from 'typeorm';
import { parseJson } from '../../../shared/json/text.ts';
import {
  acme,
  children,
  companies,
  entity,
  invoices,
  manyToMany,
  modelOf,
  optional,
  text,
  toOne,
} from '../../loader/entities/fixtures.ts';
import { until } from '../../support/until.ts';
import { useEntityDatabase } from './entity-database.ts';

const { sql, values, lines, open, connections } = useEntityDatabase();
const failure = (message) => ({ error: expect.stringMatching(message) });

test('writes three levels, with links, cycles and a shared entity', async () => {
  const store = await open(companies);
  const rows = { company: 1, department: 2, employee: 3, skill: 1, employee_skills_skill: 2 };
  for (const outcome of [{ rows }, { action: 'unchanged', warnings: [] }]) {
    expect(await store.put('a', acme)).toMatchObject(outcome);
    expect(
      await lines(`SELECT e.name, m.name AS manager, d.name AS department, d."headId" = e.id AS head
        FROM employee e JOIN employee m ON m.id = e."managerId" JOIN department d ON d.id = e."departmentId" ORDER BY 1`),
    ).toEqual(['Ann Bo Research false', 'Bo Cy Research true', 'Cy Cy Board null']);
  }
});

test('links among many roots, and nests under a lone one', async () => {
  const people = [entity('P', { name: text }, { boss: toOne('P'), staff: children('P', 'boss') })];
  await (await open(people, { many: true })).put('a', [{ name: 'a', boss: '/1' }, { name: 'b' }]);
  await (await open(people)).put('b', {
    name: 'd',
    boss: { name: 'd' },
    staff: [{ name: 'e', staff: [{ name: 'f' }] }],
  });
  expect(
    await values('SELECT p.name || b.name FROM p JOIN p b ON b.id = p."bossId" AND b.id <> p.id ORDER BY 1'),
  ).toEqual(['ab', 'dd', 'ed', 'fe']);
});

test('writes more rows than a statement has parameters for', async () => {
  const many = Array.from({ length: 22_000 }, (_, amount) => ({ amount }));
  expect(await (await open(invoices)).put('a', { number: '1', lines: many })).toMatchObject({ rows: { line: 22_000 } });
  expect(await values('SELECT count(*)::int FROM line WHERE amount = id - 1')).toEqual([22_000]);
});

describe('values', () => {
  test('keep every digit, and defaults when they are absent', async () => {
    const store = await open([
      entity('Item', {
        big: { type: 'bigint', name: 'Big One' },
        exact: { type: 'numeric', array: true },
        data: { type: 'jsonb' },
        at: { type: 'timestamp' },
        tags: { type: 'simple-array' },
        level: { type: 'enum', enum: [1, 2] },
        state: { ...optional, default: 'new' },
        twice: { type: 'numeric', generatedType: 'STORED', asExpression: '"Big One"::numeric * 2' },
        version: { type: Number, version: true },
      }),
    ]);
    const value = `{"big": 9007199254740993.0, "exact": [0.12345678901234567890123], "data": [12345678901234567890],
      "at": "2025-01-02T03:04:05", "tags": ["a", "'b"], "level": 2, "state": null}`;
    await store.put('a', parseJson(value));
    expect(
      await lines('SELECT "Big One", exact::text, data::text, at::text, tags, level, state, twice, version FROM item'),
    ).toEqual([
      "9007199254740993 {0.12345678901234567890123} [12345678901234567890] 2025-01-02 03:04:05 a,'b 2 new 18014398509481986 1",
    ]);
  });

  test('pass through embedded columns, transformers and hooks', async () => {
    class Address {}
    Column('text')(Address.prototype, 'city');
    class Shop {
      async stamp() {
        if (this.name === 'bad') throw new Error('no');
        this.id = '00000000-0000-4000-8000-000000000001';
        this.name = this.name.toUpperCase();
      }
    }
    const cents = { to: (value) => Math.round(value * 100), from: (value) => value / 100 };
    PrimaryColumn('uuid')(Shop.prototype, 'id');
    Column('text')(Shop.prototype, 'name');
    Column('integer', { transformer: cents })(Shop.prototype, 'rent');
    Column(() => Address)(Shop.prototype, 'address');
    BeforeInsert()(Shop.prototype, 'stamp');
    Entity()(Shop);
    const store = await open([Shop]);
    await store.put('a', { name: 'deli', rent: 19.99, address: { city: 'Oslo' } });
    expect(await lines('SELECT name, rent, "addressCity" FROM shop')).toEqual(['DELI 1999 Oslo']);
    expect(await store.put('b', { name: 'bad' })).toEqual(failure(/shop: its hook stamp failed \(no\)/));
  });

  test('are refused by column where Postgres cannot hold them', async () => {
    const store = await open([entity('Item', { data: { type: 'jsonb' }, day: { type: 'date', nullable: true } })]);
    expect(await store.put('a', { data: { 'a\0': 1 } })).toEqual(failure(/item.data: .*NUL/));
    expect(await store.put('a', { data: 1, day: '2025-02-30' })).toEqual(failure(/item.day: .*out of range/));
    expect(await store.put('a', { data: 1, day: 'today' })).toEqual(failure(/item.day: "today" is not a valid date/));
    expect(await store.put('a', { data: '\\u0000' })).toMatchObject({ rows: { item: 1 } });
  });

  test('fill natural and composite keys', async () => {
    const key = { ...text, primary: true };
    const join = (...pairs) => pairs.map(([name, referencedColumnName]) => ({ name, referencedColumnName }));
    const store = await open([
      entity('Book', { isbn: key }, { pages: children('Page', 'book'), shelves: manyToMany('Shelf') }),
      entity(
        'Page',
        { isbn: key, n: { type: Number, primary: true } },
        {
          book: toOne('Book', { joinColumn: join(['isbn', 'isbn']) }),
          next: toOne('Page', { joinColumn: join(['isbn', 'isbn'], ['next_n', 'n']) }),
        },
      ),
      entity('Shelf', { room: key, row: key }),
    ]);
    const pages = [
      { n: 1, next: '/pages/1' },
      { n: 2, next: '/pages/0' },
    ];
    for (const isbn of ['x', 'y', 'x']) await store.put(isbn, { isbn, pages, shelves: [{ room: 'r', row: '1' }] });
    expect(await lines('SELECT isbn, n, next_n FROM page ORDER BY 1, 2')).toEqual(['x 1 2', 'x 2 1', 'y 1 2', 'y 2 1']);
    expect(await lines('SELECT * FROM book_shelves_shelf ORDER BY 1')).toEqual(['x r 1', 'y r 1']);
  });
});

describe('a faulty document fails alone, names the column and keeps its rows', () => {
  test.each([
    [{ number: 'far too long' }, /invoice.number: value too long/],
    [{}, /invoice.number: null value/],
    [{ number: 'MINE' }, /invoice.number: Key \(number\)=\(MINE\) already exists/],
    [{ number: 'a\0' }, /invoice.number: .*NUL/],
    [{ number: 5 }, /invoice.number: 5 is not/],
    [{ number: '2', lines: [{ amount: 1.005 }] }, /line.amount: 1.005 has more decimals/],
    [{ number: '2', lines: [{ amount: 1e30 }] }, /line.amount: numeric field overflow/],
    [{ number: '2', lines: [{ amount: -1 }] }, /line.amount: .*check constraint/],
    [{ number: '2', lines: 'none' }, /line: "none" is not a list/],
  ])('%j', async (value, message) => {
    const store = await open(invoices);
    await sql(`INSERT INTO invoice (number) VALUES ('MINE'); ALTER TABLE line ADD CHECK (amount >= 0)`);
    await store.put('b', { number: 'OLD' });
    const outcomes = await store.write([
      { id: 'a', value: { number: '1' } },
      { id: 'b', value },
    ]);
    expect(outcomes).toMatchObject([{ rows: expect.objectContaining({ invoice: 1 }) }, failure(message)]);
    expect(await values('SELECT number FROM invoice ORDER BY 1')).toEqual(['1', 'MINE', 'OLD']);
  });

  test.each([
    [[{ name: 'a' }], /p.bossId: null value/],
    [[{ name: 'a', boss: '/7' }], /p.bossId: "\/7" is not the place of any P/],
    [[{ name: 'a', boss: '/0' }], /p.bossId: rows point at each other/],
  ])('%j with a NOT NULL link', async (value, message) => {
    const store = await open([entity('P', { name: text }, { boss: toOne('P', { nullable: false }) })], { many: true });
    expect(await store.put('a', value)).toEqual(failure(message));
  });
});

describe('an entity that is referred to', () => {
  const seller = { name: 'First', taxId: 'T1', country: { name: 'Peru' }, contacts: [{ name: 'c' }] };
  const counts = () =>
    lines('SELECT (SELECT count(*) FROM party) p, (SELECT count(*) FROM contact) c, count(*) FROM country');

  test('is shared by its key, never overwritten, and outlives its documents', async () => {
    const store = await open(invoices);
    await store.put('a', { number: '1', seller });
    await store.put('b', { number: '2', buyer: { ...seller, name: 'Second', country: { name: 'Chad' } } });
    await store.put('a', { number: '1' });
    await store.put('b', { number: '2' });
    expect(await values('SELECT name FROM party')).toEqual(['First']);
    expect(await counts()).toEqual(['1 1 1']);
  });

  test('is one row for mentions with one key, which fill its gaps', async () => {
    await (await open(invoices)).put('a', { number: '1', seller: { name: 'Short', taxId: 'T1' }, buyer: seller });
    expect(await lines('SELECT name, "countryId" FROM party')).toEqual(['Short 1']);
    expect(await counts()).toEqual(['1 1 1']);
  });

  test("without a key is the document's own, and one row where it is equal", async () => {
    const store = await open(invoices);
    const keyless = { ...seller, taxId: null };
    await store.put('a', { number: '1', seller: keyless, buyer: keyless });
    expect(await counts()).toEqual(['1 1 1']);
    await store.put('b', { number: '2', seller: keyless, buyer: { ...keyless, contacts: [] } });
    expect(await counts()).toEqual(['3 2 2']);
    await store.put('b', { number: '2' });
    expect(await counts()).toEqual(['1 1 1']);
  });

  test('is found by a key that ignores case, holds a reference or is partial', async () => {
    const indices = [{ columns: ['name', 'land'], unique: true, where: 'gone IS NULL' }];
    const store = await open([
      entity('Trip', {}, { stops: manyToMany('City') }),
      entity('City', { name: text, gone: { type: Date, deleteDate: true } }, { land: toOne('Land') }, { indices }),
      entity('Land', { code: { type: 'citext', unique: true } }),
    ]);
    const stops = ['us', 'US', 'FR'].map((code) => ({ name: 'Paris', land: { code } }));
    expect(await store.put('a', { stops })).toMatchObject({ rows: { trip: 1, city: 2, land: 2, trip_stops_city: 2 } });
    await sql('UPDATE city SET gone = now() WHERE id = 1');
    expect(await store.put('b', { stops })).toMatchObject({ rows: { trip: 1, city: 1, land: 0, trip_stops_city: 2 } });
  });

  test('is the root itself where it equals it', async () => {
    const store = await open([
      entity('Firm', { name: text }, { units: children('Unit', 'firm') }),
      entity('Unit', {}, { firm: toOne('Firm'), payer: toOne('Firm') }),
    ]);
    await store.put('a', { name: 'A', units: [{ payer: { name: 'A' } }, { payer: { name: 'B' } }] });
    expect(await values('SELECT "payerId" = "firmId" FROM unit ORDER BY 1')).toEqual([false, true]);
  });

  test('is written once by concurrent writers that meet the keys in opposite orders', async () => {
    const stores = await Promise.all([0, 1, 2, 3].map((scope) => open(invoices, { scope: `s${scope}` })));
    const party = (index) => ({ name: 'p', taxId: `T${index % 10}` });
    const outcomes = await Promise.all(
      stores.map((store, writer) =>
        store.write(
          Array.from({ length: 20 }, (_, index) => ({
            id: `${index}`,
            value: {
              number: `${writer}-${index}`,
              seller: party(writer % 2 ? index : 19 - index),
              buyer: party(writer),
            },
          })),
        ),
      ),
    );
    expect(outcomes.flat().filter((outcome) => outcome.error)).toEqual([]);
    expect(await lines('SELECT count(*), count(DISTINCT "sellerId") AS sellers FROM invoice')).toEqual(['80 10']);
  });

  test("is taken from the user's application, should that add it at the same moment", async () => {
    const store = await open(invoices);
    let outcome: unknown;
    await connections().transaction(async (db) => {
      await db.query(`INSERT INTO party (name, "taxId") VALUES ('Theirs', 'T1')`);
      outcome = store.put('a', { number: '1', seller });
      await until(
        async () =>
          (
            await sql(
              `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'transactionid'`,
            )
          ).length > 0,
      );
    });
    expect(await outcome).toMatchObject({ rows: { invoice: 1, party: 0 } });
    expect(await counts()).toEqual(['1 0 0']);
  });
});

describe('storing again', () => {
  test('replaces the rows of that document and scope, and no others', async () => {
    const [store, other] = [await open(invoices), await open(invoices, { scope: 'other' })];
    await sql(`INSERT INTO invoice (number) VALUES ('mine')`);
    await other.put('a', { number: 'scope' });
    await store.put('b', { number: 'b' });
    await store.put('a', { number: 'old', lines: [{ amount: 1 }] });
    await store.put('a', { number: 'new', lines: [{ amount: 2 }] });
    expect(await values('SELECT number FROM invoice ORDER BY 1')).toEqual(['b', 'mine', 'new', 'scope']);
    expect(await values('SELECT amount FROM line')).toEqual(['2.00']);
  });

  test.each(['CASCADE', 'SET NULL', 'RESTRICT'])(
    "keeps a row that the user's rows point at, ON DELETE %s",
    async (action) => {
      const store = await open(companies);
      await store.put('a', acme);
      await sql(`CREATE TABLE review (employee integer REFERENCES employee ON DELETE ${action});
      INSERT INTO review SELECT id FROM employee WHERE name = 'Bo'`);
      const reviewed = () =>
        lines(`SELECT e.name, d.name AS department, "managerId"
        FROM review JOIN employee e ON e.id = employee JOIN department d ON d.id = "departmentId"`);
      const moved = (email) => ({
        name: 'Acme 2',
        departments: [{ name: 'Sales', employees: [{ name: 'Bob', email }] }],
      });

      await store.put('a', moved('bo@acme.test'));
      expect(await reviewed()).toEqual(['Bob Sales null']);
      expect(
        await values(
          'SELECT name FROM company UNION ALL SELECT name FROM department UNION ALL SELECT name FROM employee',
        ),
      ).toEqual(['Acme 2', 'Sales', 'Bob']);

      expect((await store.put('a', { name: 'Acme 2', departments: [] })).warnings).toEqual([
        expect.stringMatching(/no longer holds department .* review.employee points at it/),
      ]);
      expect(await reviewed()).toEqual(['Bob Sales null']);
    },
  );

  test("does not take the user's row for its own once a key is in use again", async () => {
    const store = await open(invoices);
    await store.put('a', { number: 'old' });
    await sql(`TRUNCATE invoice RESTART IDENTITY CASCADE; INSERT INTO invoice (number) VALUES ('mine')`);
    await store.put('a', { number: 'new' });
    expect(await values('SELECT number FROM invoice ORDER BY 1')).toEqual(['mine', 'new']);
  });

  test('changes only the junction rows that differ', async () => {
    const store = await open(companies);
    await store.put('a', acme);
    const before = await lines('SELECT id, name FROM employee ORDER BY id');
    const changed = structuredClone(acme);
    changed.departments[0].employees[0].skills = [{ name: 'Go' }];
    expect(await store.put('a', changed)).toMatchObject({
      action: 'updated',
      rows: { company: 0, department: 0, employee: 0, skill: 1, employee_skills_skill: 1 },
    });
    expect(await lines('SELECT id, name FROM employee ORDER BY id')).toEqual(before);
    expect(
      await lines(`SELECT e.name, s.name AS skill FROM employee_skills_skill
        JOIN employee e ON e.id = "employeeId" JOIN skill s ON s.id = "skillId" ORDER BY 1`),
    ).toEqual(['Ann Go', 'Bo SQL']);
  });

  test('does not bring back a shared row that the application has merged into another', async () => {
    const store = await open(invoices);
    const seller = { name: 'Acme', taxId: 'T1' };
    await store.put('a', { number: '1', seller });
    await sql(`INSERT INTO party VALUES (7, 'Acme Inc', 'T2'); UPDATE invoice SET "sellerId" = 7;
      DELETE FROM party WHERE id = 1`);
    expect(await store.put('a', { number: '2', seller })).toMatchObject({
      rows: { invoice: 1, party: 0 },
      warnings: [],
    });
    expect(await lines('SELECT number, "sellerId" FROM invoice')).toEqual(['2 7']);
  });

  test('is not misled by what a hook makes up anew each time', async () => {
    let calls = 0;
    class Note {
      stamp() {
        this.token = `token ${calls++}`;
      }
    }
    PrimaryColumn('text')(Note.prototype, 'title');
    Column('text', { nullable: true })(Note.prototype, 'token');
    BeforeInsert()(Note.prototype, 'stamp');
    Entity()(Note);
    const store = await open([Note]);
    await store.put('a', { title: 't' });
    expect(await store.put('a', { title: 't' })).toMatchObject({ action: 'unchanged', keys: [{ title: 't' }] });
    expect(await values('SELECT token FROM note')).toEqual(['token 0']);
  });

  test("does not take another document's row for its own once a natural key is in use again", async () => {
    const store = await open([entity('Book', { isbn: { ...text, primary: true }, title: text })]);
    for (const isbn of ['x', 'y']) await store.put(isbn, { isbn, title: 'first' });
    await sql(`DELETE FROM book WHERE isbn = 'x'`);
    await store.put('z', { isbn: 'x', title: 'first' });
    expect(await store.put('x', { isbn: 'x', title: 'second' })).toMatchObject({ action: 'skipped' });
    expect(await values('SELECT DISTINCT title FROM book')).toEqual(['first']);
  });

  test('leaves alone what the entities have gained since the job began', async () => {
    const older = await modelOf([entity('Item', { name: text })]);
    const entities = [entity('Item', { name: text, note: optional })];
    await (await open(entities)).put('a', { name: 'old', note: 'kept' });
    await (await open(entities, { schema: older.schema })).put('a', { name: 'new' }, { overwrite: true });
    expect(await lines('SELECT name, note FROM item')).toEqual(['new kept']);
  });

  test('never writes what is omitted, not even with overwrite', async () => {
    const entities = [
      entity('Bill', { total: text, status: { ...text, default: 'new' } }, { approver: toOne('User') }),
      entity('User', { name: text }),
    ];
    const store = await open(entities, { omit: ['status', 'approver'] });
    await store.put('a', { total: '1', status: 'invented' });
    expect(await values('SELECT status FROM bill')).toEqual(['new']);
    await sql(`INSERT INTO "user" VALUES (7, 'Ann'); UPDATE bill SET status = 'paid', "approverId" = 7`);
    expect(await store.put('a', { total: '2' }, { overwrite: true })).toMatchObject({ warnings: [] });
    expect(await lines('SELECT total, status, "approverId" FROM bill')).toEqual(['2 paid 7']);
  });
});
