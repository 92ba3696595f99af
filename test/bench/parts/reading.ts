// How many of the PDF files in each set's pdf/ are read, how fast, and whether the gold's numbers are in their text.
// Usage: npx jiti test/bench/parts/reading.ts SET_FOLDER...
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { openInput } from '../../../client/input.ts';
import type { NewDocument } from '../../../shared/documents.ts';
import { Evidence } from '../../../shared/evidence/evidence.ts';
import { mapLeaves } from '../../../shared/json/json.ts';
import { inputSource } from '../../../shared/pipeline/input.ts';
import { readSets } from './sets.ts';

for (const { folder, cases } of readSets()) {
  const files = readdirSync(join(folder, 'pdf')).map((name) => `pdf/${name}`);
  const began = performance.now();
  const documents: NewDocument[] = [];
  const paths = files.map((file) => join(folder, file));
  for await (const document of await openInput(paths, { input: inputSource.parse({}), folder, ownFiles: [] })) {
    documents.push(document);
  }
  const seconds = Number(((performance.now() - began) / 1000).toFixed(1));
  const figures = { files: files.length, read: 0, pages: 0, seconds, numbers: 0, withEvidence: 0 };
  for (const [index, { status, text, parts }] of documents.entries()) {
    figures.read += Number(status === 'pending');
    figures.pages += parts?.length ?? 0;
    const known = cases.find(({ file }) => file === files[index]);
    const [theirs, ours] = [new Evidence(known?.text ?? ''), new Evidence(text)];
    mapLeaves(known?.gold ?? null, (leaf) => {
      if (typeof leaf !== 'number' || theirs.find(leaf).match === 'none') return leaf;
      figures.numbers++;
      figures.withEvidence += Number(ours.find(leaf).match !== 'none');
      return leaf;
    });
  }
  console.log(folder, figures);
}
