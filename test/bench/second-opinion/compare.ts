// Sets tercet's text beside what pdftotext, LibreOffice and Chromium show of the same files.
// Usage: npx jiti test/bench/second-opinion/compare.ts FILE_OR_FOLDER...   (ROOT=FOLDER measures another build)
import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT } from '../../support/programs.ts';
import { differencesOf } from './differences.ts';
import { VIEWERS } from './viewers.ts';

const built = (path) => import(join(process.env.ROOT ?? ROOT, 'dist', path));
const [{ openInput }, { inputSource }] = await Promise.all(['client/input.js', 'shared/pipeline/input.js'].map(built));
const SHOWN = 12;

const all = process.argv
  .slice(2)
  .flatMap((path) =>
    statSync(path).isDirectory() ? readdirSync(path, { recursive: true }).map((name) => join(path, name)) : path,
  );
const scratch = mkdtempSync(join(tmpdir(), 'tercet-opinion-'));
const summary = {};
for (const viewer of VIEWERS) {
  const files = [...new Set(all)].filter((file) => viewer.reads.test(file)).sort();
  if (files.length === 0) continue;
  const shown = await viewer.show(files, scratch);
  const counts = { files: files.length, unopened: 0, same: 0, warned: 0, silent: 0, tokens: 0, missing: 0, extra: 0 };
  summary[viewer.name] = counts;
  let index = 0;
  for await (const { text, error, warnings = [], attachments } of await openInput(files, {
    input: inputSource.parse({}),
    folder: '.',
    ownFiles: [],
  })) {
    const [file, theirs] = [files[index], shown[index++]];
    if (theirs === undefined || error) {
      counts.unopened++;
      console.log(`${file}: ${error ? error.message : `${viewer.name} cannot open it`}`);
      continue;
    }
    // A viewer is not given an email's head and attachments, and does not count a picture's description as text.
    const added = /\.eml$/i.test(file)
      ? /^(?:[\w-]+: .*(?:\n|$))+|\[File: [\s\S]*/g
      : /\.x?html?$/i.test(file)
        ? /\[[^\]\n]*\]/g
        : /$/;
    const { tokens, missing } = differencesOf(text, theirs, viewer);
    const { extra } = differencesOf(text.replace(added, ' '), theirs, viewer);
    const verdict =
      missing.length + extra.length === 0 ? 'same' : warnings.length > 0 || attachments ? 'warned' : 'silent';
    counts[verdict]++;
    counts.tokens += tokens;
    counts.missing += missing.length;
    counts.extra += extra.length;
    if (verdict === 'same') continue;
    console.log(`${file}: ${verdict}`);
    for (const [side, list] of [
      [viewer.name, missing],
      ['tercet', extra],
    ]) {
      if (list.length > 0) console.log(`  only ${side} (${list.length}): ${list.slice(0, SHOWN).join(' ')}`);
    }
    for (const warning of warnings.slice(0, 3)) console.log(`  warning: ${warning.replace(file, 'it').slice(0, 160)}`);
  }
}
rmSync(scratch, { recursive: true });
console.table(summary);
