import { readOffice } from '../../../documents/office/read-office.ts';
import { zip } from '../fixtures.ts';

const p = (text, properties = '') => `<a:p>${properties}<a:r><a:t>${text}</a:t></a:r></a:p>`;
const frame = (x, y) =>
  `<p:spPr><a:xfrm><a:off x="${x}e6" y="${y}e6"/><a:ext cx="2000000" cy="2000000"/></a:xfrm></p:spPr>`;
const shape = (body, place = '', description = '') =>
  `<p:sp><p:nvSpPr>${description}</p:nvSpPr>${place}<p:txBody>${body}</p:txBody></p:sp>`;
const placeholder = (type, body) => shape(body, '', `<p:nvPr><p:ph type="${type}"/></p:nvPr>`);
const graphic = (kind, data) =>
  `<p:graphicFrame><a:graphic><a:graphicData uri="x/${kind}">${data}</a:graphicData></a:graphic></p:graphicFrame>`;
const page = (shapes, attributes = '', rest = '') =>
  `<p:sld ${attributes}><p:cSld><p:spTree>${shapes}</p:spTree></p:cSld>${rest}</p:sld>`;
const links = (types) =>
  `<Relationships>${types.map((type) => `<Relationship Id="${type}" Type="x/${type}" Target="${type}"/>`).join('')}</Relationships>`;

/** @param parts those that the first slide refers to, by their type. */
function readSlides(slides, parts = {}) {
  const names = slides.map((_, index) => `slide${index}`);
  const listed = names.map((name) => `<p:sldId id="1" r:id="${name}"/>`).join('');
  const bytes = zip({
    'ppt/presentation.xml': `<p:presentation><p:sldIdLst>${listed}</p:sldIdLst><p:sldSz cx="9000000" cy="7000000"/></p:presentation>`,
    'ppt/_rels/presentation.xml.rels': links(names),
    'ppt/_rels/slide0.rels': links(Object.keys(parts)),
    'ppt/_rels/slideLayout.rels': links(['slideMaster']),
    ...Object.fromEntries(
      [...names.map((name, index) => [name, slides[index]]), ...Object.entries(parts)].map(([name, xml]) => [
        `ppt/${name}`,
        xml,
      ]),
    ),
  });
  return readOffice({ name: 'a.pptx', bytes });
}

test('a slide is read from its title down, with what its master shows and its notes', () => {
  const numbered = '<a:pPr><a:buAutoNum type="alphaLcParenR" startAt="2"/></a:pPr>';
  const shapes = [
    shape(p('15.00'), frame(5, 2)),
    shape(p('2'), frame(1, 2)),
    placeholder('body', p('Point') + p('One', numbered) + p('Two', numbered)),
    placeholder('title', p('Offer')),
    placeholder('sldNum', p('1')),
  ];
  const { text, warnings } = readSlides([page(shapes.join(''))], {
    slideLayout: page(placeholder('title', p('Click here'))),
    slideMaster: page(
      shape(p('In thousands')),
      '',
      '<p:txStyles><p:bodyStyle><a:lvl1pPr><a:buChar char="•"/></a:lvl1pPr></p:bodyStyle></p:txStyles>',
    ),
    notesSlide: page(placeholder('body', p('Say this')) + placeholder('sldNum', p('1'))),
  });
  expect([text, warnings]).toEqual([
    '[Slide 1]\nOffer\n\n2\t15.00\n\n- Point\nb) One\nc) Two\n\nIn thousands\n\n[Notes] Say this',
    [],
  ]);
});

test('a table keeps its columns under merged cells', () => {
  const cell = (text, attributes = '') => `<a:tc ${attributes}><a:txBody>${p(text)}</a:txBody></a:tc>`;
  const rows = [
    [cell('Rent', 'rowSpan="2"'), cell('5'), cell('')],
    [cell('', 'vMerge="1"'), cell(''), cell('7')],
  ];
  const table = `<a:tbl>${rows.map((cells) => `<a:tr>${cells.join('')}</a:tr>`).join('')}</a:tbl>`;
  expect(readSlides([page(graphic('table', table))]).text).toBe('[Slide 1]\n| Rent | 5 |  |\n| Rent |  | 7 |');
});

test('what is hidden or not read gives a warning, and slides keep their numbers', () => {
  const shapes = [
    shape(p('Shown')),
    shape(p('Secret'), '', '<p:cNvPr hidden="1"/>'),
    shape(p('Secret'), frame(10, 1)),
    graphic('chart', ''),
    '<p:pic><p:blipFill><a:blip r:embed="x"/></p:blipFill></p:pic>',
    '<p:novel/>',
  ];
  const { text, parts, warnings } = readSlides([page(shape(p('Secret')), 'show="0"'), page(shapes.join(''))]);
  expect([text, parts]).toEqual(['[Slide 2]\nShown', [1, 2].map((page) => ({ start: 0, page }))]);
  expect(warnings).toEqual(
    ['hidden slide (slide 1)', 'hidden shape (slide 2)', 'beside the slide', 'a chart', '<p:novel>', 'a picture'].map(
      (words) => expect.stringContaining(words),
    ),
  );
});
