import { cpSync, existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { GPT } from './invoices.ts';
import { ROOT } from './programs.ts';
import { createProject } from './project.ts';

export const PAYABLES = join(ROOT, 'examples/payables');

export function billText(bill) {
  const { number, due = '2027-01-15', items = { Paper: 120, Toner: 64 }, total } = bill;
  const { from = 'Alder, VAT GB111', order = 'PO-7' } = bill;
  const lines = Object.entries(items).map(([description, amount]) => `Item: ${description} ${amount}`);
  const sum = total ?? Object.values(items).reduce((all, one) => all + one);
  return [`Invoice ${number}`, `From ${from}`, `Order ${order}`, `Due ${due}`, ...lines, `Total ${sum}`].join('\n');
}

/** The right answer. */
function readBill({ user }) {
  const found = (pattern) => pattern.exec(user)?.[1];
  const json = {
    number: found(/^Invoice (\S+)/m),
    total: Number(found(/^Total (\S+)/m)),
    due: found(/^Due (\S+)/m),
    supplier: { vat: found(/VAT (\S+)/) ?? null, name: found(/^From ([^,\n]+)/m) },
    order: found(/^Order (.*\d)/m) ? { number: found(/^Order (.+)/m) } : null,
    lines: [...user.matchAll(/^Item: (.+) (\S+)$/gm)].map(([, description, amount]) => ({
      description,
      amount: Number(amount),
    })),
  };
  return { json };
}

/** The example application, with an empty inbox and a model that reads what is put there. */
export async function payablesProject(change = (_pipeline) => {}) {
  const project = await createProject({ reply: readBill, onPoll: (batch) => batch.finish() });
  const { folder, write, name, tercet, sql } = project;
  cpSync(PAYABLES, folder, { recursive: true });
  rmSync(join(folder, 'inbox'), { recursive: true });
  const pipeline = parse(readFileSync(join(PAYABLES, 'pipeline.yaml'), 'utf8'));
  Object.assign(pipeline, { name, models: { gpt: GPT }, batch: { pollInterval: '50ms' } });
  function configure(edit) {
    edit(pipeline);
    write('pipeline.yaml', pipeline);
  }
  configure(change);
  await sql(readFileSync(join(PAYABLES, 'tables.sql'), 'utf8'));
  const file = join(folder, 'notices.jsonl');
  project.env.PAYABLES_NOTICES = file;
  const command = ['run', 'pipeline.yaml', 'inbox'];
  return {
    ...project,
    command,
    configure,
    run: (...flags) => tercet(...command, ...flags),
    receive: (fileName, bill) => write(`inbox/${fileName}`, billText(bill)),
    notices: () => (existsSync(file) ? readFileSync(file, 'utf8').trim().split('\n').map(JSON.parse) : []),
    links: async () =>
      Object.fromEntries(
        (await sql('SELECT number, "supplierId", "orderId" FROM invoice')).map(({ number, supplierId, orderId }) => [
          number,
          [supplierId, orderId],
        ]),
      ),
    invoices: () =>
      sql(`SELECT id, number, total::float8, due::text, status, "approvedBy",
        (SELECT count(*)::integer FROM payment WHERE "invoiceId" = invoice.id) AS payments,
        (SELECT json_object_agg(description, id) FROM invoice_line WHERE "invoiceId" = invoice.id) AS lines
        FROM invoice ORDER BY number`),
  };
}

/** A run's result lines, by the name of their file. */
export const byFile = ({ lines }) => Object.fromEntries(lines.map((line) => [line.id.replace('inbox/', ''), line]));
