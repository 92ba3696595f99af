import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { holdAfter } from '../../support/invoices.ts';
import { billText, byFile, payablesProject } from '../../support/payables.ts';
import { jsonl } from '../../support/project.ts';
import { decide, libraryOf } from '../../support/reviewing.ts';
import { until } from '../../support/until.ts';

const withFields =
  (changes, settings = {}) =>
  ({ steps: [, , link] }) => {
    for (const [path, change] of Object.entries(changes)) link.fields[path] = { ...link.fields[path], ...change };
    Object.assign(link, settings);
  };
const statusesOf = ({ matches }) => Object.values(matches).map(({ status, decidedBy }) => decidedBy ?? status);

test("a reviewer's pick is remembered for its spelling, until the alias is removed or its document forgotten", async () => {
  const project = await payablesProject();
  const { run, receive, tercet, name, links } = project;
  receive('a.txt', { number: 'A', from: 'Roadrunner Supplies', order: 'PO-9' });
  receive('b.txt', { number: 'B', from: 'ROADRUNNER  supplies.', order: 'PO-9' });
  expect(statusesOf(byFile(await run('--job-id', name))['a.txt'])).toEqual(['missing', 'pending']);

  for (const [picks, words] of [
    [{}, 'Pick a row'],
    [{ '/supplier': { id: 99 } }, 'has no row {"id":99}'],
    [{ '/supplier': { id: { toString: 1 } } }, '"picks" must give a key'],
    [{ '/supplier': null }, 'cannot be left empty'],
    [{ '/supplier': { id: 1 } }, '"PO-9" matches no row'],
  ]) {
    const refused = await decide(project, name, { 'a.txt': { verdict: 'approve', picks } });
    expect(refused).toMatchObject({ status: 1, stderr: expect.stringContaining(words) });
  }
  await decide(project, name, { 'a.txt': { verdict: 'approve', picks: { '/supplier': { id: 3 } } } });
  const resumed = byFile(await tercet('resume', name));

  expect([resumed['a.txt'], resumed['b.txt']].map(statusesOf)).toEqual([
    ['reviewer', 'linked'],
    ['alias', 'linked'],
  ]);
  expect(await links()).toEqual({ A: [3, 3], B: [3, 3] });
  const { json: aliases } = await tercet('aliases', name, '--json');
  expect(aliases).toMatchObject([{ field: 'supplier', values: { name: 'Roadrunner Supplies' }, pick: { id: 3 } }]);

  expect((await tercet('aliases', name, '--remove', String(aliases[0].id))).status).toBe(0);
  receive('c.txt', { number: 'C', from: 'Roadrunner Supplies', order: 'PO-9' });
  expect(byFile(await run('--only-new', '--job-id', `${name}-2`))['c.txt'].status).toBe('waiting');
  await decide(project, `${name}-2`, { 'c.txt': { verdict: 'approve', picks: { '/supplier': { id: 3 } } } });
  expect((await tercet('aliases', name)).stdout).toContain('Roadrunner');
  await tercet('forget', name, 'inbox/c.txt');
  expect((await tercet('aliases', name, '--json')).json).toEqual([]);
});

test('a reviewer searches the table, creates rows, and has a correction at a later step matched again', async () => {
  const project = await payablesProject(({ steps }) =>
    steps.splice(3, 0, { name: 'look', type: 'review', when: 'steps.invoice.value.number == "C"' }),
  );
  const { run, receive, name, tercet, links, sql } = project;
  receive('a.txt', { number: 'A', from: 'Dogwood Ink, VAT GB444', order: 'PO-40' });
  receive('b.txt', { number: 'B', from: 'Birch Freight, VAT GB111' });
  receive('c.txt', { number: 'C' });
  const lines = byFile(await run('--job-id', name));
  expect(lines['b.txt'].held.reasons[0].message).toMatch(/conflict.*vat and name.*Alder Paper.*Birch Freight/);
  const { reviews } = (await libraryOf(project)).job(name);
  const [a, b, c] = await Promise.all([0, 1, 2].map((position) => reviews.item(position)));

  expect(await reviews.search(a.position, '/supplier', 'frei')).toMatchObject([{ values: { name: 'Birch Freight' } }]);
  const asBirch = { picks: { '/supplier': { id: 2 } } };
  expect(await reviews.search(b.position, '/order', 'po', asBirch)).toMatchObject([{ values: { number: 'PO-8' } }]);
  const approve = ({ position, version }, decision) =>
    reviews.decide(position, { version, verdict: 'approve', ...decision });
  await approve(a, { picks: { '/supplier': 'create', '/order': 'create' } });
  await approve(b, { picks: { ...asBirch.picks, '/order': null } });
  const moved = { ...c.data, supplier: { vat: null, name: 'Acme Limited' } };
  await expect(approve(c, { data: moved })).rejects.toThrow('"PO-7" matches no row');
  await approve(c, { data: { ...moved, order: { number: 'PO-9' } } });

  const resumed = byFile(await tercet('resume', name));
  expect(await links()).toEqual({ A: [4, 4], B: [2, null], C: [3, 3] });
  expect(resumed['a.txt'].matches['/supplier']).toMatchObject({ status: 'created', key: { id: 4 } });
  expect(await sql('SELECT number, "supplierId" FROM purchase_order WHERE id = 4')).toEqual([
    { number: 'PO-40', supplierId: 4 },
  ]);

  // A later job follows the decisions, though the application has renamed the new row.
  await sql(`UPDATE supplier SET name = 'Elm', vat = NULL WHERE id = 4`);
  expect((await run('--no-cache')).status).toBe(0);
  expect([await links(), await sql('SELECT name FROM supplier WHERE id > 3')]).toEqual([
    { A: [4, 4], B: [2, null], C: [3, 3] },
    [{ name: 'Elm' }],
  ]);
});

