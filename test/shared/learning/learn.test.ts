import { merge } from '../../../client/merge.ts';
import { caseOfVote, voteOn } from '../../../shared/learning/cases.ts';
import { isAbout } from '../../../shared/learning/fields.ts';
import { learnProfile } from '../../../shared/learning/learn.ts';
import { drawing } from '../../support/replay.ts';

const goldOf = (at) => ({ number: `INV-${at}`, total: 100 + at, city: `Town ${at}`, lines: [{ amount: at + 0.5 }] });
const casesOf = (count, answer, models = ['a', 'b', 'c']) =>
  Array.from({ length: count }, (_, at) => ({
    gold: goldOf(at),
    answers: models.map((model) => ({ model, value: { ...goldOf(at), ...answer(at, model) } })),
  }));

test('a field in which all models err alike loses its confidence, and the others keep theirs', () => {
  const cases = casesOf(40, (at) => (at % 5 < 2 ? { total: at } : {}));
  const profile = learnProfile(cases, { critical: ['number'] });
  const [before, after] = [{}, { profile }].map((options) => merge(cases[2].answers, options));

  expect(before.fields['/total'].confidence).toBeGreaterThan(0.9);
  expect(after.fields['/total'].confidence).toBeLessThan(0.75);
  expect(after.fields['/number'].confidence).toBeGreaterThan(0.85);
  expect(after.probabilityCorrect).toBeCloseTo(0.6, 1);
  expect(after.critical.probabilityCorrect).toBeGreaterThan(0.93);
  expect(profile.heldOut.gains).toEqual(['the confidence of values', 'the chance of records']);
  expect(profile.fields['/total']).toMatchObject({ values: 40, right: 24 });
});

test('a few cases change no value and no confidence, and no gain is claimed', () => {
  const cases = casesOf(4, (at) => (at === 0 ? { total: 1 } : {}));
  const profile = learnProfile(cases);
  expect(merge(cases[1].answers, { profile })).toMatchObject(merge(cases[1].answers));
  expect([profile.heldOut, profile.checks]).toEqual([null, []]);
});

test('models that only outvote the good ones are not asked, and each is rated by field', () => {
  const random = drawing(1);
  const poor = ['p', 'q', 'r', 's'];
  const cases = casesOf(30, (at, model) => (poor.includes(model) && random() < 0.9 ? { city: `Village ${at}` } : {}), [
    'a',
    'b',
    'c',
    ...poor,
  ]);
  const profile = learnProfile(cases);

  expect(Object.keys(profile.models).filter((name) => profile.models[name].ask)).toEqual(['a', 'b', 'c']);
  expect(profile.fields['/city'].models.p).toBeLessThan(0.35);
  expect(profile.fields['/total'].models.p).toBeGreaterThan(0.9);
  expect(profile.heldOut.gains).toContain('F1');
  expect(cases.map(({ answers }) => merge(answers, { profile }).data)).toEqual(cases.map(({ gold }) => gold));
});

test('a rejected document counts against its score', () => {
  const cases = casesOf(10, () => ({}));
  const { checks } = learnProfile(cases, { rejected: [{ voted: voteOn(cases[0], {}, { models: {} }), weight: 20 }] });
  expect(checks.reduce((sum, { wrong, weight }) => [sum[0] + wrong, sum[1] + weight], [0, 0])).toEqual([1, 30]);
});

test("each revision's answer is found again in a stored vote", () => {
  const answers = [
    { model: 'a', value: { total: 1, note: 'Paid in full', lines: [{ name: 'Paper', amount: 1 }] } },
    {
      model: 'b',
      value: {
        total: 2,
        note: null,
        lines: [
          { name: 'Paper', amount: 1 },
          { name: 'Stamps', amount: 9 },
        ],
      },
    },
    { model: 'a', value: { total: 1, note: null, lines: [{ name: 'Paper', amount: 3 }] } },
  ];
  const found = caseOfVote(voteOn({ answers }, {}, { models: {} }), ['a', 'b', 'a'], { gold: null }).answers;
  expect(found[1]).toEqual(answers[1]);
  expect([found[0], found[2]].map(({ value }) => value.lines[0].amount).sort()).toEqual([1, 3]);
});

test.each([
  ['lines.amount', '/lines/3/amount', true],
  ['lines.*.amount', '/lines/3/amount', true],
  ['lines', '/lines/3/name', true],
  ['lines.amount', '/lines', true],
  ['lines.amount', '/lines/3/name', false],
  ['total', '/totals', false],
])('%s is about %s: %s', (path, pointer, expected) => expect(isAbout([path], pointer)).toBe(expected));
