import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from '../../client/tercet.ts';
import { afterTest, jsonl } from './project.ts';

export async function libraryOf({ env }) {
  const tercet = await connect({ env, onNotice: () => {} });
  afterTest(() => tercet.close());
  return tercet;
}

/** Decides on a job's waiting documents through a file, as `{ id: decision }`. */
export async function decide({ tercet, write, folder }, job, decisions) {
  await tercet('review', job, '--export', 'queue.jsonl');
  const lines = readFileSync(join(folder, 'queue.jsonl'), 'utf8').trim().split('\n').map(JSON.parse);
  const decided = lines.map((line) => {
    const { data, ...decision } = decisions[line.id.replace('inbox/', '')] ?? {};
    return { ...line, ...decision, data: { ...line.data, ...data } };
  });
  return tercet('review', job, '--import', write('decided.jsonl', jsonl(decided.filter(({ verdict }) => verdict))));
}