test('spellings of new suppliers make one row each, over concurrent shards, two workers and a kill', async () => {
  const create = { missing: 'create' };
  const project = await payablesProject((pipeline) => {
    withFields({ supplier: create, order: create })(pipeline);
    pipeline.steps.pop();
    pipeline.steps[0].revisions = 1;
    pipeline.models.gpt = { ...pipeline.models.gpt, concurrency: 4 };
  });
  const { start, tercet, write, name, sql, simulator } = project;
  const spellings = [
    ['Müller & Söhne GmbH', 'Mueller und Soehne GmbH', 'MULLER & SOHNE'],
    ['Northwind Trading Company', 'Northwind Trading Co.', 'NORTHWIND TRADING'],
    ['Harbour Unit 12 Ltd', 'Harbour Unit 12 Limited', 'harbour unit 12'],
    ['Harbour Unit 21 Ltd', 'Harbour Unit 21 Limited', 'harbour unit 21'],
  ];
  const bills = Array.from({ length: 36 }, (_, at) => {
    const bill = { number: `N-${at}`, from: spellings[at % 4][Math.floor(at / 4) % 3], order: `PO-10${at % 4}` };
    return { id: bill.number, text: billText(bill) };
  });
  const command = ['run', 'pipeline.yaml', write('bills.jsonl', jsonl(bills)), '--job-id', name];
  const release = holdAfter(simulator, 30);
  const killed = start(...command);
  await until(async () => (await sql('SELECT FROM invoice')).length > 0);
  killed.child.kill('SIGKILL');
  await killed.ended;
  release();
  start('worker', 'pipeline.yaml');

  expect((await tercet(...command)).status).toBe(0);

  const groups = await sql(`SELECT array_agg(DISTINCT substr(number, 3)::integer % 4) AS kinds, count(*)::integer,
    count(DISTINCT "orderId")::integer AS orders FROM invoice GROUP BY "supplierId" ORDER BY 1`);
  expect(groups).toEqual([0, 1, 2, 3].map((kind) => ({ kinds: [kind], count: 9, orders: 1 })));
  expect([await sql('SELECT FROM supplier'), await sql('SELECT FROM purchase_order')]).toMatchObject([
    { length: 7 },
    { length: 7 },
  ]);
});

