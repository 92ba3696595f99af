import { createRequire } from 'node:module';
import type { Liquid, Template } from 'liquidjs';
import { messageOf, TercetError } from '../errors.ts';
import { ExactNumber } from '../json/json.ts';
import { stringifyJson } from '../json/text.ts';
import type { Scope } from '../pipeline/steps.ts';

const RENDER_MS = 5000;
/** Items or characters that one range or filter may make beyond the document's. A range is built before any time is checked. */
const MOST_MADE = 10_000_000;
const HALF_A_CENT = 0.005;
const parsed = new Map<string, Template[]>();
let loaded: typeof import('liquidjs') | undefined;
let liquid: Liquid | undefined;

/** Loaded on first use, since many pipelines have no template. */
function library(): typeof import('liquidjs') {
  loaded ??= createRequire(import.meta.url)('liquidjs') as typeof import('liquidjs');
  return loaded;
}

function engine(): Liquid {
  if (liquid) return liquid;
  // With `templates`, no tag can read a file.
  liquid = new (library().Liquid)({
    templates: {},
    strictFilters: true,
    renderLimit: RENDER_MS,
    outputEscape: written,
  });
  // Liquid cannot compare what a filter gives, and sums of money are never quite equal.
  liquid.registerFilter('near', (value: unknown, other: unknown, tolerance: unknown = HALF_A_CENT) => {
    return value !== null && other !== null && Math.abs(Number(value) - Number(other)) <= Number(tolerance);
  });
  return liquid;
}

/** Objects and lists are written as JSON. */
function written(value: unknown): string {
  const plain: unknown = value instanceof ExactNumber ? String(value) : value?.valueOf();
  if (plain === undefined || plain === null) return '';
  return typeof plain === 'object' ? stringifyJson(plain) : String(plain);
}

function parse(template: string): Template[] {
  const templates = parsed.get(template) ?? engine().parse(template);
  parsed.set(template, templates);
  return templates;
}

/** A value is only ever written out, so a document's own `{{ }}` stays text. */
export function render(template: string, scope: Scope): string {
  const context = new (library().Context)(scope, engine().options, { sync: true }, { liquid: engine() });
  const most = MOST_MADE + 2 * scope.document.length;
  // Liquid's own limit adds up all that was ever made, which would refuse a long loop of `append`.
  context.memoryLimit.use = (count) => {
    if (count > most) throw new Error(`it makes more than ${most} items or characters at once`);
  };
  return engine().renderSync(parse(template), context);
}

/** As in Liquid, everything holds but false and nil. */
export function holds(expression: string, scope: Scope): boolean {
  return render(templateOf(expression), scope) === 'yes';
}

/** Users may write an expression with or without its braces. */
export function templateOf(expression: string): string {
  const bare = expression.trim().replace(/^\{\{(.*)\}\}$/s, '$1');
  return `{% assign it = ${bare} %}{% if it %}yes{% endif %}`;
}

/** The variables that a template reads, each as its keys, up to the first that is computed. */
export function variablesIn(template: string): (string | number)[][] {
  try {
    return engine()
      .globalVariableSegmentsSync(parse(template))
      .map(
        (keys) =>
          keys.slice(0, keys.some(Array.isArray) ? keys.findIndex(Array.isArray) : undefined) as (string | number)[],
      );
  } catch (error) {
    throw new TercetError('usage', `This is not valid Liquid: ${messageOf(error).split('\n')[0]}`);
  }
}
