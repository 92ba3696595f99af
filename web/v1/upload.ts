import type { IncomingMessage } from 'node:http';
import type { Readable } from 'node:stream';
import type { MultipartValue } from '@fastify/multipart';
import type { FastifyRequest } from 'fastify';
import type { Intake, Receipt } from '../../client/service/intake.ts';
import { checkSize, Spool } from '../../client/service/spool.ts';
import { messageOf, TercetError } from '../../shared/errors.ts';
import { HttpError } from '../http.ts';

const INPUT = 'input.';
/** Room for a form's other fields and its boundaries. */
const FORM = { fields: 100, fieldSize: 100_000, overheadBytes: 1_000_000 };
/** The kinds of text that only a name tells apart. */
const ENDINGS: Record<string, string> = {
  'text/html': '.html',
  'text/csv': '.csv',
  'message/rfc822': '.eml',
  'application/x-ndjson': '.jsonl',
};

export const isUploadField = (key: string): boolean => key === 'name' || (key.startsWith(INPUT) && key !== INPUT);

/** Hands in the request's body, or the one file of its form. */
export async function submitUpload(
  request: FastifyRequest,
  intake: Intake,
  id: string | undefined,
  query: Record<string, string | undefined>,
): Promise<Receipt> {
  const {
    'content-encoding': encoding = 'identity',
    'content-length': length,
    'content-type': type = '',
  } = request.headers;
  if (encoding !== 'identity') throw new HttpError(415, 'Send the file as it is, without a Content-Encoding.');
  const isForm = request.isMultipart();
  checkSize(Number(length ?? 0) - (isForm ? FORM.overheadBytes : 0), intake.maxBytes);

  const form = new Map<string, string>();
  await using spool = await Spool.of(isForm ? fileIn(request, form) : chunksOf(request.raw), intake.maxBytes);
  if (spool.size === 0) {
    throw new HttpError(400, "The request has no content. Send the file as its body, or as a form's one file.");
  }
  const fields = Object.entries({ ...Object.fromEntries(form), ...query });
  const input = Object.fromEntries(
    fields.flatMap(([key, value = '']) => (key.startsWith(INPUT) ? [[key.slice(INPUT.length), value]] : [])),
  );
  const ending = ENDINGS[type.split(';')[0]?.trim().toLowerCase() ?? ''];
  const byType = ending && !/\.[a-z]\w{1,4}$/i.test(id ?? '') ? `document${ending}` : undefined;
  return await intake.submitSpooled(spool, { id, name: query.name ?? form.get('name') ?? byType, input });
}

/** A stream that is left early must stay open, so that the refusal reaches its sender. */
function chunksOf(stream: IncomingMessage | Readable): AsyncIterable<Uint8Array> {
  return stream.iterator({ destroyOnReturn: false });
}

async function* fileIn(request: FastifyRequest, form: Map<string, string>): AsyncIterable<Uint8Array> {
  let hasFile = false;
  try {
    for await (const part of request.parts({ limits: { ...FORM, fileSize: Infinity } })) {
      if (part.type === 'file') {
        if (hasFile) throw new HttpError(400, 'A form may have one file. Send each in a request of its own.');
        hasFile = true;
        if (part.filename && !form.has('name')) form.set('name', part.filename);
        yield* chunksOf(part.file);
      } else form.set(...fieldIn(part));
    }
  } catch (error) {
    if (error instanceof HttpError || error instanceof TercetError) throw error;
    throw new HttpError(400, `The form cannot be read (${messageOf(error)}). Send the file as the body instead.`);
  }
}

/** A part may lack its name, and one that says it is JSON comes parsed. */
function fieldIn({ fieldname = '', value, valueTruncated }: MultipartValue): [name: string, text: string] {
  if (!isUploadField(fieldname) || valueTruncated)
    throw new HttpError(
      400,
      `A form has a file, and short fields "name" and "input.KEY". "${fieldname}" is none of them.`,
    );
  if (typeof value === 'object' && value !== null)
    throw new HttpError(400, `The field "${fieldname}" must be text. Send it without a Content-Type.`);
  return [fieldname, String(value)];
}
