import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openInput } from '../../../client/input.ts';
import { sumOf } from '../../../shared/lists.ts';
import { inputSource } from '../../../shared/pipeline/input.ts';

const ROWS_A_PAGE = 50;

/** A bank statement. PDFium rebuilds the table of offsets that it lacks. */
function statement(pages: number): string {
  const numbers = Array.from({ length: pages }, (_, page) => 3 + 2 * page);
  const objects = numbers.map((number) => {
    const rows = Array.from({ length: ROWS_A_PAGE }, (_, row) => {
      const cells = [
        `2024-03-${10 + (row % 20)}`,
        `Payment ${number}-${row} to a supplier`,
        `${number}.${row}`,
        `${row},000.00`,
      ];
      return cells
        .map((cell, at) => `BT /F 9 Tf ${[40, 120, 380, 480][at]} ${760 - 14 * row} Td (${cell}) Tj ET`)
        .join('\n');
    }).join('\n');
    return `${number} 0 obj <</Type/Page/Parent 2 0 R/Contents ${number + 1} 0 R>> endobj
${number + 1} 0 obj <</Length ${rows.length}>> stream\n${rows}\nendstream endobj`;
  });
  return `%PDF-1.4
1 0 obj <</Type/Catalog/Pages 2 0 R>> endobj
2 0 obj <</Type/Pages/Count ${pages}/Kids[${numbers.map((number) => `${number} 0 R`).join(' ')}]/MediaBox[0 0 612 792]
/Resources<</Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>>>>> endobj
${objects.join('\n')}
trailer <</Root 1 0 R>>`;
}

/** The most that this process and its parsers have each held, in kilobytes. A parser that has grown ends after its file. */
const peaks = new Map<string, number>();

/** Linux only. */
function notePeaks(): void {
  const children = readFileSync(`/proc/self/task/${process.pid}/children`, 'utf8').split(' ').filter(Boolean);
  for (const id of ['self', ...children]) {
    const peak = /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${id}/status`, 'utf8'))?.[1];
    if (peak) peaks.set(id, Number(peak));
  }
}
setInterval(notePeaks, 50).unref();

const pages = Number(process.argv[2]);
if (!(pages > 0)) throw new Error('Give the number of pages.');
const folder = mkdtempSync(join(tmpdir(), 'tercet-bench-'));
try {
  writeFileSync(join(folder, 'statement.pdf'), statement(pages));
  const began = performance.now();
  for await (const { text, error } of await openInput(folder, { input: inputSource.parse({}), folder, ownFiles: [] })) {
    const seconds = Number(((performance.now() - began) / 1000).toFixed(2));
    notePeaks();
    console.log(
      error ?? {
        pages,
        rows: text.match(/^2024\S+ +Payment.*,000\.00$/gm)?.length,
        seconds,
        megabytes: Math.round(sumOf([...peaks.values()], (kilobytes) => kilobytes) / 1000),
      },
    );
  }
} finally {
  rmSync(folder, { recursive: true });
}
