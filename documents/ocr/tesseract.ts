import { execFile } from 'node:child_process';
import type { Grey } from './grey.ts';
import { installedLanguages, languageFault } from './languages.ts';
import type { Line } from './lines.ts';
import { type Program, startPackaged } from './packaged.ts';

/** Its modes of dividing a page. Its usual search for columns drops lone figures. */
const MODES = { block: '6', scattered: '11' };
const DOTS_AN_INCH = '300';
const programs = new Map<string, Promise<Program>>();

/** Reads level, upright text. */
export async function linesIn(
  { pixels, width, height }: Grey,
  languages: string[],
  mode: keyof typeof MODES = 'block',
): Promise<Line[]> {
  const program = programs.get(`${languages}`) ?? programFor(languages);
  programs.set(`${languages}`, program);
  const table = await (await program)(
    Buffer.concat([Buffer.from(`P5\n${width} ${height}\n255\n`), pixels]),
    MODES[mode],
  );
  const lines: Line[] = [];
  for (const row of table.split(/\r?\n/)) {
    const cells = row.split('\t');
    const [left = 0, top = 0, across = 0, down = 0, percent = 0] = cells.slice(6, 11).map(Number);
    const text = cells[11]?.trim();
    if (cells[0] === '4') lines.push([]);
    if (cells[0] === '5' && text)
      lines.at(-1)?.push({ text, left, top, right: left + across, bottom: top + down, confidence: percent / 100 });
  }
  return lines.filter(({ length }) => length > 0);
}

async function programFor(languages: string[]): Promise<Program> {
  const installed = await installedLanguages();
  if (languages.every((language) => installed.includes(language)))
    return (image, mode) => runInstalled(image, mode, languages);
  const fault = await languageFault(languages);
  if (fault) throw new Error(fault);
  return startPackaged(languages, DOTS_AN_INCH);
}

function runInstalled(image: Buffer, mode: string, languages: string[]): Promise<string> {
  const settings = ['--psm', mode, '--dpi', DOTS_AN_INCH, '-c', 'tessedit_create_tsv=1'];
  const words = ['stdin', 'stdout', '-l', languages.join('+'), ...settings];
  // Every core has a parser already, and its threads would wait for each other.
  const options = { env: { ...process.env, OMP_THREAD_LIMIT: '1' }, maxBuffer: Number.POSITIVE_INFINITY };
  return new Promise((resolve, reject) => {
    const child = execFile('tesseract', words, options, (error, table, complaints) => {
      if (error)
        reject(new Error(`tesseract failed: ${complaints.trim().split('\n')[0] || error.signal || error.code}`));
      else resolve(table);
    });
    child.stdin?.on('error', () => {}).end(image);
  });
}
