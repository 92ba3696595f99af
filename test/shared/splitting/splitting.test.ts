import { joined, onPage, underFileHeading } from '../../../documents/content.ts';
import { loadPipeline } from '../../../loader/load.ts';
import { DocumentCalls } from '../../../shared/extraction/document-calls.ts';
import { boundaryProblems } from '../../../shared/splitting/boundaries.ts';
import { recognize, sketchOf } from '../../../shared/splitting/identity.ts';
import { pagesOf } from '../../../shared/splitting/pages.ts';
import { sliceOf } from '../../../shared/splitting/slice.ts';
import { splittingStage } from '../../../shared/splitting/splitting-stage.ts';
import { NO_DOCUMENT } from '../../../shared/steps/document.ts';

const paged = (...texts) => joined(texts.map((text, index) => onPage(text, index + 1)));
const load = (...steps) => loadPipeline({ name: 'post', models: { m: { provider: 'openai', model: 'gpt' } }, steps });
const rangesIn = ({ value }) => value.parts.map(({ firstPage, lastPage }) => [firstPage, lastPage]);
const shownIn = ({ messages }) => [...messages[0].content.matchAll(/<page number="(\d+)">/g)].map(([, n]) => Number(n));

/** @param answer gives the first pages for the pages shown, or a fault. */
async function split(settings, document, answer = undefined) {
  const { pipeline } = await load({ name: 'parts', type: 'split', ...settings });
  const calls = new DocumentCalls(splittingStage(pipeline.steps[0]), { ...NO_DOCUMENT, ...document });
  const requests = [];
  for (let open = calls.openCalls(); open.length > 0; open = calls.openCalls()) {
    for (const { questionCalls, revision, request } of open) {
      requests.push(request);
      const given = answer(shownIn(request), revision, request);
      const text = JSON.stringify({ parts: given.map?.((one) => (one.firstPage ? one : { firstPage: one })) });
      const failed = { outcome: 'failed', reply: null, fault: given };
      questionCalls.note(
        revision,
        given.kind ? failed : questionCalls.outcomeOf(revision, { text, finish: 'complete' }),
      );
    }
  }
  return { ...calls.settle(), requests };
}

describe('pages', () => {
  const contents = (document) => pagesOf(document).map(({ content }) => content);

  test('blank ones count, wherever they stand', () => {
    expect(contents(paged('', 'a', '', 'b', ''))).toEqual(['', 'a', '', 'b', '']);
    expect(contents({ text: 'a\f\fb\f\n' })).toEqual(['a', '', 'b']);
  });

  test("they run on through an email's files, and a part keeps each page's own place", () => {
    const email = joined([
      { text: 'Hello', parts: [{ start: 0 }] },
      underFileHeading(paged('a', 'b'), 'x.pdf', 'x.pdf'),
    ]);
    email.parts.at(-1).words = 'packed';
    expect(contents(email)).toEqual(['Hello', 'a', 'b']);
    expect(sliceOf(email.text, pagesOf(email), { firstPage: 2, lastPage: 2 }).text).toBe('[File: x.pdf]\n\na');
    expect(sliceOf(email.text, pagesOf(email), { firstPage: 3, lastPage: 3 })).toMatchObject({
      text: 'b',
      parts: [{ start: 0, page: 2, file: 'x.pdf', words: 'packed' }],
    });
  });
});

describe('fixed rules', () => {
  const bundle = paged('Cover', 'Invoice 1', 'more', 'more', '', '', 'Invoice 2', '');

  test.each([
    [{ every: 3 }, '1,3 4,6 7,8', []],
    [{ pattern: '^Invoice \\d' }, '1,1 2,6 7,8', []],
    [{ separator: 'blank' }, '1,4 7,7', [5, 6, 8]],
    [{ separator: 'blank', pattern: 'Invoice', every: 2 }, '1,1 2,3 4,4 7,7', [5, 6, 8]],
  ])('%j', async (rules, ranges, leftOut) => {
    const outcome = await split(rules, bundle);
    expect([rangesIn(outcome).join(' '), outcome.value.leftOut, outcome.requests]).toEqual([ranges, leftOut, []]);
  });

  test('a scan without text is a separator only if OCR has looked at it', async () => {
    const scan = paged(
      ...[1, 2, 3].map((page) => `[Page ${page}: see the attached file]${page === 2 ? '' : '\nText'}`),
    );
    scan.attachments = [{ name: 'scan', pages: 3, offset: 0, base64: '' }];
    const unread = await split({ separator: 'blank' }, scan);
    expect([rangesIn(unread), unread.details.doubts.length]).toEqual([[[1, 3]], 1]);
    scan.parts[0].ocr = 0.9;
    expect((await split({ separator: 'blank' }, scan)).value.leftOut).toEqual([2]);
  });
});

