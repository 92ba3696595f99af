import type { Content, NamedBytes } from '../content.ts';
import { Archive } from '../office/archive.ts';
import { mainPartOf, readOffice, sheetsIn } from '../office/read-office.ts';
import { Omissions } from '../omissions.ts';
import type { Sheet } from '../tables/sheets.ts';

const FIELD =
  /<w:instrText[^>]*>\s*(?:DATE|TIME)\b|<f[^<]*\b(?:TODAY|NOW|RAND|RANDBETWEEN)\(|<a:fld [^>]*type="datetime/;
const LOCKED_FIELD = /fldLock="(?:true|1)".*?<\/w:instrText>/gs;
const SAMPLE_BYTES = 32;
const RENEWED = {
  what: "a field for today's date or a random number",
  outcome: 'LibreOffice may have put a new value in place of the saved one',
};

/** Reads what LibreOffice made of a file, with regard to what it adds of its own. */
export function readConverted({ name, bytes }: NamedBytes, converted: Buffer, sheet?: string): Content {
  const { enclosed = [], warnings = [], ...content } = readOffice({ name, bytes: converted }, sheet);
  const omissions = new Omissions();
  if (hasRenewedValues(converted)) omissions.note(RENEWED.what, 'in its text or a formula', RENEWED.outcome);
  const written =
    enclosed.length > 0 && bytes.includes('{\\rtf') ? bytes.toString('latin1').replace(/\s+/g, '').toLowerCase() : '';
  // A file may link to any picture on this machine, which LibreOffice then takes in.
  const own = enclosed.filter((picture) => {
    const isOwn = samplesOf(picture.bytes).some(
      (sample) => bytes.includes(sample) || written.includes(sample.toString('hex')),
    );
    if (!isOwn) omissions.note('a picture that is linked, or stored in an old format', picture.name);
    return isOwn;
  });
  return { ...content, enclosed: own, warnings: [...warnings, ...omissions.warningsFor(name)] };
}

export function convertedSheets(converted: Buffer): Sheet[] | undefined {
  const sheets = sheetsIn(converted);
  if (hasRenewedValues(converted)) for (const { omissions } of sheets ?? []) omissions.push(RENEWED);
  return sheets;
}

/** Several, since one may lie across two sectors. A blank stretch would be found anywhere. */
function samplesOf(picture: Buffer): Buffer[] {
  const starts = [0.4, 0.55, 0.7].map((share) => Math.floor(share * picture.length));
  return starts
    .map((start) => picture.subarray(start, start + SAMPLE_BYTES))
    .filter((sample) => new Set(sample).size > SAMPLE_BYTES / 4);
}

/** Whether a converted file has fields that are worked out anew whenever it is opened. */
function hasRenewedValues(converted: Buffer): boolean {
  const archive = new Archive(converted);
  const main = mainPartOf(archive) ?? '';
  const parts = archive.relationsOf(main).filter(({ type }) => /^(?:header|footer|worksheet|slide)$/.test(type));
  return [main, ...parts.map(({ path }) => path)].some((path) =>
    FIELD.test(archive.bytes(path)?.toString('latin1').replace(LOCKED_FIELD, '') ?? ''),
  );
}
