import { stat } from 'node:fs/promises';
import { dirname, posix, resolve } from 'node:path';
import { readText } from '../../documents/files.ts';
import { findFiles } from '../../documents/inputs.ts';
import { readObjectLines } from '../../documents/object-lines.ts';
import { messageOf, TercetError } from '../../shared/errors.ts';
import { standsForScans } from '../../shared/extraction/scans.ts';
import { isObject, type Json, type JsonObject } from '../../shared/json/json.ts';
import { parseJson } from '../../shared/json/text.ts';
import { addTo } from '../../shared/lists.ts';

export interface GoldCase {
  id?: string | number;
  /** The document, or else its `file`. */
  text?: string | null;
  file?: string;
  /** The right value of the pipeline's output step. */
  gold: unknown;
  /** The right values of other steps, by name. */
  stepGold?: Record<string, unknown>;
  /** Any other key is there for templates, as `input`. */
  [key: string]: unknown;
}

/** Cases, or the path of a JSONL file of them, or of a folder of documents with their gold beside them. */
export type GoldCases = string | Iterable<GoldCase> | AsyncIterable<GoldCase>;

/** A case, taken apart into what a job may see and what it must not. */
export interface Case {
  /** Where it stands, for messages and as its default id. */
  place: string;
  record: JsonObject;
  /** Absolute. */
  file?: string;
  gold: Json;
  stepGold: JsonObject;
}

export const GOLD_FILE = /(\.steps)?\.gold\.json$/i;
const REMEDY = 'Write {"id": "...", "text": "...", "gold": {...}}.';

/** A faulty case is refused, and not passed over: that would change the score in silence. */
export async function readCases(source: GoldCases, onNotice: (message: string) => void): Promise<Case[]> {
  const cases: Case[] = [];
  if (typeof source !== 'string') {
    for await (const given of source) cases.push(caseOf(given, `case:${cases.length + 1}`, '.'));
  } else if ((await stat(source).catch(() => undefined))?.isDirectory()) {
    for await (const found of casesInFolder(source, onNotice)) cases.push(found);
  } else {
    for await (const line of readObjectLines(source)) {
      if ('problem' in line) throw refusal(`${line.place} ${line.problem}. ${REMEDY}`);
      cases.push(caseOf(line.object, line.place, dirname(source)));
    }
  }
  if (cases.length > 0) return cases;
  throw refusal(
    'There are no cases. Give lines of {"id", "text", "gold"}, or put NAME.gold.json beside each document.',
  );
}

function caseOf(given: unknown, place: string, folder: string): Case {
  if (!isObject(given)) throw refusal(`${place} is not an object. ${REMEDY}`);
  const { gold, stepGold = {}, file, ...record } = given;
  if (gold === undefined) throw refusal(`${place} has no "gold". Give it the right value of the pipeline's output.`);
  if (!isObject(stepGold)) throw refusal(`The step gold of ${place} must be an object, with a key for each step.`);
  // The text of a scan is only a marker, or what OCR made of it.
  if (typeof file === 'string' && typeof record.text === 'string' && standsForScans(record.text)) delete record.text;
  if (typeof record.text === 'string' || file === undefined || file === null) return { place, record, gold, stepGold };
  if (typeof file !== 'string' || GOLD_FILE.test(file)) throw refusal(`The "file" of ${place} must name a document.`);
  return { place, record, file: resolve(folder, file), gold, stepGold };
}

async function* casesInFolder(folder: string, onNotice: (message: string) => void): AsyncIterable<Case> {
  const paths = new Set((await findFiles([folder], [])).map(({ path }) => path));
  const documents = [...paths].filter((path) => !GOLD_FILE.test(path));
  // NAME is a file's name with or without its extension, or the name of a folder that makes one document.
  const named = new Map<string, string[]>();
  for (const path of documents) {
    const stem = path.slice(0, path.length - posix.extname(path).length);
    for (const name of new Set([path, stem])) addTo(named, name, path);
  }
  const folders = new Set(documents.map((path) => posix.dirname(path)));
  const taken = new Set<string>();

  for (const goldFile of [...paths].filter((path) => GOLD_FILE.test(path))) {
    const name = goldFile.replace(GOLD_FILE, '');
    const stepFile = `${name}.steps.gold.json`;
    if (goldFile === stepFile) {
      if (paths.has(`${name}.gold.json`)) continue;
      throw refusal(`${stepFile} has no ${name}.gold.json beside it. Give the gold of the output too.`);
    }
    const [file, rival] = named.get(name) ?? (folders.has(name) ? [name] : []);
    if (!file) throw refusal(`${goldFile} has no document beside it. Add one, such as ${name}.pdf.`);
    if (rival) throw refusal(`${goldFile} fits ${file} and ${rival}. Name it after one: ${file}.gold.json.`);
    const gold = await readGold(goldFile);
    const stepGold = paths.has(stepFile) ? await readGold(stepFile) : {};
    taken.add(file);
    yield caseOf({ file, gold, stepGold }, file, '.');
  }
  const bare = documents.filter((path) => !taken.has(path) && !taken.has(posix.dirname(path)));
  if (bare.length > 0) onNotice(`Files without gold are left out: ${bare.length}, such as ${bare[0]}.`);
}

async function readGold(file: string): Promise<Json> {
  const text = await readText(file);
  try {
    return parseJson(text.trim());
  } catch (error) {
    throw refusal(`${file} is not valid JSON (${messageOf(error)}).`);
  }
}

function refusal(message: string): TercetError {
  return new TercetError('usage', message);
}
