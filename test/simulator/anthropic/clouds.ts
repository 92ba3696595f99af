// Claude as the clouds serve it: the model is in the URL, the version in the body, and the errors are the cloud's.
import { createHash, createHmac } from 'node:crypto';
import { bearerOf, type Dialect } from '../dialect.ts';
import { vertex } from '../google/dialect.ts';
import { ApiError, newId } from '../http.ts';
import { anthropic } from './dialect.ts';

const EXCEPTIONS = {
  400: 'ValidationException',
  403: 'AccessDeniedException',
  429: 'ThrottlingException',
  500: 'InternalServerException',
  503: 'ServiceUnavailableException',
};

function readAs(version, { anthropic_version, ...body }, context) {
  if (anthropic_version !== version) throw new ApiError(400, 'anthropic_version: Field required');
  return anthropic.read(body, context);
}

export const vertexClaude: Dialect = {
  ...vertex,
  read: (body, context) => readAs('vertex-2023-10-16', body, context),
  completion: anthropic.completion,
  faults: {
    ...vertex.faults,
    'rate-limit': new ApiError(
      429,
      'Quota exceeded for aiplatform.googleapis.com/online_prediction_requests_per_base_model.',
    ),
    'context-overflow': anthropic.faults['context-overflow'],
    'schema-refused': new ApiError(
      400,
      'Organization Policy constraint constraints/vertexai.allowedPartnerModelFeatures violated for structured_outputs.',
      { type: 'FAILED_PRECONDITION' },
    ),
  },
};

export const bedrock: Dialect = {
  provider: 'bedrock',

  /** The secret of a signature is the simulator's key. */
  authorize(headers, apiKey, request) {
    const isRight = headers.authorization?.startsWith('AWS4')
      ? isSigned(request, apiKey)
      : bearerOf(headers) === (apiKey ?? bearerOf(headers) ?? '');
    if (!isRight) throw bedrock.faults['revoked-key'];
  },

  read({ model: id, ...body }, context) {
    const [, profile, model] = /^(\w+\.)?anthropic\.(claude-[\w-]+?)(?:-v1:0)?$/.exec(id) ?? [];
    if (!model) throw new ApiError(400, 'The provided model identifier is invalid.');
    if (!profile) throw new ApiError(400, `Invocation of model ID ${id} with on-demand throughput isn’t supported.`);
    if (body.output_config?.format && !/-4-[56]/.test(model)) throw bedrock.faults['schema-refused'];
    return { ...readAs('bedrock-2023-05-31', { ...body, model }, context), model: id };
  },

  completion: anthropic.completion,

  faults: {
    'rate-limit': new ApiError(429, 'Too many tokens, please wait before trying again.'),
    'request-too-large': new ApiError(413, 'Request body too large.'),
    overloaded: new ApiError(503, 'Bedrock is unable to process your request.'),
    'server-error': new ApiError(424, 'The model had an error.', { type: 'ModelErrorException' }),
    'daily-quota': new ApiError(429, 'Too many tokens per day, please wait before trying again.'),
    'revoked-key': new ApiError(403, 'The security token included in the request is invalid.'),
    'context-overflow': new ApiError(400, 'Input is too long for requested model.'),
    'schema-refused': new ApiError(400, 'output_config.format: Extra inputs are not permitted'),
  },

  error: ({ status, message, details: { type = EXCEPTIONS[status] } }) => ({
    status,
    body: { message },
    headers: { 'x-amzn-errortype': `${type}:internal` },
  }),
  headers: () => ({ 'x-amzn-requestid': newId('') }),
};

/** Signature Version 4, worked out apart from the library that signs. */
function isSigned({ headers, url, body }, secret) {
  const [, scope, names, signature] =
    /Credential=[^/]+\/([^,]+), SignedHeaders=([^,]+), Signature=(\w+)/.exec(headers.authorization) ?? [];
  const digest = (content) => createHash('sha256').update(content).digest('hex');
  const signed = names
    .split(';')
    .map((name) => `${name}:${headers[name]}\n`)
    .join('');
  const canonical = [
    'POST',
    url.pathname.split('/').map(encodeURIComponent).join('/'),
    '',
    signed,
    names,
    digest(body),
  ].join('\n');
  const steps = [...scope.split('/'), ['AWS4-HMAC-SHA256', headers['x-amz-date'], scope, digest(canonical)].join('\n')];
  const expected = steps.reduce(
    (key, step) => createHmac('sha256', key).update(step).digest(),
    Buffer.from(`AWS4${secret}`),
  );
  return scope.endsWith('/bedrock/aws4_request') && expected.toString('hex') === signature;
}
