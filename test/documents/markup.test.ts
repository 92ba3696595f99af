import { parseXml } from '../../documents/markup.ts';

test('a quote that is never closed is a fault, and does not just swallow the rest', () => {
  expect(() => parseXml('<sheet><row r="1/><row>12</row></sheet>')).toThrow('it is corrupt or cut short');
  expect(parseXml('<sheet><row r="1"/></stray></sheet>')).toHaveLength(1);
});
