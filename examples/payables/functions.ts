import { appendFile } from 'node:fs/promises';
import type { StepContext } from 'tercet';

/** Stands for a message to the application. Its key lets the receiver drop a repeat. */
export async function announce({ steps, idempotencyKey }: StepContext): Promise<void> {
  const notice = { key: idempotencyKey, invoice: steps.save?.rows?.keys[0] };
  await appendFile(process.env.PAYABLES_NOTICES ?? 'notices.jsonl', `${JSON.stringify(notice)}\n`);
}
