// A small application beside tercet. It uploads a bill, is told when that is done, and reads its row.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import pg from 'pg';
import { Webhook } from 'standardwebhooks';

const { TERCET_URL, TERCET_TOKEN, HOOK_URL, HOOK_SECRET, DATABASE_URL } = process.env;
const id = `2026/bill-${Date.now()}`;

const server = createServer(async (request, response) => {
  let event;
  try {
    event = new Webhook(HOOK_SECRET).verify(await text(request), request.headers);
  } catch {
    return response.writeHead(401).end();
  }
  console.log(`Told: ${event.type} ${event.data.id}`);
  if (event.type === 'document.completed') console.log('Its row:', await readRow(event.data.rows.save.keys[0]));
  response.writeHead(204, { connection: 'close' }).end();
  if (event.data.id === id) server.close();
});
await once(server.listen(new URL(HOOK_URL).port, '127.0.0.1'), 'listening');

const address = `${TERCET_URL}/v1/pipelines/bills/documents/${encodeURIComponent(id)}`;
const receipt = execFileSync('curl', [
  '-sSf',
  '-T',
  'bill.txt',
  '-H',
  `Authorization: Bearer ${TERCET_TOKEN}`,
  address,
]);
console.log(`Uploaded: ${receipt}`);

async function readRow(key) {
  const database = new pg.Client(DATABASE_URL);
  await database.connect();
  const query = database.query('SELECT number, vendor, total FROM bill WHERE _id = $1', [key._id]);
  return (await query.finally(() => database.end())).rows[0];
}
