import { render } from '../../../shared/templates/liquid.ts';

const scopeWith = (input, document = '') => ({ id: 'a', document, input, steps: {} });

test('a range that a value makes enormous fails its template, and not the process', () => {
  const template = '{% for n in (1..input.count) %}{{ n }}{% endfor %}';
  expect(render(template, scopeWith({ count: 3 }))).toBe('123');
  expect(() => render(template, scopeWith({ count: 2 ** 31 }))).toThrow('more than 10000000 items');
});

test('a long document still passes through many filters', () => {
  const document = 'a'.repeat(11_000_000);
  expect(render('{{ document | upcase | downcase | append: "b" | size }}', scopeWith({}, document))).toBe('11000001');
});