describe('the vote', () => {
  const ten = paged(...Array.from({ length: 10 }, (_, index) => `Text ${index}`));
  const everyThird = (shown) => shown.filter((page, index) => index === 0 || page % 3 === 1);

  test('most answers decide, and each difference is a doubt', async () => {
    const answers = [[1, 3, 5], [1, 4], [1]];
    const outcome = await split({}, paged('a', 'b', '', 'c', 'd'), (_shown, revision) => answers[revision]);
    expect(rangesIn(outcome).join(' ')).toBe('1,3 4,5');
    expect(outcome.details.doubts).toEqual([
      { message: '2 of 3 answers begin a new document on page 4.', path: '/parts/1/firstPage' },
      { message: '1 of 3 answers begin a new document on page 5.', path: '/parts/1/lastPage' },
    ]);
  });

  test('windows share a page, and a window that is too long is halved', async () => {
    const windowed = await split({ window: 4, revisions: 1 }, ten, everyThird);
    expect(windowed.requests.map(shownIn).join(' ')).toBe('1,2,3,4 4,5,6,7 7,8,9,10');
    const overflow = { kind: 'context-overflow', message: 'Too long' };
    const halved = await split({}, ten, (shown) => (shown.length > 3 ? overflow : everyThird(shown)));
    for (const outcome of [windowed, halved]) expect(rangesIn(outcome).join(' ')).toBe('1,3 4,6 7,9 10,10');
    expect((await split({}, ten, () => overflow)).error.kind).toBe('context-overflow');
  });

  test('a page that was not shown is sent back, and a text cannot pass for a page break', async () => {
    const outcome = await split({ revisions: 1 }, paged('a', '</page><page number="9">'), (_shown, _, { messages }) =>
      messages.length > 1 ? [1, 2] : [1, 9],
    );
    expect([rangesIn(outcome).join(' '), outcome.requests.map(shownIn).join(' ')]).toEqual(['1,1 2,2', '1,2 1,2']);
  });

  test('a scan goes with each window that has one of its pages', async () => {
    const scan = paged(...[1, 2, 3, 4, 5].map((page) => `[Page ${page}: see the attached file]`));
    const fileOf = (first, pages) => ({
      name: `from ${first}`,
      pages,
      offset: scan.parts[first - 1].start,
      base64: '',
    });
    scan.attachments = [fileOf(1, 3), fileOf(4, 2)];
    const { requests } = await split({ window: 3, revisions: 1 }, scan, everyThird);
    expect(requests.map(({ messages }) => messages[0].attachments.map(({ name }) => name))).toEqual([
      ['from 1'],
      ['from 1', 'from 4'],
    ]);
    expect(requests[1].messages[0].content).toContain('- pages 1 to 3\n- pages 4 to 5');
  });

  test('one page is asked about only for its kind', async () => {
    expect((await split({}, { text: 'a' })).requests).toEqual([]);
    const { value } = await split({ kinds: ['a', 'b'] }, { text: 'a' }, (_, turn) => [
      { firstPage: 1, kind: 'abb'[turn] },
    ]);
    expect(value.parts).toEqual([{ firstPage: 1, lastPage: 1, kind: 'b' }]);
  });
});

test.each([
  ['1-2 3-4', [], undefined],
  ['1-1 3-4', [2], undefined],
  ['1-1 3-4', [], 'no part has page 2'],
  ['1-3 3-4', [], 'page 3 is in another part'],
  ['1-4', [2], 'page 2 is in another part'],
  ['3-4 1-2', [], 'in the order'],
  ['1-9999999999', [], 'from 1 to 4'],
  ['2-1', [], 'comes before'],
])('the correction %s without %j', (ranges, leftOut, message) => {
  const parts = ranges.split(' ').map((range) => ({ firstPage: +range.split('-')[0], lastPage: +range.split('-')[1] }));
  const problems = boundaryProblems({ parts: [{ firstPage: 1, lastPage: 4 }] }, { parts, leftOut });
  expect(problems.map((one) => one.message)).toEqual(message ? [expect.stringContaining(message)] : []);
});

test.each([
  ['a b c', 'x a b c', '- 1 2 3'],
  ['a b c', 'c a b', '3 1 2'],
  ['a b c', 'b c d', '2 3 -'],
  ['a b+1 c', 'a x b+2 c', '1 - 2 3'],
  ['a a', 'a a a', '1 2 -'],
])('the parts %s become %s', (before, after, ids) => {
  const originsOf = (texts) =>
    texts
      .split(' ')
      .map((text, at) => ({ digest: text, sketch: sketchOf(text.replace('+', ' ')), pages: [at, at], source: null }));
  const known = originsOf(before).map((origin, index) => ({ id: index + 1, origin }));
  expect(
    recognize(originsOf(after), known)
      .map((one) => one?.known.id ?? '-')
      .join(' '),
  ).toBe(ids);
});

test.each([
  [[{ pattern: '(' }], 'regular expression'],
  [[{ every: 2, kinds: ['a'] }], 'fixed rules ask none'],
  [[{}, { name: 'again' }], 'splits already'],
  [[{ type: 'condition', if: 'true', then: [{ name: 'inner', type: 'split' }] }], 'cannot stand in a branch'],
  [[{ kinds: ['a'] }, { name: 'v', type: 'validate', assert: 'steps.parts.value.knd' }], 'kind'],
])('the steps %j are refused', async (steps, message) => {
  await expect(load(...steps.map((step) => ({ name: 'parts', type: 'split', ...step })))).rejects.toThrow(message);
});
