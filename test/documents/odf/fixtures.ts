import { zip } from '../fixtures.ts';

export const p = (text, style = '') => `<text:p text:style-name="${style}">${text}</text:p>`;
export const cell = (content, attributes = '') => `<table:table-cell ${attributes}>${content}</table:table-cell>`;
export const row = (cells, attributes = '') => `<table:table-row ${attributes}>${cells.join('')}</table:table-row>`;
export const style = (name, family, content, attributes = '') =>
  `<style:style style:name="${name}" style:family="${family}" ${attributes}>${content}</style:style>`;

/** @param kind `text` or `spreadsheet`. */
export function odf(kind, body, styles = '', entries = {}) {
  const content = `<office:automatic-styles>${styles}</office:automatic-styles><office:body><office:${kind}>${body}</office:${kind}></office:body>`;
  return zip({
    mimetype: `application/vnd.oasis.opendocument.${kind}`,
    'content.xml': `<office:document-content>${content}</office:document-content>`,
    ...entries,
  });
}
