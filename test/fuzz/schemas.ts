/** The invoice of the examples. */
export const INLINE_SCHEMA = {
  number: 'string',
  vendor: 'string -- the business that is to be paid',
  issued: 'date',
  currency: 'EUR | USD | GBP | CHF | JPY',
  total: 'number',
  note: 'string?',
  lines: [{ description: 'string', quantity: 'number?', amount: 'number' }],
};

export const JSON_SCHEMA = {
  type: 'object',
  required: ['total', 'parts'],
  additionalProperties: false,
  properties: {
    total: { type: 'number', minimum: 0, multipleOf: 0.01 },
    at: { type: ['string', 'null'], format: 'date-time' },
    code: { type: 'string', pattern: '^[A-Z]+$', maxLength: 9 },
    paid: { type: 'boolean', default: false },
    kind: { enum: ['a', 1, null] },
    payer: { anyOf: [{ type: 'string' }, { type: 'object', properties: { id: { type: 'integer' } } }] },
    both: { allOf: [{ $ref: '#/$defs/part' }, { properties: { sort: { const: 'x' } } }] },
    pair: { type: 'array', prefixItems: [{ type: 'string' }, { type: 'number' }] },
    rates: { type: 'object', additionalProperties: { type: 'number' } },
    parts: { type: 'array', items: { $ref: '#/$defs/part' }, uniqueItems: true },
  },
  $defs: {
    part: {
      type: 'object',
      properties: { name: { type: 'string' }, parts: { type: 'array', items: { $ref: '#/$defs/part' } } },
    },
  },
};

export const FITS_JSON_SCHEMA = {
  total: 12.5,
  at: '2026-03-02T09:30:00Z',
  code: 'AB',
  paid: true,
  kind: 'a',
  payer: { id: 7 },
  pair: ['a', 1],
  rates: { vat: 19 },
  parts: [{ name: 'Paper', parts: [{ name: 'Toner', parts: [] }] }],
};
