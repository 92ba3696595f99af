import { saveAliases } from '../../db/aliases.ts';
import { replaceResult } from '../../db/reviews.ts';
import { type Json, type JsonObject, own, pointerTo } from '../../shared/json/json.ts';
import { type Mention, valuesOf } from '../../shared/matching/mentions.ts';
import { linkMadeRows, PlannedRows } from '../../shared/matching/new-rows.ts';
import { identityOf } from '../../shared/matching/resolution.ts';
import { withKeys } from '../../shared/matching/stored-keys.ts';
import { type Matches, nameOfSource } from '../../shared/matching/types.ts';
import { stepOf } from '../../shared/pipeline/pipeline.ts';
import type { MatchStep, StoreStep } from '../../shared/pipeline/steps.ts';
import type { OpenDocument } from '../../shared/steps/document.ts';
import { DocumentFault } from '../../shared/tables/document-fault.ts';
import type { StageRun } from '../stages/stage-run.ts';
import { lock, transaction } from '../user-tables/sql.ts';
import type { Links, StoredDocument, StoreOutcome } from '../user-tables/store.ts';
import type { Matcher } from './matcher.ts';

type Write = (documents: StoredDocument[]) => Promise<StoreOutcome[]>;

/** What one `match` step has made of a record. */
interface Part {
  matcher: Matcher;
  mentions: Mention[];
  matches: Matches;
  /** A name for the row of each `new` mention, by its pointer. */
  names?: Map<string, string>;
}

interface Linked {
  document: OpenDocument;
  stored: StoredDocument;
  parts: Part[];
  outcome?: StoreOutcome;
}

/** Stores records with the rows that their `match` steps have found, and makes the rows that are new. */
export async function writeLinked(
  run: StageRun,
  step: StoreStep,
  documents: { document: OpenDocument; stored: StoredDocument }[],
  write: Write,
): Promise<StoreOutcome[]> {
  const { context } = run;
  const steps = (step.matchedBy ?? []).map((name) => stepOf(context.job.pipeline, name) as MatchStep);
  const matchers = await Promise.all(steps.map((one) => context.matcher(one)));
  const all = documents.map(({ document, stored }): Linked => {
    const parts = matchers.flatMap((matcher) => {
      const { status, value } = document.earlier[matcher.step.name] ?? {};
      const matches = value as unknown as Matches;
      return status === 'completed' ? { matcher, mentions: matcher.mentionsIn(stored.value), matches } : [];
    });
    return { document, stored, parts };
  });
  const creating = all.filter(({ parts }) => parts.some(hasNew));
  await writeAll(
    all.filter((one) => !creating.includes(one)),
    write,
  );
  if (creating.length > 0) await whileCreating(run, creating, () => createInTurns(run, creating, write));
  return all.map(({ outcome }) => outcome as StoreOutcome);
}

function hasNew({ matches }: Part): boolean {
  return Object.values(matches).some(({ status }) => status === 'new');
}

/** Whoever makes rows in a table does so alone, in all workers, and looks at the table first. */
async function whileCreating({ context }: StageRun, records: Linked[], work: () => Promise<void>): Promise<void> {
  const { resources, loaded } = context;
  const steps = new Set(records.flatMap(({ parts }) => parts.map(({ matcher }) => matcher.step)));
  const names = [...steps].flatMap(({ fields }) => fields.map(({ source }) => `new rows of ${nameOfSource(source)}`));
  const target = await resources.targetOf([...steps][0] as MatchStep, loaded.env);
  // One at a time in this process, or those that wait for the lock would take all the connections.
  await resources.creatingRows(() => transaction(target, (db) => lock(db, names).then(work)));
}

