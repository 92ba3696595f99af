// The jobs that a release is left with. record.ts runs these; the tests use the files that it archived.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readCompany } from '../support/companies.ts';
import { CLAUDE, GPT, INVOICE, invoice, invoiceText, numberIn } from '../support/invoice-data.ts';
import { ROOT } from '../support/programs.ts';

export const DOCUMENTS = 4;
/** Each job has invoices of its own, so that only its own ledger can spare it a call. */
export const FIRST_INVOICE = { finished: 10, killed: 20, batch: 30, review: 40, paused: 50 };
export const invoicesOf = (job) => Array.from({ length: DOCUMENTS }, (_, at) => FIRST_INVOICE[job] + at);

export const reply = (call) => (call.user.includes('INV-') ? { json: invoice(numberIn(call)) } : readCompany(call));

export function commandFor(job) {
  const input = job === 'companies' ? 'reports' : `${job}.jsonl`;
  return ['run', `${job}.yaml`, input, '--job-id', job, ...(job === 'batch' ? ['--batch'] : [])];
}

const BETWEEN = {
  killed: [{ name: 'same', type: 'transform', fn: './functions.js#same', schema: INVOICE }],
  review: [{ name: 'check', type: 'review', when: 'id == "doc-41" or id == "doc-42"' }],
};

export function projectFiles() {
  const example = (path) => readFileSync(join(ROOT, 'examples/companies', path), 'utf8');
  const files = {
    'functions.js': 'export const same = ({ steps }) => steps.invoice.value;',
    'companies.yaml': example('pipeline.yaml'),
    'entities.ts': example('entities.ts'),
    'reports/fernwood.txt': example('reports/fernwood.txt'),
    'reports/quillon.txt': example('reports/quillon.txt'),
  };
  for (const job of Object.keys(FIRST_INVOICE)) {
    files[`${job}.yaml`] = JSON.stringify({
      name: job,
      models: { gpt: { ...GPT, concurrency: 2 }, ...(job === 'batch' && { claude: CLAUDE }) },
      batch: { pollInterval: '100ms' },
      steps: [
        { name: 'invoice', type: 'extract', schema: INVOICE },
        ...(BETWEEN[job] ?? []),
        { name: 'save', type: 'store', table: job },
      ],
    });
    files[`${job}.jsonl`] = invoicesOf(job)
      .map((number) => JSON.stringify({ id: `doc-${number}`, text: invoiceText(number) }))
      .join('\n');
  }
  return files;
}
