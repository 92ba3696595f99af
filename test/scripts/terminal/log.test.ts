import { responseError } from '../../../providers/classify-error.ts';
import { customAdapter } from '../../../providers/custom/adapter.ts';
import { withoutQuotes } from '../../../scripts/terminal/log.ts';

const endpoint = {
  settings: { provider: './own.ts#ask', model: 'llama3:8b', params: {} },
  baseUrl: 'http://127.0.0.1:1/v1',
};
const ECHO = 'Ada Reyes): owes (HTTP 500) 12.50: see\nbelow';

test.each([
  [429, 'is rate limited (HTTP 429).'],
  [500, 'had a server error (HTTP 500).'],
  [undefined, 'had a server error.'],
])("a log has none of a provider's words, which may echo a document: %s", (status, cause) => {
  const { message } = responseError(endpoint, status, { error: { message: ECHO } });
  expect(message).toContain('Ada Reyes');
  expect(withoutQuotes(`${message} Waiting, and trying again.`)).toBe(
    `Model llama3:8b at ${endpoint.baseUrl} ${cause}`,
  );
});

test("nor any of what a user's provider throws", async () => {
  const ask = await customAdapter(endpoint, () => Promise.reject(new Error(ECHO))).connect();
  const { message } = await ask({}).catch((error) => error);
  expect(message).toContain('Ada Reyes');
  expect(withoutQuotes(message)).toBe('Provider ./own.ts#ask failed.');
});

test.each(['A server does not answer. The job waits for it, and loses nothing.', 'Temporal: Worker failed'])(
  'a notice that quotes nothing stays whole: %s',
  (notice) => expect(withoutQuotes(notice)).toBe(notice),
);