async function createInTurns(run: StageRun, records: Linked[], write: Write): Promise<void> {
  const { context, signals } = run;
  for (let left = records; left.length > 0; left = left.filter(({ outcome }) => !outcome)) {
    const parts = left.flatMap((record) => record.parts);
    for (const matcher of new Set(parts.map((part) => part.matcher))) {
      const own = parts.filter((part) => part.matcher === matcher);
      const known = await matcher.knownOf(
        context.database,
        own.flatMap(({ mentions }) => mentions),
        true,
      );
      for (const { mentions, matches } of own) linkMadeRows(mentions, matches, { ...known, ...matcher.step });
    }
    const planned = new PlannedRows();
    const turn = left.filter((record) =>
      record.parts.every(
        (part) => (part.names = planned.admit(part.mentions, part.matches, part.matcher.step.threshold)),
      ),
    );
    await signals.confirm();
    // Two steps of one record may plan the same table, and the first record must not wait for itself.
    const going = turn.length > 0 ? turn : left.slice(0, 1);
    for (const record of going) await insertPlainRows(record);
    await writeAll(
      going.filter(({ outcome }) => !outcome),
      write,
    );
    for (const record of going) await noteMadeRows(run, record);
  }
}

/** The store makes an entity's row with the record. A plain table's comes first, since the record needs its key. */
async function insertPlainRows(record: Linked): Promise<void> {
  const made = new Map<string, JsonObject>();
  try {
    for (const part of record.parts) {
      const { matcher, mentions, matches } = part;
      for (const mention of mentions.filter(({ field, pointer }) => field.into && matches[pointer]?.status === 'new')) {
        const [name, parent] = [nameOf(mention, part), mention.parent && own(matches, mention.parent.pointer)?.key];
        const key =
          made.get(name) ?? (await matcher.readerOf(mention.field).insert?.(valuesOf(mention), parent ?? undefined));
        if (key) made.set(name, key);
        if (key) noteKey(matches, mention, key);
      }
    }
  } catch (error) {
    if (!(error instanceof DocumentFault)) throw error;
    record.outcome = { error: error.message };
  }
}

async function writeAll(records: Linked[], write: Write): Promise<void> {
  const documents = records.map(({ stored, parts }): StoredDocument => {
    const value = parts.reduce<Json>(
      (record, { matcher, matches }) =>
        withKeys(record, matcher.step.fields, matches, (field) => matcher.readerOf(field).keyShape),
      stored.value,
    );
    return { ...stored, value, links: Object.assign({}, ...parts.map(linksOf)) };
  });
  const outcomes = records.length > 0 ? await write(documents) : [];
  for (const [at, record] of records.entries()) record.outcome = outcomes[at];
}

function linksOf(part: Part): Links {
  const links: Links = {};
  for (const mention of part.mentions) {
    const { field, pointer, parent } = mention;
    const match = own(part.matches, pointer);
    if (!match || field.into) continue;
    const relation = field.within?.relation;
    const within = parent && relation ? { relation, pointer: parent.pointer } : undefined;
    links[pointer] =
      match.status === 'new' ? { newRow: nameOf(mention, part), within } : match.key && { key: match.key };
    // A new row points at its parent's row, whatever the model has said of that.
    if (within) links[within.relation.split('.').reduce(pointerTo, pointer)] = null;
  }
  return links;
}

/** An alias leads back to a new row also after the application has renamed it. */
async function noteMadeRows(
  { context: { database, job } }: StageRun,
  { document, parts, outcome }: Linked,
): Promise<void> {
  const made = outcome && 'made' in outcome ? (outcome.made ?? {}) : {};
  await database.transaction(async (sql) => {
    for (const part of parts) {
      const { matcher, mentions, matches } = part;
      const keys = mentions.map(
        (mention) => matches[mention.pointer]?.status === 'new' && own(made, nameOf(mention, part)),
      );
      for (const [at, key] of keys.entries()) if (key) noteKey(matches, mentions[at] as Mention, key);
      const aliases = mentions.flatMap((mention) => {
        const { status, key = null } = own(matches, mention.pointer) ?? {};
        const described = { field: mention.field.path, values: valuesOf(mention), passedOver: null };
        return status === 'created' ? { identity: identityOf(mention, matches), pick: key, ...described } : [];
      });
      await saveAliases(sql, job, { ...document, origin: 'created' }, aliases);
      await replaceResult(sql, job.key, document.position, matcher.step.name, {
        value: matches as unknown as Json,
        details: {},
      });
    }
  });
}

function nameOf(mention: Mention, { names, matches }: Part): string {
  return names?.get(mention.pointer) ?? identityOf(mention, matches);
}

function noteKey(matches: Matches, { pointer }: Mention, key: JsonObject): void {
  Object.assign(matches[pointer] ?? {}, { key, status: 'created' });
}
