import { z } from 'zod';
import { STATUSES } from '../../client/documents/pipeline-documents.ts';
import type { Intake, Receipt } from '../../client/service/intake.ts';
import { duration } from '../../shared/duration.ts';
import { NotFound } from '../../shared/errors.ts';
import { HttpError } from '../http.ts';
import { type Call, DOCUMENTS, flag, paging, ofDocument as params, type Route, route } from './route.ts';
import * as schemas from './schemas.ts';
import { isUploadField, submitUpload } from './upload.ts';

const LONGEST_WAIT_MS = 300_000;

const wait = z
  .string()
  .transform((text) => duration.safeParse(text).data ?? Infinity)
  .refine((milliseconds) => milliseconds <= LONGEST_WAIT_MS, 'Expected a duration of up to 5m, such as 30s')
  .optional()
  .describe('How long to wait for the result, such as 30s. At most 5m.');
const uploadQuery = z
  .object({ wait, name: z.string().optional().describe("The file's name, whose ending may tell its format.") })
  .catchall(z.string().describe('Keys of the form input.KEY, which the steps see in `input`.'))
  .refine(
    (query) => Object.keys(query).every((key) => key === 'wait' || isUploadField(key)),
    'Expected only wait, name and input.KEY',
  );

const taken: Route['replies'] = [
  [202, schemas.Receipt, 'The document is durable.'],
  [200, schemas.Result, 'With `wait`: it has ended, or waits for review.'],
];

async function handIn(
  { backend, pipeline, documents, reply, signal }: Call,
  waitMs: number | undefined,
  submit: (intake: Intake) => Promise<Receipt>,
): Promise<unknown> {
  const intake = await backend.intakeOf(pipeline);
  const receipt = await submit(intake);
  await backend.onGoingOn?.([intake.job.id]);
  const path = `/v1${DOCUMENTS.replace('{pipeline}', encodeURIComponent(pipeline))}`;
  reply.header('location', `${path}/${encodeURIComponent(receipt.id)}`);
  // It is durable, whatever goes wrong with the wait.
  const result = waitMs && (await documents.result(receipt.id, { waitMs, signal }).catch(() => undefined));
  if (!result || result.status === 'pending') return receipt;
  reply.code(200);
  return result;
}

async function upload(call: Call<unknown, z.output<typeof uploadQuery>>, id?: string): Promise<unknown> {
  const { wait: waitMs, ...fields } = call.query;
  return handIn(call, waitMs, (intake) => submitUpload(call.request, intake, id, fields));
}

export const documentRoutes: Route[] = [
  route({
    name: 'submitDocument',
    method: 'POST',
    path: DOCUMENTS,
    role: 'submit',
    summary: 'Hand in a file, under the SHA-256 of its content',
    query: uploadQuery,
    body: 'file',
    replies: taken,
    handle: (call) => upload(call),
  }),
  route({
    name: 'putDocument',
    method: 'PUT',
    path: `${DOCUMENTS}/{id}`,
    role: 'submit',
    summary:
      'Hand in a file under your own id. The same content again changes nothing, and other content is a new version',
    params,
    query: uploadQuery,
    body: 'file',
    replies: taken,
    handle: (call) => upload(call, call.params.id),
  }),
  route({
    name: 'retryDocument',
    method: 'POST',
    path: `${DOCUMENTS}/{id}/retry`,
    role: 'submit',
    summary: 'Work again on a document that has failed or was cancelled',
    params,
    query: z.strictObject({ wait }),
    replies: taken,
    handle: (call) => handIn(call, call.query.wait, (intake) => intake.retry(call.params.id)),
  }),
  route({
    name: 'listDocuments',
    method: 'GET',
    path: DOCUMENTS,
    role: 'submit',
    summary: 'List result lines, in the order of their ids',
    query: paging.extend({
      status: z.enum(STATUSES).optional(),
      search: z.string().max(1000).optional().describe('A part of their id or file name.'),
    }),
    replies: [[200, schemas.ResultPage, 'A page of them.']],
    handle: ({ documents, query }) => documents.results(query),
  }),
  route({
    name: 'getDocument',
    method: 'GET',
    path: `${DOCUMENTS}/{id}`,
    role: 'submit',
    summary: "Read a document's result line",
    params,
    query: z.strictObject({ wait }),
    replies: [[200, schemas.Result, 'That of its present version.']],
    handle: ({ documents, params: { id }, query, signal }) => documents.result(id, { waitMs: query.wait, signal }),
  }),
  route({
    name: 'getOriginal',
    method: 'GET',
    path: `${DOCUMENTS}/{id}/original`,
    role: 'submit',
    summary: 'Download the file as it came',
    params,
    replies: [[200, 'application/octet-stream', 'Always as an attachment.']],
    async handle({ documents, params: { id }, reply }) {
      const file = await documents.file(id);
      if (!file) throw new NotFound(`The original of "${id}" is not kept. It may be past the retention period.`);
      const name = encodeURIComponent(file.name.replace(/\/$/, '.zip').split('/').at(-1) ?? '');
      const escaped = name.replace(/['()*]/g, (sign) => `%${sign.charCodeAt(0).toString(16)}`);
      // Whatever it holds, no browser is to run it in this origin.
      reply.header('content-disposition', `attachment; filename*=UTF-8''${escaped}`);
      reply.header('content-security-policy', "default-src 'none'; sandbox");
      return file.bytes;
    },
  }),
  route({
    name: 'getPage',
    method: 'GET',
    path: `${DOCUMENTS}/{id}/pages/{page}`,
    role: 'submit',
    summary: 'Get a page of a PDF or an image. The boxes of evidence are shares of it',
    params: params.extend({ page: z.coerce.number().int().min(1) }),
    query: z.strictObject({
      file: z.string().optional().describe('As evidence names it, for an attachment.'),
      format: z.enum(['png', 'jpeg']).optional().describe('Default: png.'),
      pixels: z.coerce.number().int().min(1000).optional().describe('About the most. Default, and at most: 4 million.'),
    }),
    replies: [[200, 'image/png', 'The page as a viewer shows it.']],
    async handle({ documents, params: { id, page }, query, reply, signal }) {
      const image = await documents.page(id, page, { ...query, signal });
      reply.type(`image/${query.format ?? 'png'}`);
      return Buffer.from(image);
    },
  }),
  route({
    name: 'getHistory',
    method: 'GET',
    path: `${DOCUMENTS}/{id}/history`,
    role: 'review',
    summary: "List a document's versions, jobs and decisions",
    params,
    replies: [[200, schemas.History, 'Oldest first.']],
    handle: ({ documents, params: { id } }) => documents.history(id),
  }),
  route({
    name: 'forgetDocument',
    method: 'DELETE',
    path: `${DOCUMENTS}/{id}`,
    role: 'admin',
    summary: 'Erase all that tercet holds of a document',
    params,
    query: z.strictObject({ rows: flag.optional().describe('Its stored rows too.'), dryRun: flag.optional() }),
    replies: [[200, schemas.Forgotten, 'What has gone, and what stays.']],
    async handle({ documents, params: { id }, query, by }) {
      const { unknown, ...forgotten } = await documents.forget(id, { ...query, by });
      if (forgotten.unreached.length > 0)
        throw new HttpError(503, `${forgotten.unreached.join(' ')} Send the request again.`);
      if (unknown.length > 0 && !Object.values(forgotten.rows).some(Boolean))
        throw new NotFound(`There is no document "${id}".`);
      return forgotten;
    },
  }),
];
