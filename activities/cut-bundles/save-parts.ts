import { withHolds } from '../../db/holds.ts';
import {
  appendParts,
  lockBundle,
  markGone,
  type NewPart,
  newPartIds,
  type PresentPart,
  readPresentParts,
  skipSuperseded,
} from '../../db/parts.ts';
import { saveOutcomes } from '../../db/stage-results.ts';
import { endSupersededWaits } from '../../db/superseded.ts';
import { DONE_STATUSES, lockVersions, registerDocuments } from '../../db/versions.ts';
import { mentionOf } from '../../shared/documents.ts';
import type { JobDefinition } from '../../shared/jobs/job.ts';
import type { StageSuccess } from '../../shared/jobs/results.ts';
import type { StageIn } from '../../shared/pipeline/stages.ts';
import { type PartPages, valueOfPart } from '../../shared/splitting/boundaries.ts';
import { type Origin, recognize } from '../../shared/splitting/identity.ts';
import type { OpenDocument } from '../../shared/steps/document.ts';
import type { JobContext } from '../runtime/job-context.ts';
import type { PartContent } from './contents.ts';

/** Names a bundle's parts, adds them to the job and completes the bundle, all or nothing. */
export function saveParts(
  { database, job, stages }: JobContext,
  stage: StageIn<'cutting'>,
  bundle: OpenDocument,
  ranges: PartPages[],
  contents: PartContent[],
  outcome: StageSuccess,
): Promise<void> {
  const { key, pipeline } = job;
  // With the lock of the holds, a forget finds either no part or all of them.
  return withHolds(database, key, async (sql) => {
    await lockVersions(sql, pipeline.name);
    const open = await lockBundle(sql, key, bundle.position);
    if (!open) return;
    const origins = contents.map(({ digest, sketch }, index): Origin => {
      const { firstPage, lastPage } = ranges[index] as PartPages;
      return { pages: [firstPage, lastPage], digest, sketch, source: open.original };
    });
    const known = await readPresentParts(sql, job, bundle);
    const found = recognize(origins, known);
    const isOvertaken = known.some(({ isNewer }) => isNewer);
    if (isOvertaken && !found.every((one) => one?.isUnchanged && one.known.hasSameInput && !one.known.origin.isGone)) {
      return skipSuperseded(sql, key, bundle.position);
    }

    const fresh = await newPartIds(sql, job, bundle.id, known, found.filter((one) => !one).length);
    const ids = found.map((one) => one?.known.id ?? (fresh.shift() as string));
    const parts = contents.flatMap(({ text, parts, attachments }, index): NewPart[] => {
      const same = found[index]?.isUnchanged ? found[index].known : undefined;
      const origin = { ...(origins[index] as Origin), ...(same && { digest: same.origin.digest }) };
      // One that has moved is taken all the same, so that its line tells the right pages.
      const isInPlace = same?.hasSameInput && String(same.origin.pages) === String(origin.pages);
      if (isInPlace && needsNoWork(job, same)) return [];
      const status = text === '' ? 'skipped' : stage === stages.at(-1) ? 'completed' : 'pending';
      const value = valueOfPart(stage.step, ranges[index]);
      return [{ id: ids[index] as string, text, parts, attachments, status, origin, value }];
    });
    const first = await appendParts(sql, key, bundle, stage.name, parts);

    const kept = new Set(ids);
    const gone = known.flatMap(({ id, origin }) => (isOvertaken || origin.isGone || kept.has(id) ? [] : id));
    if (!isOvertaken) await registerDocuments(sql, key, pipeline.name, false, first);
    await markGone(sql, job, bundle.id, gone);
    await endSupersededWaits(sql, pipeline.name, ids);
    const warnings = [
      ...(outcome.warnings ?? []),
      ...gone.map(
        (id) => `It no longer holds ${mentionOf(id)}, whose rows stay until \`tercet forget --rows\` deletes them.`,
      ),
    ];
    const completed = { ...outcome, details: { ...outcome.details, parts: ids }, warnings };
    await saveOutcomes(sql, { job: key, stage, isLast: true }, [{ position: bundle.position, outcome: completed }]);
  });
}

/** Of an unchanged part. An open job takes over those that an older job has not ended, since that may be unable to. */
function needsNoWork({ source, options }: JobDefinition, { status, isOwn }: PresentPart): boolean {
  if (source === null) return options.onlyNew === true && DONE_STATUSES.includes(status);
  return status === 'completed' || status === 'rejected' || (isOwn && (status === 'pending' || status === 'waiting'));
}
