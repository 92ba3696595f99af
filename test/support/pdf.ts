export const at = (x, y, text) => `BT /F 10 Tf ${x} ${y} Td (${text}) Tj ET\n`;
export const SCAN = 'q 600 0 0 780 0 0 cm BI /W 1 /H 1 /BPC 8 /CS /G ID x EI Q\n';

/** @param pages the drawing commands of each. */
export function pdf(pages, { catalog = '', page = '', trailer = '', font = '', objects: extra = [] } = {}) {
  const first = 3 + extra.length;
  const objects = [
    `<</Type/Catalog/Pages 2 0 R${catalog}>>`,
    `<</Type/Pages/Count ${pages.length}/Kids[${pages.map((_, index) => `${first + 2 * index} 0 R`).join(' ')}]>>`,
    ...extra,
    ...pages.flatMap((content, index) => [
      `<</Type/Page/Parent 2 0 R/MediaBox[0 0 612 792]/Contents ${first + 1 + 2 * index} 0 R${page}
        /Resources<</Font<</F<</Type/Font${font || '/Subtype/Type1/BaseFont/Helvetica'}>>>>>>>>`,
      `<</Length ${content.length}>>\nstream\n${content}\nendstream`,
    ]),
  ];
  let file = '%PDF-1.4\n';
  let offsets = '0000000000 65535 f \n';
  for (const [index, object] of objects.entries()) {
    offsets += `${String(file.length).padStart(10, '0')} 00000 n \n`;
    file += `${index + 1} 0 obj\n${object}\nendobj\n`;
  }
  const size = objects.length + 1;
  return `${file}xref\n0 ${size}\n${offsets}trailer\n<</Size ${size}/Root 1 0 R${trailer}>>\nstartxref\n${file.length}\n%%EOF`;
}
