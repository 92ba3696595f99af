import type { Sql, StoredDecision } from '../../client/vocabulary.ts';
import { acceptTerm, mapTerm, rejectTerm, termsOf } from '../../client/vocabulary.ts';
import { TercetError } from '../../shared/errors.ts';
import { EXIT } from '../terminal/interrupt.ts';
import { printList, tell } from '../terminal/output.ts';
import { Prompter } from '../terminal/prompter.ts';
import { counted } from '../terminal/text.ts';
import { withServers } from './with-servers.ts';

interface ReviewFlags {
  accept?: string[];
  map?: string[];
  reject?: string[];
}

const CHOICES = 'Type a to accept, r to reject, the term it means, or nothing to skip.';

export function listTerms(name: string | undefined, { json }: { json?: boolean }): Promise<number> {
  return withServers(async (servers) => {
    const terms = await termsOf(await servers.database(), name);
    await printList(terms, json, {
      header: ['vocabulary', 'term', 'status', 'to', 'first seen in'],
      rowOf: ({ vocabulary, term, status, target, document }) => [
        vocabulary,
        term,
        status,
        target ?? '',
        document ?? '',
      ],
      none: 'No job has come across a new term.',
    });
    return EXIT.done;
  });
}

export function reviewTerms(
  name: string | undefined,
  { accept = [], map = [], reject = [] }: ReviewFlags,
): Promise<number> {
  return withServers(async (servers) => {
    const database = await servers.database();
    const queued = async (): Promise<StoredDecision[]> =>
      (await termsOf(database, name)).filter(({ status }) => status === 'queued');
    const queue = await queued();
    if (accept.length + map.length + reject.length === 0) {
      await Prompter.hold((prompter) => askAbout(prompter, database, queue));
    } else if (name === undefined) {
      throw new TercetError('usage', 'Name the vocabulary: tercet vocab review NAME --accept TERM.');
    } else {
      await database.transaction(async (sql) => {
        for (const term of accept) await acceptTerm(sql, name, term);
        for (const term of reject) await rejectTerm(sql, name, term);
        for (const pair of map) await mapTerm(sql, name, ...halvesOf(pair));
      });
    }
    tell(`${counted((await queued()).length, 'term')} left in the queue. Decisions apply to later jobs.`);
    return EXIT.done;
  });
}

async function askAbout(prompter: Prompter, sql: Sql, queue: StoredDecision[]): Promise<void> {
  for (const { vocabulary, term, document } of queue) {
    if (prompter.isOver) return;
    await prompter.ask(`${vocabulary}: "${term}", seen in ${document}. ${CHOICES}`, async (answer) => {
      if (answer === 'a') await acceptTerm(sql, vocabulary, term);
      else if (answer === 'r') await rejectTerm(sql, vocabulary, term);
      else if (answer) await mapTerm(sql, vocabulary, term, answer);
    });
  }
}

function halvesOf(pair: string): [string, string] {
  const [, term, known] = /^(.+)=(.+)$/s.exec(pair) ?? [];
  if (!term || !known) throw new TercetError('usage', `Write --map as NEW=KNOWN, not as "${pair}".`);
  return [term, known];
}
