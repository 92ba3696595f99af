import type { z } from 'zod';
import { linkTargetsOf, rewriteLinks } from '../extraction/links.ts';
import { isObject, type Json, own, pointerTo } from '../json/json.ts';
import { valueAt } from '../json/pointers.ts';
import { storableText } from '../json/storable.ts';
import { refine } from '../replies/refine.ts';
import type { Schema } from '../schema/model.ts';
import { clip, MAX_PROBLEMS, type Path } from '../schema/problems.ts';
import { findProblems } from '../schema/validate.ts';
import { objectsIn, project } from '../schema/walk.ts';
import type { Terms } from '../vocabulary/terms.ts';
import { movesOf } from './moves.ts';
import { ReviewError } from './types.ts';

type Problems = ReviewError['problems'];

/** Gives an edit that fits the schema back in the schema's order. */
export function checkShape(schema: Schema, data: Json): Json {
  refuse(
    findProblems(schema, schema.root, data).map(({ path, complaint }) => ({
      pointer: pointerOf(path),
      message: complaint,
    })),
  );
  const value = project(schema, data);
  refuse(droppedIn(data, value, ''));
  return value;
}

/** A mistyped key would otherwise vanish without a word. */
function droppedIn(given: Json, kept: Json | undefined, pointer: string): Problems {
  if (kept === undefined) return [{ pointer, message: 'the schema has no such field' }];
  const texts = isObject(given) ? Object.keys(given) : typeof given === 'string' ? [given] : [];
  if (texts.some((text) => text !== storableText(text))) {
    return [{ pointer, message: 'holds NUL or half a surrogate pair, which cannot be stored' }];
  }
  if (Array.isArray(given))
    return given.flatMap((item, index) => droppedIn(item, (kept as Json[])[index], pointerTo(pointer, index)));
  if (!isObject(given) || !isObject(kept)) return [];
  return Object.entries(given).flatMap(([key, child]) => droppedIn(child, own(kept, key), pointerTo(pointer, key)));
}

/**
 * A link is a pointer, so one that was left alone must follow its target when a list changes.
 * @param path is where this record stands in what the reviewer sees.
 */
export function relinked(schema: Schema, old: Json, edited: Json, path: string[]): Json {
  if (linkTargetsOf(schema).size === 0) return edited;
  const value = project(schema, edited);
  const moves = movesOf(old, value);
  const origins = new Map([...moves].map(([from, to]) => [to, from]));
  const entities = new Map(objectsIn(schema, value).map(({ pointer, shape }) => [pointer, shape.entity]));
  const problems: Problems = [];
  rewriteLinks(schema, value, ({ value: link, target, pointer }) => {
    const from = origins.get(pointer);
    const isLeftAlone = from !== undefined && [valueAt(old, from)].flat().includes(link);
    const meant = isLeftAlone ? moves.get(link) : link;
    if (meant !== undefined && entities.get(meant) === target) return meant;
    const message = isLeftAlone
      ? `refers to a ${target} that was removed`
      : `expected the JSON Pointer of a ${target} in this record`;
    problems.push({ pointer: pointerOf(path) + pointer, message });
    return link;
  });
  refuse(problems);
  return value;
}

/** What the record held before the edit is not held against the reviewer. */
export function checkTerms(terms: Terms, old: Json, edited: Json, path: string[]): void {
  const before = new Set(terms.refusedIn(old).map(({ message }) => message));
  const added = terms.refusedIn(edited).filter(({ message }) => !before.has(message));
  refuse(added.map(({ pointer, message }) => ({ pointer: pointerOf(path) + pointer, message })));
}

export function refinementProblems(zod: z.ZodType, value: Json, path: Path = []): Problems {
  return refine(zod, value).problems.map((problem) => ({
    pointer: pointerOf([...path, ...problem.path]),
    message: problem.complaint,
  }));
}

export function checkRefinements(zod: z.ZodType, value: Json, path: Path): void {
  refuse(refinementProblems(zod, value, path));
}

function pointerOf(path: Path): string {
  return path.reduce<string>(pointerTo, '');
}

export function refuse(all: Problems): void {
  if (all.length === 0) return;
  const problems = all.slice(0, MAX_PROBLEMS);
  const listed = problems.map(({ pointer, message }) => clip(`${pointer || '(root)'}: ${message}`, 400));
  throw new ReviewError('invalid', `The edit does not fit the schema. ${listed.join('; ')}`, problems);
}
