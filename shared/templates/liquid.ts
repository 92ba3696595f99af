import { createRequire } from 'node:module';
import type { Liquid, Template } from 'liquidjs';
import { messageOf, TercetError } from '../errors.ts';
import { ExactNumber } from '../json/json.ts';
import { stringifyJson } from '../json/text.ts';
import type { Scope } from '../pipeline/steps.ts';

const RENDER_MS = 5000;
const HALF_A_CENT = 0.005;
const parsed = new Map<string, Template[]>();
let liquid: Liquid | undefined;

/** Loaded on first use, since many pipelines have no template. */
function engine(): Liquid {
  if (liquid) return liquid;
  const library: typeof import('liquidjs') = createRequire(import.meta.url)('liquidjs');
  // With `templates`, no tag can read a file.
  liquid = new library.Liquid({ templates: {}, strictFilters: true, renderLimit: RENDER_MS, outputEscape: written });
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
  return engine().renderSync(parse(template), scope);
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
