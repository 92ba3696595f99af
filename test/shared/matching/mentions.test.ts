import { mentionsIn } from '../../../shared/matching/mentions.ts';

const source = { table: 'any', columns: [{ name: 'name' }] };

function parentsIn(record, parent, child) {
  const fields = [
    { path: parent, source, texts: [[]] },
    { path: child, source, texts: [[]], within: { path: parent } },
  ];
  return mentionsIn(record, fields).flatMap((one) => (one.field.path === child ? [one.parent?.pointer] : []));
}

test('a mention is within the parent of its own item, and never within that of another', () => {
  const lines = [{ site: 'North', bin: 'A' }, { bin: 'B' }, { site: 'South', bin: 'C' }];
  expect(parentsIn({ lines }, 'lines.site', 'lines.bin')).toEqual(['/lines/0/site', undefined, '/lines/2/site']);
  expect(parentsIn({ lines, site: 'East' }, 'site', 'lines.bin')).toEqual(['/site', '/site', '/site']);
});

test('a parent in another list counts only if it is the only one, whatever its index', () => {
  const lines = [{ bin: 'A' }, { bin: 'B' }];
  expect(parentsIn({ lines, sites: ['North'] }, 'sites', 'lines.bin')).toEqual(['/sites/0', '/sites/0']);
  expect(parentsIn({ lines, sites: ['North', 'South'] }, 'sites', 'lines.bin')).toEqual([undefined, undefined]);
});
