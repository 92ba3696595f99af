import { execFile } from 'node:child_process';
import { copyFile, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import type { Grey } from './grey.ts';
import { installedLanguages, languageFault, packagedData } from './languages.ts';
import type { Line } from './lines.ts';

type Program = (image: Buffer, mode: string) => Promise<string>;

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
  return startPackaged(languages);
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

async function startPackaged(languages: string[]): Promise<Program> {
  const { createWorker, OEM } = (await import('tesseract.js')).default;
  const files = languages.flatMap((language) => packagedData(language) ?? []);
  // It takes all its languages from one folder.
  const shared = files.length > 1 ? await mkdtemp(join(tmpdir(), 'tercet-ocr-')) : undefined;
  try {
    if (shared) for (const file of files) await copyFile(file, join(shared, basename(file)));
    const langPath = shared ?? dirname(files[0] ?? '');
    // It tells of a bad start only through its handler.
    const worker = await new Promise<Tesseract.Worker>((resolve, reject) => {
      createWorker(languages, OEM.LSTM_ONLY, { langPath, cacheMethod: 'none', errorHandler: reject }).then(
        resolve,
        reject,
      );
    });
    return async (image, mode) => {
      await worker.setParameters({ tessedit_pageseg_mode: mode as Tesseract.PSM, user_defined_dpi: DOTS_AN_INCH });
      return (await worker.recognize(image, {}, { text: false, tsv: true })).data.tsv ?? '';
    };
  } finally {
    if (shared) await rm(shared, { recursive: true });
  }
}
