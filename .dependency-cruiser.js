/** What each folder may import, besides itself. docs/architecture.md says why. */
const MAY_IMPORT = {
  shared: [],
  workflows: ['shared', 'activities'],
  activities: ['shared'],
  workers: ['shared', 'workflows', 'activities'],
  client: ['shared', 'workflows', 'activities', 'workers'],
  web: ['shared', 'client'],
  scripts: ['shared', 'client', 'web'],
};

const layers = Object.entries(MAY_IMPORT).map(([folder, allowed]) => ({
  name: `${folder}-imports`,
  from: { path: `^${folder}/` },
  to: { path: `^(test|${Object.keys(MAY_IMPORT).join('|')})/`, pathNot: `^(${[folder, ...allowed].join('|')})/` },
}));

const rules = [
  ...layers,
  {
    // That one file takes their type; the workflow bundle would refuse anything more.
    name: 'workflows-reach-activities-by-proxy',
    from: { path: '^workflows/', pathNot: '^workflows/activities.ts' },
    to: { path: '^activities/' },
  },
  {
    name: 'shared-is-pure-but-for-db',
    from: { path: '^(shared|workflows)/', pathNot: '^shared/db/' },
    to: { path: '^shared/db/|^(fs|net|http|https|child_process)(/|$)|node_modules/(pg|typeorm|undici)/' },
  },
];

export default {
  forbidden: rules.map((rule) => ({ ...rule, severity: 'error' })),
  // Its swc parser cannot read JSX, so biome.json checks the imports of web/page.
  options: { doNotFollow: { path: 'node_modules' }, exclude: '\\.tsx$', parser: 'swc' },
};
