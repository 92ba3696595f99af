import { readHtml } from '../../../documents/html/read-html.ts';
import { seed } from '../../support/seeds.ts';

const textOf = (html) => readHtml('a.html', seed('a.html', `<!doctype html>${html}`)).text;
const styled = (css, html) => textOf(`<style>${css}</style>${html}`);

describe('the cascade', () => {
  const shown = (css, attributes = '') => styled(css, `<div id=d>a <p id=i class="x y" ${attributes}>b</p></div>`);

  test.each([
    '.x{display:none}',
    '#i{display:none} p.x.y{display:block}',
    'p{display:none!important} #i{display:block}',
    'p{display:none;display:nonsense}',
    'div>p:not(.z):first-child{visibility:hidden}',
    '@media screen and (min-width:60em){p{display:none}}',
    '@media (600px <= width < 1400px){p{display:none}}',
    '@media not print{@supports (display:grid){p{display:none}}}',
    'p{display:none} @layer a{#i{display:block}}',
    '@layer a,b; @layer b{p{display:none}} @layer a{#i{display:block}}',
    '@layer a{p{display:none!important}} #i{display:block!important}',
    'div{& .x{display:none}}',
    ':root{--shown:none} p{display:var(--shown)}',
    '#d p:nth-child(odd){display:none}',
    'p{opacity:0}',
    'p{font:0/0 a}',
    'p{color:transparent}',
    'p{max-height:0;overflow:hidden}',
    'p{position:absolute;left:-9999px}',
    'p{position:absolute;clip:rect(0,0,0,0)}',
    'p{text-indent:-999em}',
  ])('hides with %s', (css) => expect(shown(css)).toBe('a'));

  test.each([
    '@media print{p{display:none}}',
    '@media (max-width:600px),(prefers-color-scheme:dark){p{display:none}}',
    '@supports not (display:grid){p{display:none}}',
    'p:hover,p:focus,.X,p::selection{display:none}',
    ':where(#i){display:none} p{display:block}',
    'p:nth-child(n+2),main p{display:none}',
    'p{height:0}',
    'p{opacity:0;animation:appear 1s forwards}',
    'body{display:none}',
  ])('does not hide with %s', (css) => expect(shown(css)).toBe('a\n\nb'));

  test('lets a child, or the element itself, show again', () => {
    expect(shown('div{visibility:hidden} p{visibility:visible}')).toBe('b');
    expect(shown('div{font-size:0} p{font-size:12px}')).toBe('b');
    expect(shown('#i{display:none}', 'style="display:block"')).toBe('a\n\nb');
    expect(shown('.x{display:block}', 'hidden')).toBe('a\n\nb');
  });
});

test.each([
  ['<div style="display:flex"><b>Box 3</b><b>12.50</b></div>', 'Box 3 12.50'],
  ['<div style="display:flex"><b>3</b> <b>120.50</b></div>', '3  120.50'],
  ['<p style="display:flex"><i style="display:contents"><b>1</b><b>2</b></i>', '1 2'],
  ['<style>b::after{content:"";display:block}</style><b>1</b>2', '1\n2'],
  ['<style>input{opacity:0}</style><label><input type=checkbox checked>Yes</label>', '☒ Yes'],
  ['7<span style="float:right">8</span>', '7 8'],
  ['7<span style="margin:0 0 0 1em">8</span><i style="display:inline-block">9</i>', '7 8 9'],
  ['(<code style="padding:5px">x</code>), 1<b>2</b>', '(x), 12'],
  ['<div style="display:inline">1</div><div style="display:inline">2</div><b style="display:block">3</b>', '12\n3'],
  ['10<sup>3</sup> 1<sup>st</sup> H<sub>2</sub>O 5<sup>[1]</sup>', '10^3 1st H2O 5[1]'],
  [
    '9<span style="vertical-align:super">95</span> 4<i style="font-size:60%;position:relative;top:-4px">2</i>',
    '9^95 4^2',
  ],
  ['2<sup>1</sup>/<sub>4</sub>', '2 1/4'],
  ['<s>50 <b>EUR</b></s> <i style="text-decoration:line-through">45</i>40', '~~50 EUR 45~~40'],
  ['5 <font face="Symbol">m</font>g', '5 µg'],
  ['<p style="white-space:pre-line">1\n2</p><pre>a\n  <b>b</b><i hidden>c</i></pre>', '1\n2\n\na\n  b'],
  [
    '<math><mn>2</mn><mfrac><mn>1</mn><mn>3</mn></mfrac><mo>+</mo><msup><mi>x</mi><mn>2</mn></msup></math>',
    '2 1/3+x^2',
  ],
  ['<select multiple><option selected>a<option>b<option selected>c</select>', 'a, c'],
  ['<select size=3><option>a</select>1<textarea>2\n3</textarea><input type=radio checked>', '1 2\n3 ☒'],
  ['<ol type=I reversed><li>a<li hidden>x<li value=9>b<li>c</ol><ol start=0><li>d</ol>', 'IV. a\nIX. b\nVIII. c\n0. d'],
  ['<ruby>東<rp>(</rp><rt>ひがし</rt><rp>)</rp></ruby>', '東(ひがし)'],
  ['<svg><defs><text>0</text></defs><text>1</text><text>2<tspan x=9>3</tspan></text></svg>', '1\n2 3'],
  ['<dialog>a</dialog><dialog open>b</dialog><details><summary>c</summary>d</details>', 'b\nc\nd'],
])('%s reads as %j', (html, text) => expect(textOf(html)).toBe(text));

