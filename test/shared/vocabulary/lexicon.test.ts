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
  ['Sofware', 'Software'],
  ['apps', 'Software'],
  ['MW', 'MW'],
  ['freight', 'Freight'],
  ['LEVY', 'Tax'],
])('%s is %s', (word, term) => {
  expect(lexicon.meaningOf(word)).toEqual({ term });
});

test.each([
  ['Austrlia', ['Austria', 'Australia'], false],
  ['mw', ['mW', 'MW'], false],
  ['Model 301', [], false],
  ['Taxi', [], false],
  ['softwares', [], true],
])('%s is not guessed at', (word, rivals, isRejected) => {
  expect(lexicon.meaningOf(word)).toEqual({ rivals, isRejected });
});
