import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Answer } from '../../../shared/consensus/types.ts';
import type { Json } from '../../../shared/json/json.ts';

/** A line of a set's cases.jsonl: a document, the right record, and recorded answers of real models. */
export interface Case {
  file?: string;
  /** Another program's reading of `file`, where there is one. */
  text: string | null;
  gold: Json;
  answers: (Answer & { run?: string })[];
}

export interface CaseSet {
  folder: string;
  name: string;
  cases: Case[];
}

/** The sets whose folders the command line names. */
export function readSets(): CaseSet[] {
  const folders = process.argv.slice(2);
  if (folders.length === 0) throw new Error('Name the folders of the sets, each with a cases.jsonl.');
  return folders.map((folder) => {
    const lines = readFileSync(join(folder, 'cases.jsonl'), 'utf8').split('\n').filter(Boolean);
    return { folder, name: basename(folder), cases: lines.map((line): Case => JSON.parse(line)) };
  });
}
