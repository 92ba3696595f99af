import { setImmediate } from 'node:timers/promises';
import { readAliases } from '../../db/aliases.ts';
import type { Sql } from '../../db/database.ts';
import { digestOf } from '../../shared/digest.ts';
import { type Json, own } from '../../shared/json/json.ts';
import { type Doubt, doubtsIn } from '../../shared/matching/choosing-stage.ts';
import type { KnownRows } from '../../shared/matching/known-rows.ts';
import { type Mention, mentionsIn } from '../../shared/matching/mentions.ts';
import { identityOf, type Knowledge, Resolution } from '../../shared/matching/resolution.ts';
import type { Match, MatchedField, Matches } from '../../shared/matching/types.ts';
import type { LoadedPipeline } from '../../shared/pipeline/pipeline.ts';
import type { MatchStep } from '../../shared/pipeline/steps.ts';
import type { Resources } from '../runtime/resources.ts';
import { FileRows } from './file-rows.ts';
import { FollowedRows, type RowReader } from './row-reader.ts';
import { TableRows } from './table-rows.ts';

export interface MatchedRecord extends Pick<Knowledge, 'picks' | 'choices' | 'isProvisional'> {
  value: Json;
  /** The record before a reviewer corrected it, and what became of its mentions. */
  before?: { value: Json; matches: Matches };
}

export interface Matched extends Pick<Resolution, 'matches' | 'warnings' | 'obstacles'> {
  /** What aliases would have to settle for it to go on. */
  questions: string[];
}

type Known = Pick<Knowledge, 'aliases' | 'rowsOf'>;

/** A `match` step with its tables. It is loaded only for a pipeline that has one. */
export class Matcher {
  /** A new job sees all that was written before it, however large the table. */
  private readonly openedAt = performance.now();

  private constructor(
    readonly step: MatchStep,
    private readonly pipeline: string,
    private readonly sources: Map<MatchedField, FollowedRows>,
  ) {}

  static async open(
    resources: Resources,
    { pipeline, env, folder }: LoadedPipeline,
    step: MatchStep,
  ): Promise<Matcher> {
    const sources = new Map<MatchedField, FollowedRows>();
    for (const field of step.fields) {
      const { source } = field;
      const origin = 'file' in source ? folder : step.databaseUrlEnv && env[step.databaseUrlEnv];
      const open = async (): Promise<RowReader> => {
        if ('table' in source) return TableRows.open(await resources.targetOf(step, env), source);
        const rows = new FileRows(source, folder);
        await rows.read();
        return rows;
      };
      const followed = resources.followedRows(
        digestOf([origin, step.databaseUrlEnv, source]),
        async () => new FollowedRows(await open()),
      );
      sources.set(field, await followed);
    }
    return new Matcher(step, pipeline.name, sources);
  }

  readerOf(field: MatchedField): RowReader {
    return (this.sources.get(field) as FollowedRows).reader;
  }

  mentionsIn(value: Json): Mention[] {
    return mentionsIn(value, this.step.fields);
  }

  /** @param isExact takes no look at a table for granted, however recent. */
  async knownOf(sql: Sql, mentions: Mention[], isExact = false): Promise<Known> {
    const notBefore = isExact ? performance.now() : this.openedAt;
    const tables = new Map<MatchedField, KnownRows>();
    for (const field of new Set(mentions.map((mention) => mention.field))) {
      tables.set(field, await (this.sources.get(field) as FollowedRows).current(notBefore));
    }
    const aliases = await readAliases(sql, this.pipeline, [...new Set(mentions.map(({ spelling }) => spelling))]);
    return { aliases, rowsOf: (field) => tables.get(field) as KnownRows };
  }

  async resolve(
    sql: Sql,
    records: MatchedRecord[],
    isExact = false,
  ): Promise<{ resolutions: Resolution[]; known: Known }> {
    const mentions = records.map(({ value }) => this.mentionsIn(value));
    const known = await this.knownOf(sql, mentions.flat(), isExact);
    const resolutions: Resolution[] = [];
    for (const [at, { value, before, ...given }] of records.entries()) {
      const earlier = before && this.byIdentity(before.value, before.matches);
      resolutions.push(new Resolution(this.step, mentions[at] ?? [], { ...known, ...given, earlier }));
      await setImmediate(); // Or a page of long records would hold up the worker's heartbeats.
    }
    return { resolutions, known };
  }

  async match(sql: Sql, records: MatchedRecord[]): Promise<Matched[]> {
    return (await this.resolve(sql, records)).resolutions.map(({ mentions, matches, warnings, obstacles }) => {
      const open = mentions.filter(({ pointer }) => obstacles.some(({ path }) => path === pointer));
      return { matches, warnings, obstacles, questions: open.map((mention) => identityOf(mention, matches)) };
    });
  }

  async doubtsIn(sql: Sql, records: MatchedRecord[]): Promise<Doubt[][]> {
    const provisional = records.map((record) => ({ ...record, isProvisional: true }));
    return (await this.resolve(sql, provisional)).resolutions.map(doubtsIn);
  }

  private byIdentity(value: Json, matches: Matches): Map<string, Match> {
    return new Map(
      this.mentionsIn(value).flatMap((mention) => {
        const match = own(matches, mention.pointer);
        return match ? [[identityOf(mention, matches), match]] : [];
      }),
    );
  }
}
