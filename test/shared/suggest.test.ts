import { didYouMean } from '../../shared/suggest.ts';

test.each([
  ['revisons', ' Did you mean "revisions"?'],
  ['MODELS', ' Did you mean "models"?'],
  ['mdoel', ' Did you mean "model"?'],
  ['rev', ' Did you mean "revisions"?'],
  ['temperature', ''],
  ['y', ''],
  ['', ''],
])('didYouMean(%j)', (word, sentence) => {
  expect(didYouMean(word, ['models', 'model', 'revisions', 'x'])).toBe(sentence);
});
