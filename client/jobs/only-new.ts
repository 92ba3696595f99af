import { statSync } from 'node:fs';
import { OriginalsWriter, originalOf } from '../../db/originals.ts';
import { DONE_STATUSES, noteSources, type PresentVersion, readPresentVersions } from '../../db/versions.ts';
import { listLiveWorkers } from '../../db/workers.ts';
import type { InputFile } from '../../documents/inputs.ts';
import { stampOf } from '../../documents/source.ts';
import type { NewDocument } from '../../shared/documents.ts';
import { isSharedQueue } from '../../shared/jobs/queues.ts';
import { stringifyJson } from '../../shared/json/text.ts';
import type { InputFilter } from '../input.ts';
import type { Servers } from '../servers.ts';
import { readingDigestOf } from './version-1-readings.ts';

const PAGE = { files: 5000, documents: 1000, bytes: 20_000_000 };

/** Leaves out the documents whose present version is done. An old file is known by its stamp, and is not even opened. */
export class OnlyNew implements InputFilter {
  leftOut = 0;
  /** The jobs that go on with some of the documents by themselves. Taking those would pay for their calls twice. */
  readonly underWay = new Set<string>();

  constructor(
    private readonly servers: Servers,
    private readonly pipeline: string,
  ) {}

  async files(files: InputFile[]): Promise<InputFile[]> {
    const kept: InputFile[] = [];
    for (let first = 0; first < files.length; first += PAGE.files) {
      const page = files.slice(first, first + PAGE.files);
      const known = await this.versionsOf(page.map(({ path }) => path));
      for (const file of page) {
        const version = known.get(file.path);
        if (!(version?.stamp && version.stamp === stampAt(file.rawPath ?? file.path) && this.leavesOut(version)))
          kept.push(file);
      }
    }
    return kept;
  }

  async *documents(documents: AsyncIterable<NewDocument>): AsyncIterable<NewDocument> {
    let [page, bytes]: [NewDocument[], number] = [[], 0];
    for await (const document of documents) {
      page.push(document);
      bytes += document.text.length + (document.original?.bytes?.length ?? 0);
      if (page.length < PAGE.documents && bytes < PAGE.bytes) continue;
      yield* await this.newAmong(page);
      [page, bytes] = [[], 0];
    }
    yield* await this.newAmong(page);
  }

  private async newAmong(page: NewDocument[]): Promise<NewDocument[]> {
    const database = await this.servers.database();
    const known = await this.versionsOf(page.map(({ id }) => id));
    const originals = new OriginalsWriter(database, 0, database.objects);
    const [fresh, sources]: [NewDocument[], Parameters<typeof noteSources>[2]] = [[], []];
    for (const document of page) {
      const [version, digest] = [known.get(document.id), originalOf(document)?.digest];
      if (!version || digest === undefined || !hasContentOf(version, document, digest) || !this.leavesOut(version)) {
        fresh.push(document);
        continue;
      }
      const stamp = document.original?.stamp;
      if (version.original === null) await originals.add(document);
      if (version.original === null || (stamp ?? null) !== version.stamp)
        sources.push({ id: document.id, original: digest, stamp });
    }
    await noteSources(database, this.pipeline, sources);
    await originals.flush();
    return fresh;
  }

  private leavesOut({ status, underWayIn }: PresentVersion): boolean {
    if (underWayIn !== null) this.underWay.add(underWayIn);
    else if (!DONE_STATUSES.includes(status)) return false;
    this.leftOut++;
    return true;
  }

  private async versionsOf(ids: string[]): Promise<Map<string, PresentVersion>> {
    const database = await this.servers.database();
    const standing = (await listLiveWorkers(database, this.pipeline)).flatMap(({ queues }) =>
      queues.filter(isSharedQueue),
    );
    const versions = await readPresentVersions(database, this.pipeline, ids, standing);
    return new Map(versions.map((version) => [version.id, version]));
  }
}

/** As `IS_SAME_CONTENT` tells it in SQL. */
function hasContentOf(version: PresentVersion, document: NewDocument, digest: string): boolean {
  if (version.input !== (document.input && stringifyJson(document.input))) return false;
  if (version.original !== null) return version.original === digest;
  return version.reading === readingDigestOf(document);
}

/** A hundred thousand calls that wait their turn would take several times as long. */
function stampAt(path: string | Buffer): string | undefined {
  try {
    return stampOf(statSync(path));
  } catch {
    return undefined; // Reading it will say why.
  }
}
