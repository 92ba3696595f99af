import { EntitySchema } from 'typeorm';
import { entityModel } from '../../../loader/entities/entity-model.ts';

const id = { type: Number, primary: true, generated: true };
export const text = { type: 'text' };
export const optional = { type: 'text', nullable: true };

/** An entity with a generated key, unless its columns have a primary one. */
export function entity(name, columns, relations = {}, more = {}) {
  const hasKey = Object.values(columns).some((column) => column.primary);
  return new EntitySchema({ name, columns: hasKey ? columns : { id, ...columns }, relations, ...more });
}

export const toOne = (target, more = {}) => ({ type: 'many-to-one', target, ...more });
export const children = (target, inverseSide) => ({ type: 'one-to-many', target, inverseSide });
export const oneToOne = (target, more = {}) => ({ type: 'one-to-one', target, joinColumn: true, ...more });
export const manyToMany = (target, more = {}) => ({ type: 'many-to-many', target, joinTable: true, ...more });

export const modelOf = ([root, ...others], many = false, omit = []) => entityModel(root, { many, others, omit });

export const companies = [
  entity('Company', { name: text }, { departments: children('Department', 'company') }),
  entity(
    'Department',
    { name: text },
    {
      company: toOne('Company', { nullable: false }),
      head: oneToOne('Employee'),
      employees: children('Employee', 'department'),
    },
  ),
  entity(
    'Employee',
    { name: text, email: { ...optional, unique: true } },
    {
      department: toOne('Department', { nullable: false }),
      manager: toOne('Employee'),
      reports: children('Employee', 'manager'),
      skills: manyToMany('Skill', { inverseSide: 'employees' }),
    },
  ),
  entity(
    'Skill',
    { name: { ...text, unique: true } },
    { employees: { type: 'many-to-many', target: 'Employee', inverseSide: 'skills' } },
  ),
];

export const acme = {
  name: 'Acme',
  departments: [
    {
      name: 'Research',
      head: '/departments/0/employees/1',
      employees: [
        { name: 'Ann', manager: '/departments/0/employees/1', skills: [{ name: 'SQL' }, { name: 'SQL' }] },
        { name: 'Bo', email: 'bo@acme.test', manager: '/departments/1/employees/0', skills: [{ name: 'SQL' }] },
      ],
    },
    { name: 'Board', head: null, employees: [{ name: 'Cy', manager: '/departments/1/employees/0' }] },
  ],
};

export const invoices = [
  entity(
    'Invoice',
    { number: { type: 'varchar', length: 8, unique: true } },
    { seller: toOne('Party'), buyer: toOne('Party'), lines: children('Line', 'invoice') },
  ),
  entity('Line', { amount: { type: 'numeric', precision: 30, scale: 2 } }, { invoice: toOne('Invoice') }),
  entity(
    'Party',
    { name: text, taxId: { ...optional, unique: true } },
    {
      country: toOne('Country'),
      contacts: children('Contact', 'party'),
      sales: children('Invoice', 'seller'),
      purchases: children('Invoice', 'buyer'),
    },
  ),
  entity('Contact', { name: text }, { party: toOne('Party') }),
  entity('Country', { name: text }, { parties: children('Party', 'country') }),
];
