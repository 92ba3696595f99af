import { entriesIn, mutatedJson, written } from './mutate/json.ts';
import { mutateText, NUMBERS, WORDS } from './mutate/text.ts';
import type { Random } from './random.ts';

/** JOB, POSITION, DOCUMENT and the version 1234567 stand for those of a document that waits, and OTHER for the job of the uploads. */
export interface ApiCase {
  /** IMPORT is a review file. */
  method: string;
  path: string;
  body?: string;
  type?: string;
}

export const RECORD = {
  number: 'A-1',
  vendor: 'Acme Holding',
  issued: '2026-03-02',
  currency: 'EUR',
  total: 12.5,
  note: null,
  lines: [{ description: 'Paper', quantity: 1, amount: 12.5 }],
};
const DRAFT = { data: RECORD, picks: { '/vendor': { id: 1 } } };
const DECISION = { ...DRAFT, version: 1234567, verdict: 'approve', note: 'Checked', key: 'k' };
const SEARCH = { ...DRAFT, pointer: '/vendor', query: 'Acme' };
const [HELD, UPLOADS, ITEM] = [
  'v1/pipelines/held/documents',
  'v1/pipelines/uploads/documents',
  'v1/reviews/JOB/POSITION',
];
const PAGE = { after: '', limit: '2' };
const FORM = [
  '--edge\r\nContent-Disposition: form-data; name="input.kind"\r\n\r\nbill\r\n',
  '--edge\r\nContent-Disposition: form-data; name="name"\r\nContent-Type: application/json\r\n\r\n"a.txt"\r\n',
  '--edge\r\nContent-Disposition: form-data; name="file"; filename="a.txt"\r\nContent-Type: text/plain; charset=utf-8\r\n\r\nTotal: 12\r\n',
  '--edge--\r\n',
].join('');

/** The method and path, the query and the body. Nothing here pauses or ends the job that the cases need. */
const REQUESTS: [string, Record<string, string>, unknown?][] = [
  [`GET ${HELD}`, { ...PAGE, status: 'waiting', search: 'd' }],
  [`GET ${UPLOADS}/a`, { wait: '1ms' }],
  [`GET ${UPLOADS}/a/pages/1`, { file: 'a', format: 'png', pixels: '1000' }],
  ...['original', 'history', 'view', 'reading'].map((end) => [`GET ${HELD}/DOCUMENT/${end}`, {}]),
  ['GET v1/pipelines/held/drafts', {}],
  ['GET v1/jobs', { ...PAGE, pipeline: 'held' }],
  ['GET v1/jobs/JOB/results', { ...PAGE, failed: 'false' }],
  ['GET v1/reviews', { ...PAGE, order: 'oldest', job: 'JOB', step: 'link', search: 'Acme' }],
  ['GET v1/reviews', { ...PAGE, order: 'least-sure' }],
  ['GET v1/reviews/JOB', PAGE],
  ['GET v1/audit', PAGE],
  ['GET v1/pipelines/held/deliveries', PAGE],
  ['GET v1/pipelines/held/aliases', PAGE],
  ['DELETE v1/pipelines/held/aliases/1', {}],
  ['POST v1/pipelines/held/deliveries/retry', {}, {}],
  [`GET ${ITEM}`, {}],
  ['GET api/queue', { job: 'JOB', after: '' }],
  [`PUT ${UPLOADS}/b`, { name: 'b.txt', 'input.kind': 'bill' }, 'Total: 12'],
  [`POST ${UPLOADS}`, {}, FORM],
  [`PUT ${UPLOADS}/c`, {}, FORM],
  [`POST ${UPLOADS}/a/retry`, { wait: '1ms' }],
  [`DELETE ${UPLOADS}/b`, { rows: 'true', dryRun: 'true' }],
  [`POST ${ITEM}`, {}, DECISION],
  [`POST ${ITEM}`, {}, { ...DECISION, picks: { '/vendor': null }, delayMs: 1 }],
  [`POST ${ITEM}/matches`, {}, DRAFT],
  [`POST ${ITEM}/search`, {}, SEARCH],
  [`PUT ${ITEM}/claim`, {}, { holder: 'tab', takeOver: true }],
  [`DELETE ${ITEM}/claim`, { holder: 'tab' }],
  [`DELETE ${ITEM}/decision`, { key: 'k' }],
  [
    `PUT ${HELD}/DOCUMENT/draft`,
    {},
    { ...DRAFT, key: 'k', base: RECORD, note: 'n', typing: { pointer: '/total', text: '1' } },
  ],
  ['POST v1/jobs/OTHER/resume', {}, { budget: 5, pause: true }],
  ['POST v1/jobs/OTHER/continue', {}, { from: 'bill', failed: true, budget: 5 }],
  ['POST api/decide', { job: 'JOB', position: 'POSITION' }, DECISION],
  ['POST api/search', { job: 'JOB', position: 'POSITION' }, SEARCH],
  ...Array(3).fill(['IMPORT file', {}, { id: 'DOCUMENT', job: 'JOB', step: 'link', ...DECISION, key: undefined }]),
];
const LEXICON = {
  entries: [...entriesIn(REQUESTS.map(([, , body]) => body)), ['/vendor', 'create'], ['verdict', 'reject']],
};

