import { createInterface } from 'node:readline';
import type { Sql } from '../../shared/db/database.ts';
import { readDecisions, readVocabularies, type StoredDecision, saveDecision } from '../../shared/db/vocabulary.ts';
import { messageOf, TercetError } from '../../shared/errors.ts';
import { didYouMean } from '../../shared/suggest.ts';
import { Lexicon } from '../../shared/vocabulary/lexicon.ts';
import type { Decision } from '../../shared/vocabulary/vocabulary.ts';
import { EXIT } from '../terminal/interrupt.ts';
import { jsonText, print, tell } from '../terminal/output.ts';
import { counted, table } from '../terminal/text.ts';
import { withServers } from './with-servers.ts';

interface ReviewFlags {
  accept?: string[];
  map?: string[];
  reject?: string[];
}

export function listTerms(name: string | undefined, { json }: { json?: boolean }): Promise<number> {
  return withServers(async (servers) => {
    const terms = await termsOf(await servers.database(), name);
    const rows = terms.map(({ vocabulary, term, status, target, document }) => [
      vocabulary,
      term,
      status,
      target ?? '',
      document ?? '',
    ]);
    if (json) await print(jsonText(terms, 2));
    else if (rows.length > 0) await print(table(['vocabulary', 'term', 'status', 'to', 'first seen in'], rows));
    else tell('No job has come across a new term.');
    return EXIT.done;
  });
}

export function reviewTerms(
  name: string | undefined,
  { accept = [], map = [], reject = [] }: ReviewFlags,
): Promise<number> {
  return withServers(async (servers) => {
    const database = await servers.database();
    const queue = (await termsOf(database, name)).filter(({ status }) => status === 'queued');
    if (accept.length + map.length + reject.length === 0) await askAbout(database, queue);
    else if (name === undefined)
      throw new TercetError('usage', 'Name the vocabulary: tercet vocab review NAME --accept TERM.');
    else {
      await database.transaction(async (sql) => {
        for (const term of accept)
          await saveDecision(sql, { vocabulary: name, term, status: 'accepted', target: null });
        for (const term of reject)
          await saveDecision(sql, { vocabulary: name, term, status: 'rejected', target: null });
        for (const pair of map) await saveDecision(sql, await mapping(sql, name, ...halvesOf(pair)));
      });
    }
    const left = (await termsOf(database, name)).filter(({ status }) => status === 'queued');
    tell(`${counted(left.length, 'term')} left in the queue. Decisions apply to later jobs.`);
    return EXIT.done;
  });
}

async function askAbout(sql: Sql, queue: StoredDecision[]): Promise<void> {
  const reader = createInterface({ input: process.stdin });
  const lines = reader[Symbol.asyncIterator]();
  for (let [next] = queue; next; [next] = queue) {
    const { vocabulary, term, document } = next;
    tell(
      `${vocabulary}: "${term}", seen in ${document}. Type a to accept, r to reject, the term it means, or nothing to skip.`,
    );
    const { value, done } = await lines.next();
    if (done) break;
    const answer = value.trim();
    const status = answer === 'a' ? 'accepted' : answer === 'r' ? 'rejected' : undefined;
    try {
      if (answer) await saveDecision(sql, status ? { ...next, status } : await mapping(sql, vocabulary, term, answer));
      queue.shift();
    } catch (error) {
      if (!(error instanceof TercetError)) throw error;
      tell(messageOf(error));
    }
  }
  reader.close();
}

function halvesOf(pair: string): [string, string] {
  const [, term, known] = /^(.+)=(.+)$/s.exec(pair) ?? [];
  if (!term || !known) throw new TercetError('usage', `Write --map as NEW=KNOWN, not as "${pair}".`);
  return [term, known];
}

async function mapping(sql: Sql, vocabulary: string, term: string, known: string): Promise<Decision> {
  const declared = (await readVocabularies(sql)).get(vocabulary);
  const terms = declared ? new Lexicon(declared, await readDecisions(sql, [vocabulary])).terms : [];
  const target = terms.find((one) => one === known) ?? terms.find((one) => one.toLowerCase() === known.toLowerCase());
  if (target) return { vocabulary, term, status: 'mapped', target };
  throw new TercetError(
    'usage',
    `"${known}" is not a term of ${vocabulary}.${didYouMean(known, terms) || ` It has: ${terms.slice(0, 30).join(', ')}.`}`,
  );
}

async function termsOf(sql: Sql, name: string | undefined): Promise<StoredDecision[]> {
  if (name === undefined) return readDecisions(sql);
  const known = [...(await readVocabularies(sql)).keys()];
  if (!known.includes(name))
    throw new TercetError('usage', `No job has used a vocabulary named "${name}".${didYouMean(name, known)}`);
  return readDecisions(sql, [name]);
}
