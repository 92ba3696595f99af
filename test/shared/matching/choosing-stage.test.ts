import { doubtsIn } from '../../../shared/matching/choosing-stage.ts';

test('one spelling is asked about once within each row, with the candidates that it has there', () => {
  const undecided = new Map(
    ['Alder', 'Birch', 'Alder'].map((parent) => [
      { spelling: 'main office', field: { path: 'site' }, value: 'Main office', parent: { spelling: parent } },
      { candidates: [{ key: { id: parent }, values: {}, confidence: 0.5 }], contradicted: new Set() },
    ]),
  );

  expect(doubtsIn({ undecided }).map(({ rows }) => rows[0].key.id)).toEqual(['Alder', 'Birch']);
});
