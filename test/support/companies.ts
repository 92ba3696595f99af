const person = (name, role, manager?) => ({ name, role, manager });
const [LISBON, OSLO] = [
  { code: 'LIS-1', city: 'Lisbon' },
  { code: 'OSL-2', city: 'Oslo' },
];

/** What the reports of examples/companies say, with people named where they are referred to. */
const COMPANIES = [
  {
    name: 'Fernwood Instruments',
    departments: [
      {
        name: 'Engineering',
        office: LISBON,
        head: 'Ada Reyes',
        employees: [
          person('Ada Reyes', 'director'),
          person('Tomas Lind', 'engineer', 'Ada Reyes'),
          person('Mei Tanaka', 'intern', 'Tomas Lind'),
        ],
      },
      { name: 'Support', office: LISBON, employees: [person('Omar Haddad', 'agent', 'Ada Reyes')] },
      {
        name: 'Support',
        office: OSLO,
        head: 'Ingrid Voss',
        employees: [person('Ingrid Voss', 'team lead', 'Ada Reyes'), person('Pavel Novak', 'agent', 'Ingrid Voss')],
      },
    ],
  },
  {
    name: 'Quillon Press',
    departments: [
      {
        name: 'Editorial',
        office: LISBON,
        head: 'Sofia Marques',
        employees: [person('Sofia Marques', 'editor'), person('Ben Okafor', 'proofreader', 'Sofia Marques')],
      },
      { name: 'Sales', employees: [] },
    ],
  },
  { name: 'Halcyon Labs', departments: [] },
];

/** Which question a call asks. */
export function stageOf(call) {
  if (call.system.startsWith('List the things')) return 'count';
  return /extract only its "(\w+)"/.exec(call.system)?.[1] ?? 'company';
}

/** Answers like a model that reads rightly, but orders its lists and numbers its ids differently each time. */
export function readCompany(call) {
  const company = COMPANIES.find(({ name }) => call.user.includes(name));
  const turn = call.repeat % 3;
  const shuffled = (list) => [list, list.toReversed(), [...list.slice(1), ...list.slice(0, 1)]][turn];
  const everyone = shuffled(company.departments.flatMap(({ employees }) => employees.map(({ name }) => name)));
  const idOf = (name) => (name ? `${['', 'e', 'person-'][turn]}${everyone.indexOf(name) + 1}` : null);
  const employeeOf = ({ name, role, manager }) => ({ _id: idOf(name), name, role, manager: idOf(manager) });

  // Like a model, it takes departments of one name to be in the document's order.
  const known = JSON.parse(/# Known so far\n(.*)/.exec(call.user)?.[1] ?? '{}').departments ?? [];
  const parentOf = (department) => {
    const twin = company.departments.filter(({ name }) => name === department.name).indexOf(department);
    return known.filter(({ name }) => name === department.name)[twin]._id;
  };
  const departments = shuffled(company.departments);
  const replies = {
    count: () => ({
      departments: departments.map(({ name, office, employees }) => ({
        _description: `${name} ${office?.city ?? ''}`.trim(),
        employees: shuffled(employees).map(({ name: who, role }) => ({
          _description: turn === 1 ? `${who}, ${role}` : who,
        })),
      })),
    }),
    company: () => ({
      name: company.name,
      departments: departments.map(({ name, office = null, head, employees }) => ({
        name,
        office,
        head: idOf(head),
        employees: shuffled(employees).map(employeeOf),
      })),
    }),
    departments: () => ({ departments: departments.map(({ name }) => ({ name })) }),
    office: () => ({
      office: departments.flatMap((one) => (one.office ? { _parent: parentOf(one), ...one.office } : [])),
    }),
    employees: () => ({
      employees: departments.flatMap((one) =>
        shuffled(one.employees).map((who) => ({ _parent: parentOf(one), ...employeeOf(who) })),
      ),
      _links: departments.flatMap((one) =>
        one.head ? { from: parentOf(one), field: 'head', to: idOf(one.head) } : [],
      ),
    }),
  };
  return { json: replies[stageOf(call)]() };
}

/** The stored rows, with every foreign key followed. */
export const COMPANY_ROWS = `
  SELECT company.name AS company, department.name AS department, office.code, head.name AS head,
         employee.name, employee.role, manager.name AS manager
  FROM company LEFT JOIN department ON "companyId" = company.id LEFT JOIN office ON "officeId" = office.id
  LEFT JOIN employee AS head ON "headId" = head.id LEFT JOIN employee ON employee."departmentId" = department.id
  LEFT JOIN employee AS manager ON employee."managerId" = manager.id ORDER BY 1, 2, 3, 5`;

export const EXPECTED_ROWS = [
  ['Fernwood Instruments', 'Engineering', 'LIS-1', 'Ada Reyes', 'Ada Reyes', 'director', null],
  ['Fernwood Instruments', 'Engineering', 'LIS-1', 'Ada Reyes', 'Mei Tanaka', 'intern', 'Tomas Lind'],
  ['Fernwood Instruments', 'Engineering', 'LIS-1', 'Ada Reyes', 'Tomas Lind', 'engineer', 'Ada Reyes'],
  ['Fernwood Instruments', 'Support', 'LIS-1', null, 'Omar Haddad', 'agent', 'Ada Reyes'],
  ['Fernwood Instruments', 'Support', 'OSL-2', 'Ingrid Voss', 'Ingrid Voss', 'team lead', 'Ada Reyes'],
  ['Fernwood Instruments', 'Support', 'OSL-2', 'Ingrid Voss', 'Pavel Novak', 'agent', 'Ingrid Voss'],
  ['Halcyon Labs', null, null, null, null, null, null],
  ['Quillon Press', 'Editorial', 'LIS-1', 'Sofia Marques', 'Ben Okafor', 'proofreader', 'Sofia Marques'],
  ['Quillon Press', 'Editorial', 'LIS-1', 'Sofia Marques', 'Sofia Marques', 'editor', null],
  ['Quillon Press', 'Sales', null, null, null, null, null],
];
