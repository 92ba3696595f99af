import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { zipSync } from 'fflate';
import { openInput } from '../../client/input.ts';
import { inputSource } from '../../shared/pipeline/input.ts';
import { seed } from '../support/seeds.ts';

const root = mkdtempSync(join(tmpdir(), 'tercet-inputs-'));
afterAll(() => rmSync(root, { recursive: true }));

/** Writes files to a new folder and reads it, or the paths in it. What comes back names files from that folder. */
export async function read(files, input = {}, paths = ['.']) {
  const folder = mkdtempSync(join(root, 'case-'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), seed(name, content));
  }
  const options = { input: inputSource.parse(input), folder, ownFiles: [join(folder, 'pipeline.yaml')] };
  const documents = [];
  for await (const document of await openInput(
    paths.map((path) => join(folder, path)),
    options,
  ))
    documents.push(document);
  return JSON.parse(JSON.stringify(documents).replace(new RegExp(`(?<![^" ])[^" ]*${basename(folder)}/`, 'g'), ''));
}

export const texts = (documents) => documents.map(({ text, error }) => error?.message ?? text);

export const PNG = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAAAAAA6fptVAAAACklEQVR4nGNgAAAAAgABSK+kcQAAAABJRU5ErkJggg==',
  'base64',
);

export { at, pdf, SCAN } from '../support/pdf.ts';

export function zip(entries) {
  const bytes = Object.entries(entries).map(([name, content]) => [name, new Uint8Array(Buffer.from(content))]);
  return seed('a.zip', Buffer.from(zipSync(Object.fromEntries(bytes), { mtime: '2026-01-01T12:00' })));
}

const relations = (targets) =>
  `<Relationships>${targets.map(([type, target], id) => `<Relationship Id="r${id}" Type="x/${type}" Target="${target}"/>`).join('')}</Relationships>`;

export const paragraph = (text, properties = '') =>
  `<w:p><w:pPr>${properties}</w:pPr><w:r><w:t>${text}</w:t></w:r></w:p>`;

/** @param parts by their type, such as `header`. */
export function docx(body, parts = {}) {
  return zip({
    '_rels/.rels': relations([['officeDocument', 'word/document.xml']]),
    'word/document.xml': `<?xml version="1.0"?><w:document><w:body>${body}</w:body></w:document>`,
    'word/_rels/document.xml.rels': relations(Object.keys(parts).map((type) => [type, type])),
    ...Object.fromEntries(Object.entries(parts).map(([type, content]) => [`word/${type}`, content])),
  });
}

/** A cell is text, null, `[number, format]` or `{ formula }`. A sheet whose name starts with a dot is hidden. */
export function xlsx(sheets, properties = '') {
  const [strings, formats] = [[], ['General']];
  const cell = (value, reference) => {
    if (value === null) return '';
    if (value.formula) return `<c r="${reference}"><f>${value.formula}</f></c>`;
    if (typeof value === 'string') return `<c r="${reference}" t="s"><v>${strings.push(value) - 1}</v></c>`;
    return `<c r="${reference}" s="${formats.push(value[1] ?? 'General') - 1}"><v>${value[0]}</v></c>`;
  };
  const row = (cells, index) =>
    `<row r="${index + 1}">${cells.map((value, column) => cell(value, 'ABCDEFGHIJ'[column] + (index + 1))).join('')}</row>`;
  const parts = Object.values(sheets).map((rows, id) => [
    `xl/${id}.xml`,
    `<worksheet><sheetData>${rows.map(row).join('')}</sheetData></worksheet>`,
  ]);
  const listed = Object.keys(sheets).map(
    (name, id) => `<sheet name="${name}" r:id="r${id}" state="${name[0] === '.' ? 'hidden' : 'visible'}"/>`,
  );
  const custom = formats.map((code, id) => `<numFmt numFmtId="${164 + id}" formatCode="${code}"/>`);
  const styles = formats.map((code, id) => `<xf numFmtId="${typeof code === 'number' ? code : 164 + id}"/>`);
  return zip({
    '_rels/.rels': relations([['officeDocument', '/xl/workbook.xml']]),
    'xl/workbook.xml': `<workbook><workbookPr ${properties}/><sheets>${listed.join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': relations([
      ...parts.map(([path]) => ['worksheet', `/${path}`]),
      ['sharedStrings', 'strings.xml'],
      ['styles', 'styles.xml'],
    ]),
    'xl/strings.xml': `<sst>${strings.map((text) => `<si><t>${text}</t><rPh><t>guide</t></rPh></si>`).join('')}</sst>`,
    'xl/styles.xml': `<styleSheet><numFmts>${custom.join('')}</numFmts><cellXfs>${styles.join('')}</cellXfs></styleSheet>`,
    ...Object.fromEntries(parts),
  });
}

/** @param parts each its headers and its content. */
export function email(parts, boundary = 'edge') {
  const bodies = parts.map(
    ([headers, content]) =>
      `--${boundary}\r\n${headers}\r\nContent-Transfer-Encoding: base64\r\n\r\n${Buffer.from(content).toString('base64')}\r\n`,
  );
  return `From: Billing <billing@example.com>\r\nSubject: =?utf-8?Q?M=C3=A4rz?=\r\nMIME-Version: 1.0\r
Content-Type: multipart/mixed; boundary=${boundary}\r\n\r\n${bodies.join('')}--${boundary}--\r\n`;
}

export const attached = (name, content) => [
  `Content-Type: application/octet-stream\r\nContent-Disposition: attachment; filename="${name}"`,
  content,
];
