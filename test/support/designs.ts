export const field = (name, type, more = {}) => ({
  name,
  description: '',
  type,
  list: false,
  optional: false,
  ...more,
});

/** A model's design, with every type and one entity in two places. */
export const LEASE = {
  entities: [
    {
      name: 'Lease',
      fields: [
        field('id', 'string', { description: 'As printed' }),
        field('signedAt', 'datetime', { optional: true }),
        field('kinds', 'choice', { choices: ['flat', 'shop'], list: true }),
        field('landlord', 'entity', { entity: 'Party' }),
        field('tenants', 'entity', { entity: 'Party', list: true, description: 'All who sign' }),
        field('rent', 'number'),
        field('months', 'integer'),
        field('furnished', 'boolean'),
      ],
    },
    { name: 'Party', fields: [field('name', 'string'), field('born', 'date', { optional: true })] },
  ],
};

export const LEASE_YAML = `id: string -- As printed
signedAt: datetime?
kinds: (flat | shop)[]
landlord:
  name: string
  born: date?
tenants -- All who sign:
  - name: string
    born: date?
rent: number
months: integer
furnished: boolean`;

export const CODE = `'); process.exit(9); /* */ \\ " \`$\{process.exit(9)}\` @Column( --; DROP TABLE x`;
export const ODD_NAMES = [
  CODE,
  'paid?',
  'a -- b',
  '__proto__',
  'constructor',
  '$ref',
  '<<',
  '1st',
  'xmin',
  '金額',
  'x\u2028y',
];

export const HOSTILE = {
  entities: [
    {
      name: 'Object',
      fields: [
        ...ODD_NAMES.map((name) => field(name, 'string', { description: CODE })),
        field('pick', 'choice', { choices: ['a | b', 'null', CODE] }),
        field('column', 'entity', { entity: 'Column', description: CODE }),
        field('columnId', 'integer'),
        field('rows', 'entity', { entity: CODE, list: true }),
      ],
    },
    { name: 'Column', fields: [field('class', 'date')] },
    { name: CODE, fields: [field('object2', 'number'), field('object2Id', 'number')] },
  ],
};
