import { CLAUDE, GPT } from '../support/invoices.ts';
import { at, pdf } from '../support/pdf.ts';

const ITEMS = [
  ['Copy paper A4, 80 g', 12, '58.80'],
  ['Toner, black', 2, '129.00'],
  ['Delivery', 1, '9.50'],
  ['Delivery', 1, '9.50'],
];

const text = (x, y, words, size = 13) => at(x, y, words).replace('10 Tf', `${size} Tf`);

/** The total is on its second page, after six small prints of the figure that one model takes for it. */
export function billPdf(number, morePages = []) {
  const line = ([item, quantity, amount], index) =>
    [text(60, 540 - 26 * index, item), text(360, 540 - 26 * index, quantity), text(480, 540 - 26 * index, amount)].join(
      '',
    );
  const first = [
    text(60, 720, 'Alder Paper Ltd', 22),
    text(60, 698, '14 Mill Lane, Leeds'),
    text(60, 640, `Invoice INV-${number}`, 16),
    text(60, 616, 'Issued 15 January 2027, due 03/04/2027'),
    `${text(60, 572, 'Item')}${text(360, 572, 'Quantity')}${text(480, 572, 'Amount')}60 564 m 552 564 l S\n`,
    ...ITEMS.map(line),
    text(60, 100, `Earlier bills: ${'248.16 / '.repeat(6)}all paid`, 9),
  ];
  const second = [
    text(60, 720, 'Alder Paper Ltd', 22),
    `${text(360, 660, 'Net')}${text(480, 660, '206.80')}${text(360, 634, 'VAT 20%')}${text(480, 634, '41.36')}`,
    `360 622 m 552 622 l S\n${text(360, 600, 'Total', 16)}${text(480, 600, '248.16', 16)}`,
    text(60, 520, 'Pay to Northern Bank, account 4410 2298'),
  ];
  return Buffer.from(pdf([first.join(''), second.join(''), ...morePages]));
}

export const BILL = {
  type: 'object',
  required: ['number', 'supplier', 'issued', 'total', 'lines'],
  properties: {
    number: { type: 'string' },
    supplier: { type: 'string' },
    issued: { type: 'string', format: 'date' },
    due: { type: 'string', format: 'date' },
    total: { type: 'number' },
    bank: {
      type: 'object',
      required: ['name'],
      properties: { name: { type: 'string' }, account: { type: 'string' } },
    },
    lines: {
      type: 'array',
      items: {
        type: 'object',
        required: ['item', 'quantity', 'amount'],
        properties: { item: { type: 'string' }, quantity: { type: 'integer' }, amount: { type: 'number' } },
      },
    },
  },
};

/** Each answer has a total of its own, and only Claude sees that there are two deliveries. */
export function readBill({ user, model, repeat }) {
  const isClaude = model === CLAUDE.model;
  const lines = ITEMS.slice(0, isClaude ? 4 : 3).map(([item, quantity, amount]) => ({
    item,
    quantity,
    amount: Number(amount),
  }));
  if (isClaude) lines[1].amount = 120;
  const total = isClaude ? 41.36 : [206.8, 206.08][repeat % 2];
  return {
    json: {
      number: /INV-\w+/.exec(user)?.[0],
      supplier: 'Alder Paper Ltd',
      issued: '2027-01-15',
      due: null,
      bank: null,
      total,
      lines,
    },
  };
}

export const billPipeline = (name) => ({
  name,
  input: { ocr: false },
  models: { gpt: GPT, claude: CLAUDE },
  steps: [
    { name: 'bill', type: 'extract', schema: './bill.schema.json' },
    { name: 'check', type: 'review' },
    { name: 'save', type: 'store' },
  ],
});
