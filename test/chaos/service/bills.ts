import { hash } from 'node:crypto';
import sharp from 'sharp';

export const SLOTS = 4;
/** Three models, so that no two calls have the same body. */
export const MODELS = {
  luna: { provider: 'openai', model: 'gpt-5.6-luna' },
  haiku: { provider: 'anthropic', model: 'claude-haiku-5-5' },
  mini: { provider: 'openai', model: 'gpt-5.4-mini' },
};
const KNOWN = [
  { vat: 'GB111', name: 'Alder Paper', order: 'PO-7' },
  { vat: 'GB222', name: 'Birch Freight', order: 'PO-8' },
  { vat: 'GB333', name: 'Acme Limited', order: 'PO-9' },
];
const STRANGERS = ['Quince Optics', 'Juniper Welding', 'Tamarisk Foods', 'Hornbeam Legal'];

/** Each release words its instructions differently, so it opens a new job. */
export const pipelineOf = (release, hook) => ({
  name: 'payables',
  models: Object.fromEntries(
    Object.entries(MODELS).map(([name, model]) => [name, { ...model, concurrency: SLOTS, timeout: '15s' }]),
  ),
  notify: [{ url: hook, secretEnv: 'HOOK_SECRET' }],
  batch: { pollInterval: '500ms', wait: '1s' },
  steps: [
    {
      name: 'invoice',
      type: 'extract',
      schema: './entities.ts#Invoice',
      instructions: `This is release ${release}.`,
      omit: ['status', 'approvedBy', 'payments', 'order.budget', 'order.supplier'],
    },
    {
      name: 'adds_up',
      type: 'validate',
      assert: 'steps.invoice.value.lines | sum: "amount" | near: steps.invoice.value.total',
      onFail: 'review',
    },
    {
      name: 'link',
      type: 'match',
      fields: {
        supplier: { by: { vat: 'exact', name: 'similar' }, missing: 'create' },
        order: { by: { number: 'exact' }, within: 'supplier' },
      },
    },
    { name: 'save', type: 'store', key: ['supplier', 'number'], onDuplicate: 'review' },
  ],
});

/** What happens to a bill follows from its number alone. */
export const storyOf = (number) => ({
  isScan: number % 40 === 2,
  isMisprinted: number % 5 === 1,
  isFromStranger: number % 7 === 3,
  lacksOrder: number % 7 === 5,
  isRevised: number % 3 === 0,
});

/** The right reading of a version. */
export function billOf(number, version) {
  const { isMisprinted, isFromStranger, lacksOrder } = storyOf(number);
  const stranger = number % STRANGERS.length;
  const { order, ...supplier } = isFromStranger
    ? { vat: `FR${9000 + 111 * stranger}`, name: STRANGERS[stranger] }
    : KNOWN[number % 3];
  const lines = [
    { description: 'Paper', amount: 100 + (number % 50) },
    { description: version === 1 ? 'Toner' : 'Staples', amount: 32 * version },
  ];
  return {
    number: `INV-${number}`,
    total: lines[0].amount + lines[1].amount + (isMisprinted && version === 1 ? 1000 : 0),
    due: `2027-0${version}-15`,
    supplier,
    order: order ? { number: lacksOrder ? `PO-${1000 + number}` : order } : null,
    lines,
  };
}

const scans = new Map();

export async function fileOf(number, version) {
  const { supplier, order, due, lines, total } = billOf(number, version);
  const rows = [
    `Invoice INV-${number} version ${version}`,
    `From ${supplier.name}, VAT ${supplier.vat}`,
    `Order ${order?.number ?? 'none'}, due ${due}`,
    ...lines.map(({ description, amount }) => `${description} ${amount}`),
    `Total ${total}`,
  ];
  if (!storyOf(number).isScan) return rows.join('\n');
  const texts = rows.map((row, index) => `<text x="40" y="${60 + 44 * index}">${row}</text>`);
  const page = `<svg width="700" height="340" font-family="sans-serif" font-size="26">${texts.join('')}</svg>`;
  const bytes = await sharp(Buffer.from(page)).flatten({ background: 'white' }).png().toBuffer();
  scans.set(hash('sha1', bytes), [number, version]);
  return bytes;
}

/** The number and the version of the bill that a call is about. */
export function subjectOf({ files, user }) {
  return files[0] ? scans.get(hash('sha1', files[0].bytes)) : /INV-(\d+) version (\d)/.exec(user).slice(1).map(Number);
}

/** Right, but for one model that gets the day wrong and is outvoted. */
export function answerTo(call) {
  const bill = billOf(...subjectOf(call));
  return call.model === MODELS.mini.model ? { ...bill, due: '2027-12-24' } : bill;
}
