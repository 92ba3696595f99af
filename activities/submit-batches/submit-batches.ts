import { mkdtemp, readdir, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Batch, changeBatch, isOpen, readLinesOf } from '../../db/batches.ts';
import { digestOf } from '../../shared/digest.ts';
import { modelsAsked } from '../../shared/pipeline/pipeline.ts';
import { BatchFile, lineOf } from '../batches/batch-file.ts';
import { apiOf, type BatchTask, batchedModels, batchesOf, cleanUp } from '../batches/task.ts';
import { MOST_VOID_BATCHES, voidStreakIn } from '../batches/void.ts';
import { TryLater } from '../runtime/try-later.ts';
import { modelStageOf } from '../stages/ask-models.ts';
import { openAskedDocuments } from '../stages/asked-documents.ts';
import { createBatch } from './create-batch.ts';

const SIZE_FAULTS = ['batch-queue-full', 'batch-too-large'];

/** Packs every open call that is in no batch yet into as few batches as the limits allow, and creates them. */
export async function submitBatches(task: BatchTask): Promise<void> {
  const { context, stage, range, signals } = task;
  for (const batch of await batchesOf(task)) {
    if (batch.state === 'preparing') await changeBatch(context.database, batch, { state: 'void' });
  }
  await cleanUp(task);
  const earlier = await batchesOf(task);
  holdBack(earlier, context.job.pipeline.pollInterval);
  const taken = new Set<string>();
  for (const batch of earlier.filter(isOpen)) {
    for (const line of await readLinesOf(context.database, batch)) taken.add(line.join());
  }

  const asking = await modelStageOf(context, stage, signals);
  const accepting = await batchedModels(context, modelsAsked(asking));
  await inScratchFolder(task, async (folder) => {
    const files = new Map<string, BatchFile>();
    const sizeFor = (model: string): number => sizeAfter(earlier.filter((batch) => batch.model === model));
    const fileFor = async (model: string): Promise<BatchFile> => {
      const file =
        files.get(model) ??
        new BatchFile(folder, await context.model(model), await apiOf(context, model), sizeFor(model));
      files.set(model, file);
      return file;
    };
    async function send(model: string, file: BatchFile): Promise<void> {
      files.delete(model);
      // A queue that has been full gets one batch at a time.
      if (!(await createBatch(task, file)) || sizeFor(model) < Infinity) accepting.delete(model);
    }

    for await (const page of openAskedDocuments(context, stage, asking, range)) {
      signals.stop.throwIfAborted();
      for (const { position, documentCalls } of page) {
        for (const call of documentCalls.openCalls().filter((open) => !taken.has(lineOf(position, open).join()))) {
          while (accepting.has(call.model)) {
            const file = await fileFor(call.model);
            if (await file.add(position, call)) break;
            await send(call.model, file);
          }
        }
      }
      if (accepting.size === 0) break;
    }
    for (const [model, file] of [...files]) await send(model, file);
  });
}

/** How many calls the next batch may hold: half of one that did not fit, and twice one that did. */
function sizeAfter(batches: Batch[]): number {
  const isTooBig = ({ fault }: Batch): boolean => SIZE_FAULTS.includes(fault?.kind ?? '');
  const last = batches.findLast((batch) => isTooBig(batch) || batch.state !== 'void');
  if (!last || !batches.some(isTooBig)) return Infinity;
  return isTooBig(last) ? Math.ceil(last.calls / 2) : last.calls * 2;
}

/** Waits longer after each batch that ran nothing. The count starts over after the pause that too many cause. */
function holdBack(batches: Batch[], pollInterval: number): void {
  const streak = voidStreakIn(batches);
  const last = streak.at(-1);
  if (!last?.fault) return;
  const wait = pollInterval * (streak.length % MOST_VOID_BATCHES) - last.age;
  if (wait > 0) throw new TryLater(last.fault.message, wait, last.fault);
}

/** Files of a killed attempt hold documents, so the next attempt on this machine removes them. */
async function inScratchFolder(
  { context, stage, range }: BatchTask,
  work: (folder: string) => Promise<void>,
): Promise<void> {
  const prefix = `tercet-batch-${digestOf([context.database.url, context.job.id, stage.name, range.first]).slice(0, 12)}-`;
  const remove = (path: string): Promise<void> => rm(path, { recursive: true, force: true });
  for (const name of await readdir(tmpdir()))
    if (name.startsWith(prefix)) await remove(join(tmpdir(), name)).catch(() => {});
  const folder = await mkdtemp(join(tmpdir(), prefix));
  await work(folder).finally(() => remove(folder));
}
