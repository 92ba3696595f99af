import { isObject, type Json, type JsonObject, own } from '../json/json.ts';
import { stringifyJson } from '../json/text.ts';
import { compare, isMultiple, isNumeric, type Numeric } from './decimals.ts';

/** One of a shape's `rules`, with its limit filled in. */
export interface Rule {
  keyword: string;
  /** Completes "expected ...", in a problem and in a description alike. */
  wanted: string;
  /** True also for values of a type that the rule says nothing about. */
  holds(value: Json): boolean;
}

/** Gives nothing for a limit that the keyword cannot take. */
type RuleMaker = (limit: Json) => Omit<Rule, 'keyword'> | undefined;

const RULES: Readonly<Record<string, RuleMaker>> = {
  minimum: numberRule('at least', (value, limit) => compare(value, limit) >= 0),
  maximum: numberRule('at most', (value, limit) => compare(value, limit) <= 0),
  exclusiveMinimum: numberRule('more than', (value, limit) => compare(value, limit) > 0),
  exclusiveMaximum: numberRule('less than', (value, limit) => compare(value, limit) < 0),
  multipleOf: (limit) =>
    isNumeric(limit) && Number(limit) > 0 ? numberRule('a multiple of', isMultiple)(limit) : undefined,
  minLength: sizeRule('at least', 'character'),
  maxLength: sizeRule('at most', 'character'),
  minItems: sizeRule('at least', 'item'),
  maxItems: sizeRule('at most', 'item'),
  minProperties: sizeRule('at least', 'key'),
  maxProperties: sizeRule('at most', 'key'),
  pattern(limit) {
    const pattern = typeof limit === 'string' && (compile(limit, 'u') ?? compile(limit, ''));
    if (!pattern) return undefined;
    return { wanted: `text matching /${limit}/`, holds: (value) => typeof value !== 'string' || pattern.test(value) };
  },
  uniqueItems: () => ({
    wanted: 'no repeated items',
    holds: (value) => !Array.isArray(value) || new Set(value.map(fingerprint)).size === value.length,
  }),
  propertyNames(limit) {
    if (!isObject(limit)) return undefined;
    const rules = rulesOf(limit);
    return {
      wanted: `keys of ${rules.map((rule) => rule.wanted).join(' and ')}`,
      holds: (value) => !isObject(value) || Object.keys(value).every((key) => rules.every((rule) => rule.holds(key))),
    };
  },
};

export function rulesOf(limits: JsonObject = {}): Rule[] {
  return Object.entries(limits).flatMap(([keyword, limit]) => {
    const rule = own(RULES, keyword)?.(limit);
    return rule ? [{ keyword, ...rule }] : [];
  });
}

function numberRule(words: string, holds: (value: Numeric, limit: Numeric) => boolean): RuleMaker {
  return (limit) =>
    isNumeric(limit)
      ? { wanted: `${words} ${limit}`, holds: (value) => !isNumeric(value) || holds(value, limit) }
      : undefined;
}

function sizeRule(side: 'at least' | 'at most', unit: string): RuleMaker {
  return (limit) => {
    if (typeof limit !== 'number' || !Number.isInteger(limit) || limit < 0) return undefined;
    return {
      wanted: `${side} ${limit} ${unit}${limit === 1 ? '' : 's'}`,
      holds: (value) => (side === 'at least' ? sizeOf(value) >= limit : sizeOf(value) <= limit),
    };
  };
}

function sizeOf(value: Json): number {
  if (typeof value === 'string') return value.replace(/[\u{10000}-\u{10FFFF}]/gu, '.').length;
  return Array.isArray(value) ? value.length : Object.keys(value ?? {}).length;
}

function compile(pattern: string, flags: string): RegExp | undefined {
  try {
    return new RegExp(pattern, flags);
  } catch {
    return undefined;
  }
}

/** The same text for equal values, whatever the order of their keys. */
function fingerprint(value: Json): string {
  if (Array.isArray(value)) return `[${value.map(fingerprint)}]`;
  if (!isObject(value)) return stringifyJson(value);
  const entries = Object.entries(value).map(([key, child]) => `${JSON.stringify(key)}:${fingerprint(child)}`);
  return `{${entries.sort()}}`;
}
