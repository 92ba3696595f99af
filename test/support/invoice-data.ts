export const GPT = { provider: 'openai', model: 'gpt-5.6-luna' };
export const CLAUDE = { provider: 'anthropic', model: 'claude-haiku-5-5' };
export const INVOICE = {
  number: 'string',
  total: 'number',
  note: 'string?',
  lines: [{ description: 'string', amount: 'number' }],
} as const;

export const invoiceText = (number) => `Invoice INV-${number}\nPaper ${number}.25\nInk 7.00\nTotal ${number + 7}.25`;

export const invoices = (count) =>
  Array.from({ length: count }, (_, at) => ({ id: `doc-${at}`, text: invoiceText(at) }));

export const numberIn = (call) => Number(/INV-(\d+)/.exec(call.user)?.[1]);

export const invoice = (number) => ({
  number: `INV-${number}`,
  total: number + 7.25,
  lines: [
    { description: 'Paper', amount: number + 0.25 },
    { description: 'Ink', amount: 7 },
  ],
});

/** The right answer. */
export const readInvoice = (call) => ({ json: invoice(numberIn(call)) });

export const invoicePipeline = (name, { models = { gpt: GPT }, extract = {}, ...others } = {}) => ({
  name,
  models,
  steps: [
    { name: 'invoice', type: 'extract', schema: INVOICE, ...extract },
    { name: 'save', type: 'store' },
  ],
  ...others,
});