const escaped = (text: string): string => encodeURIComponent(text.slice(0, 4000).toWellFormed());

function parameter(random: Random, old: string): string {
  const cursor = () =>
    Array.from({ length: 1 + random.below(3) }, () => random.pick(random.pick([NUMBERS, ['0', '1']]))).join('_');
  return random.either(
    () => escaped(mutateText(random, old)),
    () => escaped(random.pick(random.pick([NUMBERS, WORDS]))),
    () => escaped(old ? random.pick(NUMBERS) : cursor()),
    () => old + random.pick(['', '', '%', '%ff', '%ed%a0%80', '%00', '%2F', '+']),
  );
}

export function caseOf(random: Random): ApiCase {
  const [route, query, given] = random.pick(REQUESTS);
  const [method, path] = route.split(' ');
  const segments = path.split('/');
  const pairs = Object.entries(query).filter(([key]) => key !== 'after' || random.oneIn(2));
  const changesAddress = given === undefined || random.oneIn(typeof given === 'string' ? 2 : 10);
  if (changesAddress && (pairs.length === 0 || random.oneIn(5))) {
    const at = random.pick([...segments.keys()].filter((index) => /^([A-Z]+|.)$/.test(segments[index]))) ?? 2;
    segments[at] = parameter(random, segments[at] ?? '');
  } else if (changesAddress) {
    const pair = pairs.find(([key]) => key === 'after') ?? random.pick(pairs);
    if (random.oneIn(8)) pairs.push([random.pick([pair[0], `input.${escaped(random.pick(WORDS))}`]), 'a']);
    // A long wait is no fault, but would hold up the run.
    else
      pair[1] =
        pair[0] === 'wait' ? `${parameter(random, '')}ms`.replace(/^\d{4,6}ms/, '1ms') : parameter(random, pair[1]);
  }
  const address = { method, path: `${segments.join('/')}?${pairs.map((pair) => pair.join('=')).join('&')}` };
  if (given === undefined) return address;
  if (typeof given === 'string') {
    const type =
      given === FORM ? 'multipart/form-data; boundary=edge' : random.pick(['text/plain', 'text/csv', 'text/html']);
    const body = random.repeatedly(given, (old) => mutateText(random, old));
    return {
      ...address,
      body,
      type: random.oneIn(6)
        ? mutateText(random, type)
            .replace(/[^ -~]/g, '')
            .slice(0, 2000)
        : type,
    };
  }
  // The envelope's own checks would refuse most changes before the record is read.
  const inner = 'data' in given && !random.oneIn(3) && random.pick(['data', 'data', 'picks']);
  const body = inner
    ? written({ ...given, [inner]: 'INNER' }).replace('"INNER"', () => mutatedJson(random, given[inner], LEXICON))
    : mutatedJson(random, given, LEXICON);
  return { ...address, type: 'application/json', body: random.oneIn(10) ? mutateText(random, body) : body };
}
