import { Lexicon } from '../../../shared/vocabulary/lexicon.ts';

const vocabulary = {
  terms: ['Software', 'Austria', 'Australia', 'Model 300', 'mW', 'MW', 'Tax'],
  aliases: { Apps: 'Software' },
  policy: 'queue',
};
const decided = (term, status, target = null) => ({ vocabulary: 'v', term, status, target });
const lexicon = new Lexicon(vocabulary, [
  decided('Freight', 'accepted'),
  decided('Levy', 'mapped', 'Tax'),
  decided('Softwares', 'rejected'),
]);

test.each([
  [' SOFTWARE ', 'Software'],
  ['Sofware', 'Software', true],
  ['apps', 'Software'],
  ['MW', 'MW'],
  ['freight', 'Freight'],
  ['LEVY', 'Tax'],
])('%s is %s', (...[word, term, isTypo]) => {
  expect(lexicon.lookUp(word)).toEqual({ term, isTypo });
});

test.each([
  ['Austrlia', ['Austria', 'Australia'], false],
  ['mw', ['mW', 'MW'], false],
  ['Model 301', [], false],
  ['Taxi', [], false],
  ['softwares', [], true],
])('%s is not guessed at', (word, rivals, isRejected) => {
  expect(lexicon.lookUp(word)).toEqual({ rivals, isRejected });
});

test('a rejected word is rejected also where it fits two terms', () => {
  const lookup = new Lexicon(vocabulary, [decided('mw', 'rejected')]).lookUp('mw');
  expect(lookup).toEqual({ rivals: ['mW', 'MW'], isRejected: true });
});

test.each([
  ['is an alias now', [['Tools', 'Apps']], { term: 'Software' }],
  [
    'was mapped on',
    [
      ['Tools', 'Duty'],
      ['Duty', 'Tax'],
    ],
    { term: 'Tax' },
  ],
  ['has left the list', [['Tools', 'Hardware']], { rivals: [], isRejected: false }],
  [
    'leads back to it',
    [
      ['Tools', 'Gear'],
      ['Gear', 'Tools'],
    ],
    { rivals: [], isRejected: false },
  ],
])('a mapping whose target %s gives a term or nothing', (_, mappings, lookup) => {
  const decisions = mappings.map(([term, target]) => decided(term, 'mapped', target));
  expect(new Lexicon(vocabulary, decisions).lookUp('Tools')).toEqual(lookup);
});
