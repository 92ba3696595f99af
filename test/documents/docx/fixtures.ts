import { readOffice } from '../../../documents/office/read-office.ts';
import { zip } from '../fixtures.ts';

export const tag = (name, content = '', attributes = '') => `<w:${name} ${attributes}>${content}</w:${name}>`;
export const set = (name, value) => `<w:${name} w:val="${value}"/>`;
export const run = (text, properties = '') => tag('r', tag('rPr', properties) + tag('t', text));
export const p = (content, properties = '') => tag('p', tag('pPr', properties) + content);
export const line = (text, properties = '') => p(run(text), properties);
export const style = (id, content) => tag('style', content, `w:styleId="${id}"`);

/** @param parts by their relation's id, which is its type and perhaps a number. */
export function readBody(body, parts = {}, entries = {}) {
  const links = Object.keys(parts).map(
    (id) => `<Relationship Id="${id}" Type="x/${id.replace(/\d$/, '')}" Target="${id}"/>`,
  );
  const roots = { header: 'hdr', footer: 'ftr' };
  const bytes = zip({
    ...entries,
    'word/document.xml': tag('document', tag('body', body)),
    'word/_rels/document.xml.rels': `<Relationships>${links.join('')}</Relationships>`,
    ...Object.fromEntries(
      Object.entries(parts).map(([id, content]) => [`word/${id}`, tag(roots[id.slice(0, 6)] ?? id, content)]),
    ),
  });
  return readOffice({ name: 'a.docx', bytes });
}

/** The text of a file that must give no warning. */
export function cleanText(body, parts = {}) {
  const { text, warnings } = readBody(body, parts);
  expect(warnings).toEqual([]);
  return text;
}
