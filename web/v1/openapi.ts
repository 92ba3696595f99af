import { createRequire } from 'node:module';
import { z } from 'zod';
import type { JsonObject } from '../../shared/json/json.ts';
import { parseJson, stringifyJson } from '../../shared/json/text.ts';
import type { Pipeline } from '../../shared/pipeline/pipeline.ts';
import { recordSchemas } from '../../shared/schema/wire.ts';
import { DOCUMENTS, type Route } from './route.ts';
import { ROUTES } from './routes.ts';
import { components, Problem, Result, WebhookEvent } from './schemas.ts';

const SCHEMAS = '#/components/schemas/';
const FILE = { type: 'string', format: 'binary' };

type Node = Record<string, unknown>;

/** The API's OpenAPI 3.1 document, with the record of each served pipeline. */
export function openApiDocument(pipelines: Pipeline[]): object {
  const { version } = createRequire(import.meta.url)('tercet/package.json') as { version: string };
  const paths: Record<string, Node> = {};
  for (const [tag, routes] of Object.entries(ROUTES)) {
    for (const route of routes) {
      paths[route.path] = { ...paths[route.path], [route.method.toLowerCase()]: operationOf(route, tag, pipelines) };
    }
  }
  const named = z.toJSONSchema(components, { io: 'input', uri: (id) => SCHEMAS + id }).schemas;
  const schemas: Node = Object.fromEntries(
    Object.entries(named).map(([id, { $schema, $id, ...schema }]) => [id, schema]),
  );
  for (const [index, pipeline] of pipelines.entries()) addRecord(pipeline, labelOf(pipelines, index), paths, schemas);
  return {
    openapi: '3.1.0',
    info: {
      title: 'tercet',
      version,
      description: 'Takes documents, and gives their records with confidence and evidence.',
    },
    servers: [{ url: '/v1' }],
    security: [{ token: [] }],
    tags: Object.keys(ROUTES).map((name) => ({ name })),
    paths,
    webhooks: {
      event: {
        post: {
          operationId: 'onEvent',
          summary: 'Sent to each `notify` of a pipeline, and signed as Standard Webhooks defines',
          security: [],
          requestBody: { content: { 'application/json': { schema: schemaOf(WebhookEvent) } } },
          responses: { '2XX': { description: 'It is not sent again.' } },
        },
      },
    },
    components: {
      schemas,
      securitySchemes: { token: { type: 'http', scheme: 'bearer', description: 'From `tercet token create`.' } },
    },
  };
}

function operationOf(route: Route, tag: string, pipelines: Pipeline[]): Node {
  const { name, path, role, summary, params, query, body, replies } = route;
  const known: Node = {
    pipeline: { type: 'string', enum: pipelines.map((one) => one.name) },
    ...Object(params && schemaOf(params).properties),
  };
  const inPath = [...path.matchAll(/\{(\w+)\}/g)].map(([, key = '']) => ({
    name: key,
    in: 'path',
    required: true,
    schema: known[key] ?? { type: 'string' },
  }));
  const { properties = {}, additionalProperties } = query ? schemaOf(query) : {};
  const inQuery = Object.entries(Object(properties)).map(([key, schema]) => ({ name: key, in: 'query', schema }));
  // Such an object is written as its own keys, without its name.
  if (additionalProperties)
    inQuery.push({ name: 'input', in: 'query', schema: { type: 'object', additionalProperties } });
  const responses = replies.map(([status, content, description]) => [
    status,
    { description, ...(content && { content: contentOf(content) }) },
  ]);
  const refusal = {
    description: 'An RFC 9457 problem.',
    content: { 'application/problem+json': { schema: schemaOf(Problem) } },
  };
  return {
    operationId: name,
    tags: [tag],
    summary,
    description: `Needs the role \`${role}\`${role === 'admin' ? '' : ', or a higher one'}.`,
    'x-role': role,
    parameters: [...inPath, ...inQuery],
    ...(body && { requestBody: { required: true, content: body === 'file' ? UPLOAD : contentOf(body) } }),
    responses: { ...Object.fromEntries(responses), default: refusal },
  };
}

const UPLOAD = {
  'application/octet-stream': { schema: FILE },
  'multipart/form-data': { schema: { type: 'object', properties: { file: FILE }, required: ['file'] } },
};

function contentOf(content: z.ZodType | string): Node {
  return typeof content === 'string'
    ? { [content]: { schema: FILE } }
    : { 'application/json': { schema: schemaOf(content) } };
}

function schemaOf(schema: z.ZodType): Node {
  const id = components.get(schema)?.id;
  if (id) return { $ref: SCHEMAS + id };
  if (schema instanceof z.ZodArray) return { type: 'array', items: schemaOf(schema.element as z.ZodType) };
  const { $schema, ...written } = z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' });
  return written;
}

/** A name that code can have, and that no other pipeline has. */
function labelOf(pipelines: Pipeline[], index: number): string {
  const labels = pipelines.map(({ name }) =>
    name.replace(/(?:^|[^A-Za-z\d]+)([A-Za-z\d]?)/g, (_, first: string) => first.toUpperCase()),
  );
  const label = labels[index] ?? '';
  return /^[A-Z]/.test(label) && labels.indexOf(label) === index ? label : `Pipeline${index + 1}${label}`;
}

/** Adds the path of one pipeline's results, on which a generated client knows the type of `data`. */
function addRecord({ name, steps, output }: Pipeline, label: string, paths: Record<string, Node>, schemas: Node): void {
  const step = steps.find((candidate) => candidate.name === output);
  const { root = {}, definitions = {} } = step && 'schema' in step && step.schema ? recordSchemas(step.schema) : {};
  const placed = (schema: JsonObject): unknown =>
    parseJson(stringifyJson(schema).replaceAll('"#/$defs/', `"${SCHEMAS}${label}Record_`));
  schemas[`${label}Record`] = placed(root);
  for (const [key, schema] of Object.entries(definitions)) schemas[`${label}Record_${key}`] = placed(schema);
  const data = { anyOf: [{ $ref: `${SCHEMAS}${label}Record` }, { type: 'null' }] };
  schemas[`${label}ResultLine`] = { allOf: [schemaOf(Result), { type: 'object', properties: { data } }] };

  const general = paths[`${DOCUMENTS}/{id}`]?.get as { parameters: { name: string }[]; responses: Node };
  const content = { 'application/json': { schema: { $ref: `${SCHEMAS}${label}ResultLine` } } };
  paths[`${DOCUMENTS.replace('{pipeline}', encodeURIComponent(name))}/{id}`] = {
    get: {
      ...general,
      operationId: `get${label}Document`,
      summary: `Read a result line of the pipeline ${name}`,
      parameters: general.parameters.filter((parameter) => parameter.name !== 'pipeline'),
      responses: { ...general.responses, 200: { description: 'That of its present version.', content } },
    },
  };
}
