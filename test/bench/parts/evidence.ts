// Where the evidence of a quarterly filing's figures points, when three answers give the gold.
// Usage: npx jiti test/bench/parts/evidence.ts SET_FOLDER   (ROOT=FOLDER measures another build; SHOW=1 lists the misses)
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../support/programs.ts';
import { ABOUT } from './filing-rows.ts';
import { readSets } from './sets.ts';

const built = (path) => import(join(process.env.ROOT ?? ROOT, 'dist', path));
const [{ merge }, { openInput }, { inputSource }] = await Promise.all(
  ['client/index.js', 'client/input.js', 'shared/pipeline/input.js'].map(built),
);
const LINES_UNDER_A_HEADING = 30;

/** The row or the sentence at an offset. A row that names only a segment, a date or a total is about the headings above. */
function contextAt(text, offset, segment) {
  const lines = text.slice(0, text.indexOf('\n', offset)).toLowerCase().split('\n').slice(-LINES_UNDER_A_HEADING);
  const label = /\p{L}[^\d$]*/u.exec(lines.at(-1))?.[0].trim() ?? '';
  const isBare = /^(total|consolidated|eps|(net )?balances?( as of| at)? \w+)?$/.test(label);
  if (isBare || (segment !== 'NA' && label.includes(segment.toLowerCase().split(' ')[0]))) return lines.join(' ');
  const isProse = (line) => /\p{L}/u.test(line) && !/\d\)?%?(\s+\$?\s*\(?[\d—]|\s*$)/.test(line);
  const first = isProse(lines.at(-1)) ? -3 : isProse(lines.at(-2)) ? -2 : -1;
  return [...lines.slice(first), isProse(lines.at(-1)) ? text.slice(offset, offset + 150).toLowerCase() : ''].join(' ');
}

for (const { folder, cases } of readSets()) {
  const schema = JSON.parse(readFileSync(join(folder, 'schema.json'), 'utf8'));
  const counts = { figures: 0, cited: 0, aboutTheField: 0, unrelated: 0 };
  const confidences = [];
  for (const { file, gold } of cases) {
    const input = await openInput([join(folder, file)], { input: inputSource.parse({}), folder, ownFiles: [] });
    const valid = JSON.parse(JSON.stringify(gold), (key, value) => (key === 'unit' ? String(value) : value));
    for await (const { text } of input) {
      const { data, fields, confidence } = merge(Array(3).fill({ value: valid }), { text, schema });
      confidences.push(confidence);
      for (const [pointer, { evidence }] of Object.entries(fields)) {
        const [, statement, name, index, leaf] = pointer.split('/');
        const { value, segment_name: segment = 'NA' } = data[statement]?.[name]?.[index] ?? {};
        if (leaf !== 'value' || typeof value !== 'number') continue;
        counts.figures++;
        const isAbout = evidence && ABOUT[name].test(contextAt(text, evidence.start, segment).replace(/\s+/g, ' '));
        if (evidence) counts.cited++;
        if (evidence) counts[isAbout ? 'aboutTheField' : 'unrelated']++;
        const row =
          evidence && text.slice(text.lastIndexOf('\n', evidence.start) + 1, evidence.end).replace(/\s+/g, ' ');
        if (process.env.SHOW && !isAbout) console.log(file.slice(4, 8), name, segment, value, '|', row?.slice(-130));
      }
    }
  }
  console.log(folder, counts, 'confidence of the records:', confidences.join(' '));
}
