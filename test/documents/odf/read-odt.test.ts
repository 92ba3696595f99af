import { readAny } from '../../../documents/office/read-any.ts';
import { cell, odf, p, row, style } from './fixtures.ts';

const open = (...parts) => readAny({ name: 'a.odt', bytes: odf('text', ...parts) });
const span = (name, text) => `<text:span text:style-name="${name}">${text}</text:span>`;
const look = (name, properties) => style(name, 'text', `<style:text-properties ${properties}/>`);

test('raised, struck and symbol text keeps its meaning, and changes are accepted', async () => {
  const styles =
    look('up', 'style:text-position="super 58%"') +
    look('out', 'style:text-line-through-style="solid"') +
    look('sign', 'style:font-name="Symbol"');
  const changes = `<text:tracked-changes><text:changed-region text:id="c"><text:deletion>${p('Old')}</text:deletion></text:changed-region></text:tracked-changes>`;
  const deleted = '<text:change-start text:change-id="c"/>9<text:change-end text:change-id="c"/>';
  const note = `<text:note><text:note-citation>1</text:note-citation><text:note-body>${p('Net')}</text:note-body></text:note>`;
  const { text, warnings } = await open(
    changes + p(`10${span('up', 5)} ${span('out', 40)}<text:s/>${deleted}50 ${span('sign', 'm')}g${note}`),
    styles,
  );
  expect([text, warnings]).toEqual(['10^5 ~~40~~ 50 µg[^1]\n\n[^1]: Net', []]);
});

test('lists are numbered, and tables keep their columns', async () => {
  const level = (number, more) => `<text:list-level-style-number text:level="${number}" style:num-format="1" ${more}/>`;
  const styles = `<text:list-style style:name="L">${level(1, 'style:num-suffix="." text:start-value="3"')}${level(2, 'text:display-levels="2"')}</text:list-style>`;
  const list = (content, more = '') =>
    `<text:list text:style-name="L" ${more}><text:list-item>${content}</text:list-item></text:list>`;
  const rows =
    row([cell(p('Rent'), 'table:number-rows-spanned="2"'), cell(p(5)), cell('')]) +
    row(['<table:covered-table-cell/>', cell(''), cell(p(7))]);
  const { text } = await open(
    `${list(p('A') + list(p('B')))}<table:table>${rows}</table:table>${list(p('C'), 'text:continue-numbering="true"')}`,
    styles,
  );
  expect(text).toBe('3. A\n3.1 B\n\n| Rent | 5 |  |\n| Rent |  | 7 |\n\n4. C');
});

test('a form shows its ticks and its chosen option', async () => {
  const options = '<form:option form:label="Red"/><form:option form:label="Blue" form:current-selected="true"/>';
  const form = `<office:forms><form:form><form:checkbox form:id="a" form:label="Paid" form:current-state="checked"/><form:listbox form:id="b">${options}</form:listbox></form:form></office:forms>`;
  expect((await open(form + p('<draw:control draw:control="a"/><draw:control draw:control="b"/>'))).text).toBe(
    '☒ Paid  Blue',
  );
});

test('what is hidden or not read gives a warning', async () => {
  const picture = '<draw:frame svg:width="9cm" svg:height="9cm"><draw:image xlink:href="a.png"/></draw:frame>';
  const body = `${p(`Shown${span('none', 'Secret')}`)}<text:section text:display="none">${p('Secret')}</text:section>${p(`<office:annotation>${p('Secret')}</office:annotation><text:novel/>${picture}`)}`;
  const { text, warnings } = await open(body, look('none', 'text:display="none"'));
  expect([text, warnings]).toEqual([
    'Shown',
    ['hidden text (paragraph 1, paragraph 2)', 'a comment', '<text:novel>', 'a picture'].map((words) =>
      expect.stringContaining(words),
    ),
  ]);
  await expect(open('', '', { 'META-INF/manifest.xml': '<manifest:encryption-data/>' })).rejects.toThrow('password');
});