test("each line's product is matched among the rows that are neither deleted nor left out, by a role that only reads them", async () => {
  const product = { by: { name: 'similar' }, where: { isSold: true }, missing: null };
  const project = await payablesProject((pipeline) => {
    withFields({ 'lines.product': product, order: { missing: 'fail' } })(pipeline);
    pipeline.steps[0].omit.push('lines.product.isSold');
    pipeline.steps[3].databaseUrlEnv = 'APPLICATION_URL';
  });
  const { run, receive, write, folder, sql, simulator, env, name } = project;
  const entities = readFileSync(join(folder, 'entities.ts'), 'utf8')
    .replace('Column, ', '$&DeleteDateColumn, ')
    .replace('description!: string;', '$&\n@ManyToOne(() => Product) product?: Product;');
  const products = `@Entity() export class Product { @PrimaryGeneratedColumn() id!: number; @Column('text') name!: string;
    @Column('boolean') isSold!: boolean; @DeleteDateColumn({ type: 'timestamptz' }) goneAt?: Date; }`;
  write('entities.ts', `${entities}\n${products}`);
  await sql(`CREATE TABLE product (id serial PRIMARY KEY, name text NOT NULL, "isSold" boolean NOT NULL, "goneAt" timestamptz);
    ALTER TABLE invoice_line ADD "productId" integer REFERENCES product;
    INSERT INTO product VALUES (1, 'Copy paper A4', true, now()), (2, 'Copy paper A4', true, NULL),
      (3, 'Copy paper A3', true, NULL), (4, 'Toner', false, NULL);
    CREATE ROLE ${name} LOGIN PASSWORD 'secret'; GRANT SELECT ON ALL TABLES IN SCHEMA public TO ${name};
    GRANT ALL ON invoice, invoice_line, invoice_id_seq, invoice_line_id_seq TO ${name};
    CREATE SCHEMA IF NOT EXISTS tercet; GRANT ALL ON SCHEMA tercet TO ${name}`);
  env.APPLICATION_URL = Object.assign(new URL(env.TERCET_DATABASE_URL), { username: name, password: 'secret' }).href;
  const { reply } = simulator;
  simulator.reply = (call) => {
    const { json } = reply(call);
    return { json: { ...json, lines: json.lines.map((line) => ({ ...line, product: { name: line.description } })) } };
  };
  receive('a.txt', { number: 'A', items: { 'A4 COPY PAPER': 1, Toner: 2 } });
  receive('b.txt', { number: 'B', order: 'PO-8' });
  const productIds = async () =>
    (await sql('SELECT "productId" AS id FROM invoice_line ORDER BY amount')).map(({ id }) => id);

  const lines = byFile(await run());

  expect(lines['a.txt']).toMatchObject({ error: null, warnings: [expect.stringMatching(/Toner.*left empty/)] });
  expect(lines['b.txt'].error).toMatchObject({ step: 'link', kind: 'match', message: expect.stringContaining('PO-8') });
  expect(await productIds()).toEqual([2, null]);

  await sql('UPDATE product SET "isSold" = true');
  await run('--job-id', `${name}-2`);
  expect(await productIds()).toEqual([2, 4]);
});

test.each([[[]], [['--batch']]])('a model decides the unsure mentions only, and is asked once (%j)', async (flags) => {
  const project = await payablesProject(withFields({}, { model: 'gpt' }));
  const { run, receive, sql, simulator, links } = project;
  await sql(`INSERT INTO supplier (name) VALUES ('Cedar Tools North'), ('Cedar Tools South')`);
  const { reply } = simulator;
  const isChoice = ({ user }) => user.includes('Row 1');
  simulator.reply = (call) => {
    if (!isChoice(call)) return reply(call);
    const row = call.user.includes('Workshop') ? null : Number(/Row (\d).*South/.exec(call.user)[1]);
    return { json: { choices: [{ item: 1, row }] } };
  };
  receive('a.txt', { number: 'A' });
  receive('b.txt', { number: 'B', from: 'Cedar Tools', order: 'none' });
  receive('c.txt', { number: 'C', from: 'Cedar Tools Workshop North South', order: 'none' });

  const lines = byFile(await run(...flags));

  expect(Object.values(lines).map(statusesOf)).toEqual([['linked', 'linked'], ['model'], ['missing']]);
  expect(await links()).toEqual({ A: [1, 1], B: [5, null] });
  expect(simulator.calls.filter(isChoice)).toHaveLength(6);
  expect(simulator.batches.length > 0).toBe(flags.length > 0);
  const calls = simulator.callCount;
  await run(...flags, '--job-id', `${project.name}-2`);
  expect(simulator.callCount).toBe(calls);
});

test('without a match step, unique keys that point at different rows are no silent link', async () => {
  const project = await payablesProject(({ steps }) => {
    steps.splice(2, 1);
    steps[0].omit = ['status', 'approvedBy', 'payments', 'order'];
  });
  const { run, receive, sql, write, folder, links } = project;
  const entities = readFileSync(join(folder, 'entities.ts'), 'utf8');
  write('entities.ts', entities.replace("@Column('text') name", "@Column('text', { unique: true }) name"));
  await sql('ALTER TABLE supplier ADD UNIQUE (name)');
  receive('a.txt', { number: 'A', from: 'Birch Freight, VAT GB111' });
  receive('b.txt', { number: 'B', from: 'Birch Freight, VAT GB222' });

  const lines = byFile(await run());

  expect(lines['a.txt'].error.message).toMatch(/different rows/);
  expect(await links()).toEqual({ B: [2, null] });
});
