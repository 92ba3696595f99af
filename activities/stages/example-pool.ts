import type { Sql } from '../../db/database.ts';
import { gatherExamples, readBeginnings, readExamples, readPins, savePins } from '../../db/examples.ts';
import { takingTurns } from '../../shared/async/turns.ts';
import { digestOf } from '../../shared/digest.ts';
import type { JobDefinition } from '../../shared/jobs/job.ts';
import type { Json } from '../../shared/json/json.ts';
import { SimilarDocuments, wordsOf } from '../../shared/learning/examples/similar.ts';
import { lastStageOf, stagesOf } from '../../shared/pipeline/stages.ts';
import type { AskingStep } from '../../shared/pipeline/steps.ts';
import { problemsOf } from '../../shared/schema/validate.ts';
import type { OpenDocument } from '../../shared/steps/document.ts';

interface Candidate {
  key: number;
  document: string;
  words: string[];
  /** A record may be older than a change of the schema. */
  fits: boolean;
}

/** The corrected documents among which one step of a job chooses its examples. */
export class ExamplePool {
  private readonly inTurn = takingTurns();
  private known = { keys: '', candidates: new Map<number, Candidate>(), similar: new SimilarDocuments<Candidate>([]) };

  constructor(
    private readonly sql: Sql,
    private readonly job: JobDefinition,
    private readonly step: AskingStep,
  ) {}

  /** A document keeps the examples that it was first given, so that its requests stay the same, and their replies cached. */
  async withExamples(documents: OpenDocument[]): Promise<OpenDocument[]> {
    const { sql, job, step } = this;
    const { count = 0 } = step.examples ?? {};
    const { isTrial = false } = job.pipeline;
    // An evaluation measures today's examples, and a job without a cache has nothing to lose.
    const since = isTrial || (job.options.cache === false && job.options.reuses === undefined) ? job.key : 0;
    const pinOf = ({ position, id, text }: OpenDocument) => ({
      position,
      document: id,
      digest: digestOf([text, count, isTrial]),
    });
    const read = () => readPins(sql, job.pipeline.name, step.name, documents.map(pinOf), since);
    let pins = await read();
    const unpinned = documents.filter(({ position }) => !pins.has(position));
    if (unpinned.length > 0) {
      // In turn, so that a new correction is indexed once.
      const similar = await this.inTurn(() => this.refreshed());
      await savePins(
        sql,
        job,
        step.name,
        unpinned.map((one) => ({ ...pinOf(one), reviews: chosenFor(one, similar, count) })),
        since,
      );
      pins = await read();
    }
    const examples = await readExamples(sql, step.name, [...pins.values()].flat());
    return documents.map((document) => ({
      ...document,
      examples: pins
        .get(document.position)
        ?.flatMap((key) => examples.get(key) ?? [])
        .filter(({ approved }) => this.fits(approved)),
    }));
  }

  private async refreshed(): Promise<SimilarDocuments<Candidate>> {
    const { sql, job, step, known } = this;
    const keys = await gatherExamples(
      sql,
      job.pipeline.name,
      step.name,
      lastStageOf(stagesOf(job.pipeline), step.name),
    );
    if (keys.join() === known.keys) return known.similar;
    const read = await readBeginnings(
      sql,
      step.name,
      keys.filter((key) => !known.candidates.has(key)),
    );
    const added = new Map(
      read.map(({ key, document, text, approved }) => [
        key,
        { key, document, words: wordsOf(text), fits: this.fits(approved) },
      ]),
    );
    const candidates = keys.flatMap((key) => known.candidates.get(key) ?? added.get(key) ?? []);
    const similar = new SimilarDocuments(candidates.filter(({ fits }) => fits));
    this.known = { keys: keys.join(), candidates: new Map(candidates.map((one) => [one.key, one])), similar };
    return similar;
  }

  private fits(record: Json): boolean {
    return problemsOf(this.step.schema, record).length === 0;
  }
}

function chosenFor({ id, text }: OpenDocument, similar: SimilarDocuments<Candidate>, count: number): number[] {
  const own = wordsOf(text);
  // Under another id it is still the same document.
  const isOther = ({ document, words }: Candidate): boolean =>
    document !== id && (words.length !== own.length || words.join() !== own.join());
  return similar
    .like(own)
    .filter(isOther)
    .slice(0, count)
    .map(({ key }) => key);
}
