import { joinChunks } from '../../../shared/chunks/join.ts';
import { leafPointers } from '../../../shared/json/pointers.ts';

const field = (name, shape, required = true) => ({ name, shape, required });
const [text, link] = [{ kind: 'string' }, { kind: 'string', link: 'Person' }];
const fields = [
  field('name', text),
  field('role', text),
  field('boss', { ...link, nullable: true }, false),
  field('peers', { kind: 'list', item: link }, false),
];
const schema = { root: { kind: 'list', item: { kind: 'object', entity: 'Person', fields } }, definitions: {} };

function join(...chunks) {
  const report = { confidence: 1, votes: 1, of: 1, evidence: null };
  const votes = chunks.map((data, at) => ({
    data,
    span: { start: at * 100, end: at * 100 + 100 },
    confidence: 1,
    fields: Object.fromEntries(leafPointers(data).map((pointer) => [pointer, report])),
    disputes: [],
    dissent: [],
  }));
  const joined = joinChunks(schema, votes);
  expect(Object.keys(joined.fields)).toEqual(leafPointers(joined.data));
  return joined;
}

const [a, b, c] = ['a', 'b', 'c'].map((name) => ({ name, role: `role ${name}` }));

test('links follow their targets, and one that two chunks give stands once', () => {
  const { data } = join([{ ...a, peers: ['/1'] }, b], [b, { ...c, boss: '/0' }, { ...a, peers: ['/0', '/1'] }]);
  expect(data).toEqual([{ ...a, peers: ['/1', '/2'] }, b, { ...c, boss: '/1' }]);
});

test('a link to an item that was left out goes with it, and does not pass to the next', () => {
  const { data, dropped } = join([{ name: 'no role' }, b, { ...c, boss: '/0', peers: ['/0', '/1'] }], [a]);
  expect(data).toEqual([b, { ...c, boss: null, peers: ['/0'] }, a]);
  expect(dropped).toContain('A reference in /1/boss was left out with the item that it refers to.');
});

test('a link to what an earlier stage settled stays as it is', () => {
  expect(join([{ ...a, boss: '/owner' }], [b]).data).toEqual([{ ...a, boss: '/owner' }, b]);
});
