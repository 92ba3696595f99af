import { isObject, type Json, own } from '../json/json.ts';
import { resolve, type Schema } from '../schema/model.ts';
import { wrapperKey } from '../schema/wrapper.ts';
import { type Fit, fit, isFailureKey } from './fit.ts';
import { isEmpty } from './parse.ts';

const MAX_WRAPPERS = 2;
const MAX_WRAPPER_KEYS = 8;

/** Fits a reply to its schema, with or without a wrapper. A wrapper that was not asked for must have one reading. */
export function fitRoot(schema: Schema, value: Json, wrappers = 0): Fit {
  const asked = insideAskedWrapper(schema, value);
  const isOnlyWrapper = asked !== undefined && Object.keys(value ?? {}).length === 1;
  if (isOnlyWrapper && isValid(asked)) return asked;
  const direct = fit(schema, value);
  if (isValid(direct)) return direct;
  if (isOnlyWrapper) return asked;
  if (direct.matched > 0 || wrappers === MAX_WRAPPERS || reportsFailure(value)) return direct;

  const completed = withOuterLayer(schema, value);
  if (asked && !completed) return asked;
  const inner = contents(value)
    .filter((content) => !isEmpty(content))
    .map((content) => fitRoot(schema, content, wrappers + 1));
  const [only, ...others] = completed
    ? [completed, ...inner.filter((reading) => isValid(reading) && reading.matched > 0)]
    : inner.filter(isAttemptAtSchema);
  return only && others.length === 0 ? only : direct;
}

export function isValid({ problems }: Fit): boolean {
  return problems.length === 0;
}

/** An attempt at the schema counts even if it is invalid: taking another reading would hide it. */
export function isAttemptAtSchema(reading: Fit): boolean {
  return isValid(reading) || reading.matched > 0;
}

function insideAskedWrapper(schema: Schema, value: Json): Fit | undefined {
  const key = wrapperKey(schema);
  const content = key && isObject(value) ? own(value, key) : undefined;
  // A map is wrapped only as a list of entries, so anything else under that key is the map's own data.
  return content === undefined || (key === 'entries' && !Array.isArray(content)) ? undefined : fit(schema, content);
}

function reportsFailure(value: Json): boolean {
  return isObject(value) && Object.entries(value).some(([key, child]) => isFailureKey(key) && child && !isEmpty(child));
}

/** What a wrapper may hold the answer in. */
function contents(value: Json): Json[] {
  if (Array.isArray(value)) return value.length === 1 ? value : [];
  const children = isObject(value) ? Object.values(value) : [];
  return children.length > MAX_WRAPPER_KEYS ? [] : children.filter((child) => Array.isArray(child) || isObject(child));
}

/** The reply with the layer that it left out: a list around one record, or an object around its only list. */
function withOuterLayer(schema: Schema, value: Json): Fit | undefined {
  const root = resolve(schema, schema.root);
  if (root.kind === 'list' && isObject(value)) {
    const list = fit(schema, [value]);
    return list.matched > 0 ? list : undefined;
  }
  const [field, ...others] = root.kind === 'object' ? root.fields : [];
  if (!field || others.length > 0 || !Array.isArray(value)) return undefined;
  const record = fit(schema, { [field.name]: value });
  return isValid(record) || record.matched > 1 ? record : undefined;
}
