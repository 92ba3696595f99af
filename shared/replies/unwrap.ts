import { isObject, type Json } from '../json/json.ts';
import { resolve, type Schema } from '../schema/model.ts';
import { wrapperKey } from '../schema/wrapper.ts';
import { type Fit, fit, isFailureKey } from './fit.ts';

const MAX_WRAPPERS = 2;
const MAX_WRAPPER_KEYS = 8;

/** Fits a reply to its schema, with or without a wrapper. Another wrapper than the one asked for needs one reading. */
export function fitRoot(schema: Schema, value: Json, wrappers = 0): Fit {
  const asked = askedContent(schema, value);
  const inside = asked === undefined ? undefined : fit(schema, asked);
  if (inside && isValid(inside)) return inside;
  const direct = fit(schema, value);
  if (isValid(direct)) return direct;
  if (inside) return inside;
  if (direct.matched > 0 || wrappers === MAX_WRAPPERS) return direct;

  const around = completed(schema, value).map((whole) => fit(schema, whole));
  const readings = [
    ...around.filter(({ matched }) => matched > 0),
    ...contents(value).map((content) => fitRoot(schema, content, wrappers + 1)),
  ].filter((reading) => reading.matched > 0 || (isValid(reading) && !isEmpty(reading.value)));
  // A reading that is meant but invalid counts too: taking the other one would hide it.
  const [only, ...others] = around.some(({ matched }) => matched > 0) && isObject(value) ? around : readings;
  return only && others.length === 0 ? only : direct;
}

export function isValid({ problems }: Fit): boolean {
  return problems.length === 0;
}

function askedContent(schema: Schema, value: Json): Json | undefined {
  const key = wrapperKey(schema);
  if (!key || !isObject(value) || Object.keys(value).length !== 1 || !Object.hasOwn(value, key)) return undefined;
  return value[key];
}

/** What a wrapper may hold the answer in. */
function contents(value: Json): Json[] {
  if (Array.isArray(value)) return value.length === 1 ? value : [];
  if (!isObject(value)) return [];
  const entries = Object.entries(value);
  if (entries.length > MAX_WRAPPER_KEYS || entries.some(([key, child]) => isFailureKey(key) && child)) return [];
  return entries.map(([, child]) => child).filter((child) => Array.isArray(child) || isObject(child));
}

/** The reply with the outer layer that it left out: a list around one record, or an object around its only list. */
function completed(schema: Schema, value: Json): Json[] {
  const root = resolve(schema, schema.root);
  if (root.kind === 'list') return isObject(value) ? [[value]] : [];
  const [field, ...others] = root.kind === 'object' ? root.fields : [];
  const isOnlyList = field && others.length === 0 && resolve(schema, field.shape).kind === 'list';
  return isOnlyList && Array.isArray(value) ? [{ [field.name]: value }] : [];
}

function isEmpty(value: Json): boolean {
  return value === null || ((Array.isArray(value) || isObject(value)) && Object.keys(value).length === 0);
}