test('styles add signs and numbers', () => {
  const signs = String.raw`b:before{content:"\2212 "} b::after{content:" " attr(data-unit)}`;
  expect(styled(signs, '<b data-unit=EUR>8</b>')).toBe('−8 EUR');
  const clauses = 'ol{counter-reset:n;list-style:none} li:before{counter-increment:n;content:counters(n,".") " "}';
  expect(styled(clauses, '<ol><li>a<ol><li>b<li>c</ol><li>d</ol>')).toBe('1 a\n1.1 b\n1.2 c\n2 d');
});

describe('a table', () => {
  const COLUMNS = '| Day | In | Out |\n| Mon |  | 5 |';
  const cells = (...texts) => texts.map((text) => `<div>${text}</div>`).join('');
  const rows = `<div class=r>${cells('Day', 'In', 'Out')}</div><div><div class=r>${cells('Mon', '', 5)}</div></div>`;

  test.each([
    '.r{display:flex}',
    '.r{display:grid;grid-template-columns:2fr repeat(2,1fr)}',
    '.r>*{float:left}',
    'main{display:table} .r{display:table-row} .r>*{display:table-cell}',
  ])('is made by %s', (css) => expect(styled(css, `<main>${rows}</main>`)).toBe(COLUMNS));

  test('is made by a grid that places its items', () => {
    const html = `<main>${cells('Day', 'In', 'Out', 'Mon')}<b style="grid-column:3">5</b></main>`;
    expect(styled('main{display:grid;grid-template-columns:1fr 1fr 1fr}', html)).toBe(COLUMNS);
  });

  test('keeps the place of an invisible cell, but not of one that is not displayed', () => {
    const html = '<table><tr><th>Day<th>In<th>Out<tr><td hidden>1<td>Mon<td style="visibility:hidden">2<td>5</table>';
    expect(textOf(html)).toBe(COLUMNS);
  });

  test('has its head first, and spans that end with their group', () => {
    const html = `<table><tfoot><tr><td>Sum<td>3<tbody><tr><td rowspan=0>May<td>1<tr><td>2<thead><tr><th>When<th>Count</table>`;
    expect(textOf(html)).toBe('| When | Count |\n| May | 1 |\n| May | 2 |\n| Sum | 3 |');
  });

  test('keeps its columns where a cell holds another', () => {
    const html = '<table><tr><th>Day<th>In<th>Out<tr><td><table><tr><td>Mon</table><td><td>5</table>';
    expect(textOf(html)).toBe(COLUMNS);
  });
});

describe('warnings', () => {
  test.each([
    ['<link rel=stylesheet href=a.css>', 'an outside style sheet'],
    ['<style>@import "a.css";</style>', 'an outside style sheet'],
    ['<style>p:unheard-of{display:none}</style><p>', 'a style rule that is not understood'],
    ['<script src=a.js></script>', 'a script'],
    ['<script>document.write(1)</script>', 'a script'],
    ['<iframe src=b.html></iframe>', 'a frame'],
    ['<embed src=b.pdf>', 'an embedded object'],
    ['<p style="color:#FFF">Pay 90', 'text in the colour of its background'],
    ['<canvas></canvas>', 'a canvas'],
    ['<img src=scan.png>', 'a picture without a description'],
    ['<price-tag amount=3></price-tag>', 'an unknown element <price-tag>'],
  ])('name %s and its place', (html, what) => {
    expect(readHtml('a.html', `Text\n${html}`).warnings).toEqual([
      expect.stringContaining(`a.html has ${what} (line 2).`),
    ]);
  });

  test.each(['p{color:red;', '@media all{', '@layer a,b{'])('tell of rules that %s nests without end', (opening) => {
    expect(readHtml('a.html', `<style>${opening.repeat(20_000)}</style><p>Total`)).toEqual({
      text: 'Total',
      warnings: [expect.stringContaining('a style rule that is not understood')],
    });
  });

  test('are not given where nothing is at stake', () => {
    const html = `<link rel=stylesheet media=print href=a.css><script type="application/ld+json">{}</script>
      <img src=a.gif width=1 height=1><img src=logo.png><img src=b.png alt=Shoes><iframe hidden></iframe><o:p></o:p>`;
    expect(readHtml('a.html', html)).toEqual({ text: '[Shoes]', warnings: [] });
  });
});

test.each(['grid;grid-template-columns:1fr 1fr', 'flex', 'table', 'table-cell'])(
  'boxes with display:%s are read also when they nest almost to the limit',
  (display) => {
    expect(styled(`div{display:${display}}`, `${'<div>'.repeat(990)}Total 12`)).toContain('Total 12');
  },
);

test('a table keeps its columns under hundreds of tags that were never closed', () => {
  expect(textOf(`${'<div>'.repeat(500)}<table><tr><td>a<td>1<tr><td>b<td>2</table>`)).toContain('| b | 2 |');
});
