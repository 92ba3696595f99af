import { transformed } from '../../../shared/steps/transformed.ts';

const ANYTHING = { root: { kind: 'any', nullable: true }, definitions: {} };

test.each([[{ value: 1 }], [{ value: { value: [] } }], ['{"a":1}'], [[1]], [null]])(
  '%j stays as it was returned',
  (value) => {
    expect(transformed(value, ANYTHING).value).toEqual(value);
  },
);

test('what is not JSON fails the document', () => {
  expect(transformed(1n, ANYTHING).error.message).toContain('is not JSON');
});
