import { own } from '../json/json.ts';
import { type KnownRows, textOfKey } from './known-rows.ts';
import type { Mention } from './mentions.ts';
import { identityOf } from './resolution.ts';
import { RowIndex } from './row-index.ts';
import { type Alias, type MatchedField, type Matches, nameOfSource } from './types.ts';

/** A mention that is less like a row in the making is not worth waiting for that row. */
const WORTH_WAITING = 0.3;

/** Links the `new` mentions of a record whose rows others have made since it was matched. */
export function linkMadeRows(
  mentions: Mention[],
  matches: Matches,
  known: { aliases: Map<string, Alias>; rowsOf(field: MatchedField): KnownRows; threshold: number },
): void {
  for (const mention of mentions) {
    const match = own(matches, mention.pointer);
    const parentKey = mention.parent && own(matches, mention.parent.pointer)?.key;
    if (match?.status !== 'new' || parentKey === null) continue;
    const rows = known.rowsOf(mention.field);
    const { pick } = known.aliases.get(identityOf(mention, matches)) ?? {};
    const remembered = pick && pick !== 'create' ? rows.withKey(pick, parentKey) : undefined;
    const { candidates, conflict } = rows.lookUp(mention, parentKey);
    // Whoever decided on a new row has seen the candidates of that time.
    const refused = new Set(match.decidedBy ? match.candidates.map(({ key }) => textOfKey(key)) : []);
    const sure = candidates.find(
      ({ key, confidence }) => confidence >= known.threshold && !refused.has(textOfKey(key)),
    );
    const row = remembered ? { ...remembered, confidence: 1 } : conflict ? undefined : sure;
    if (row) matches[mention.pointer] = { key: row.key, confidence: row.confidence, candidates, status: 'linked' };
  }
}

/** The rows that some records are about to make together. No two of the records may mean the same one. */
export class PlannedRows {
  private readonly indexes = new Map<string, RowIndex>();
  private records = 0;

  /**
   * Gives each `new` mention's pointer a name for its row, which is the same for spellings of one row. Undefined for a
   * record that must wait until the rows that are planned so far stand.
   */
  admit(mentions: Mention[], matches: Matches, threshold: number): Map<string, string> | undefined {
    const wanted = mentions.filter(({ pointer }) => own(matches, pointer)?.status === 'new');
    const scopeOf = (mention: Mention): string[] => [identityOf(mention, matches).slice(mention.spelling.length)];
    const likest = (mention: Mention) => this.indexOf(mention.field).lookUp(mention.texts, scopeOf(mention)).rows[0];
    if (wanted.some((mention) => (likest(mention)?.confidence ?? 0) >= WORTH_WAITING)) return undefined;
    const record = ++this.records;
    const names = new Map<string, string>();
    for (const mention of wanted) {
      const { key: [owner, known] = [], confidence = 0 } = likest(mention) ?? {};
      const isRepeated = owner === record && confidence >= threshold;
      const name = isRepeated ? String(known) : identityOf(mention, matches);
      names.set(mention.pointer, name);
      if (!isRepeated)
        this.indexOf(mention.field).add(JSON.stringify([[record, name], mention.texts, scopeOf(mention)]));
    }
    return names;
  }

  private indexOf({ source }: MatchedField): RowIndex {
    const name = JSON.stringify([nameOfSource(source), source.columns]);
    const index = this.indexes.get(name) ?? new RowIndex(source.columns.map(({ how }) => how));
    this.indexes.set(name, index);
    return index;
  }
}
