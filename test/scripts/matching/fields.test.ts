import { GPT } from '../../support/invoices.ts';
import { standingWorker } from '../../support/job-control.ts';
import { createProject, jsonl } from '../../support/project.ts';
import { startService } from '../../support/service.ts';
import { until } from '../../support/until.ts';

const SCHEMA = { customer: 'string', site: 'string?', items: [{ sku: 'string', quantity: 'integer' }] };
const PRODUCTS = 'ID;SKU\r\np1;AB-100\r\np2;AB-200\r\n';

/** A plain schema, whose customer is in a table and whose products are in a file. Each document is its own answer. */
async function ordersProject(customer = {}, more = {}) {
  const project = await createProject({ reply: ({ user }) => ({ text: /\{.*\}/.exec(user)[0] }) });
  const { write, name, sql, tercet } = project;
  const fields = {
    customer: { table: 'crm.customers', by: { name: 'similar' }, ...customer },
    'items.sku': { file: './products.csv', by: { sku: 'exact' }, into: 'product' },
    ...more,
  };
  const steps = [
    { name: 'order', type: 'extract', schema: SCHEMA, revisions: 1 },
    { name: 'link', type: 'match', fields },
    { name: 'save', type: 'store', table: 'orders' },
  ];
  write('pipeline.yaml', { name, models: { gpt: GPT }, steps });
  write('products.csv', PRODUCTS);
  await sql(`CREATE SCHEMA crm; CREATE TABLE crm.customers (id bigserial PRIMARY KEY, name text, active boolean DEFAULT true);
    CREATE TABLE crm.sites (id serial PRIMARY KEY, label text, customer bigint);
    INSERT INTO crm.customers VALUES (9007199254740993, 'Société Générale SA', true), (70, 'Kestrel Labs', false);
    INSERT INTO crm.sites VALUES (11, 'Main office', 70), (12, 'Main office', 9007199254740993)`);
  const run = (orders, ...flags) => {
    const documents = orders.map((order) => ({ id: order.customer, text: JSON.stringify({ items: [], ...order }) }));
    return tercet('run', 'pipeline.yaml', write('orders.jsonl', jsonl(documents)), ...flags);
  };
  return { ...project, run };
}

test("fields are matched against a table and a file, and the rows' keys are stored with all their digits", async () => {
  const within = { field: 'customer', column: 'customer' };
  const site = { table: 'crm.sites', by: { label: 'similar' }, within };
  const { run, sql } = await ordersProject({ where: { active: true }, missing: 'create' }, { site });

  const { status, stdout } = await run([
    { customer: 'SOCIETE GENERALE', site: 'main office', items: [{ sku: 'ab 200', quantity: 1 }] },
    { customer: 'Kestrel Labs' },
    { customer: 'Kestrel Labs Inc.' },
  ]);

  expect([status, stdout]).toEqual([0, expect.stringContaining('"key":{"id":9007199254740993}')]);
  expect(await sql('SELECT customer_key::text AS customer, site_key::integer AS site FROM orders ORDER BY 1')).toEqual([
    { customer: '1', site: null },
    { customer: '1', site: null },
    { customer: '9007199254740993', site: 12 },
  ]);
  expect(await sql('SELECT sku, product FROM orders_items')).toEqual([{ sku: 'ab 200', product: 'p2' }]);
});

test('a key that is a number in a file or in a numeric column is stored as text', async () => {
  const products = { 'items.sku': { file: './products.jsonl', by: { sku: 'exact' }, into: 'product' } };
  const { run, sql, write } = await ordersProject({}, products);
  write('products.jsonl', jsonl([{ id: 7, sku: 'AB-100' }]));
  await sql('ALTER TABLE crm.customers ALTER id TYPE numeric');

  const { lines } = await run([{ customer: 'Kestrel Labs', items: [{ sku: 'AB-100', quantity: 1 }] }]);

  expect(lines).toMatchObject([{ status: 'completed', error: null }]);
  expect(await sql('SELECT customer_key, product FROM orders, orders_items')).toEqual([
    { customer_key: '70', product: '7' },
  ]);
});

test('a standing worker follows what the application adds, renames and deletes', async () => {
  const project = await ordersProject({ where: 'active -- only these', missing: 'fail' });
  const { run, sql, tercet, name, write } = project;
  await standingWorker(project);
  let turn = 0;
  async function keysOf(...orders) {
    const job = `${name}-${turn++}`;
    await run(orders, '--detach', '--job-id', job);
    await until(async () => (await sql('SELECT FROM tercet.jobs WHERE finished_at IS NULL')).length === 0);
    return (await tercet('results', job)).lines.map(({ matches }) => Object.values(matches).at(-1).key?.id ?? null);
  }
  const orders = ['Kestrel Labs', 'Osprey Foods', 'Societe Generale'].map((customer) => ({ customer }));
  const novel = { customer: 'Osprey Foods Ltd', items: [{ sku: 'AB-300', quantity: 1 }] };
  expect(await keysOf(...orders, novel)).toEqual([null, null, expect.any(Number), null]);

  await sql(`UPDATE crm.customers SET active = NOT active; INSERT INTO crm.customers (name) VALUES ('Osprey Foods')`);
  write('products.csv', `${PRODUCTS}p3;AB-300\r\n`);

  expect(await keysOf(...orders, novel)).toEqual([70, 1, null, 'p3']);
});

test.each([
  [{ table: 'crm.customer' }, 'no such table'],
  [{ by: { nam: 'similar' } }, 'Did you mean "name"'],
  [{ where: 'activ' }, 'Check its `where`'],
])('%j is refused before any call is paid for', async (customer, words) => {
  const { run, simulator } = await ordersProject(customer);

  const { status, stderr } = await run([{ customer: 'Kestrel' }]);

  expect([status, stderr, simulator.callCount]).toEqual([2, expect.stringContaining(words), 0]);
});

test('an approval sees a row that was added a moment ago, also in a table that is slow to look at', async () => {
  const project = await ordersProject({ table: 'crm.slow', key: 'id' });
  await project.sql('CREATE VIEW crm.slow AS SELECT id, name FROM crm.customers, pg_sleep(0.4)');
  const { api, put } = await startService(project);
  const { json: held } = await put('new', JSON.stringify({ customer: 'Quince Optics', items: [] }), 'wait=60s');
  const path = `/reviews/${held.job}/0`;
  await api('POST', `${path}/matches`, {});
  const { version } = (await api('GET', path)).json;

  await project.sql(`INSERT INTO crm.customers VALUES (5, 'Quince Optics')`);

  expect((await api('POST', path, { version, verdict: 'approve' })).status).toBe(204);
});
