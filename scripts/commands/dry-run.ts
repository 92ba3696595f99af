import { type DryRun, dryRun } from '../../client/dry-run.ts';
import { dollars } from '../../shared/models/money.ts';
import { EXIT } from '../terminal/interrupt.ts';
import { jsonText, tell, writeLines } from '../terminal/output.ts';
import { counted } from '../terminal/text.ts';

export async function showDryRun(pipeline: string, inputs: string[], { batch }: { batch?: boolean }): Promise<number> {
  const plan = await dryRun(pipeline, inputs, { batch, onNotice: tell });
  await writeLines(linesOf(plan));
  const { documents, calls, inputTokens, outputTokens, cost } = plan.estimate;
  tell(
    `No call was made. ${counted(documents, 'document')} would take about ${counted(calls, 'call')}, ` +
      `${counted(inputTokens, 'input token')} and ${counted(outputTokens, 'output token')}; cost ${dollars(cost)}.`,
  );
  return EXIT.done;
}

/** A request at a time, since all together may be longer than a string can be. */
async function* linesOf(plan: DryRun): AsyncIterable<string> {
  const { document, requests, estimate } = plan;
  if (requests.length === 0) return yield jsonText(plan, 2);
  const nested = (value: unknown, indent: string): string => jsonText(value, 2).replaceAll('\n', `\n${indent}`);
  yield `{\n  "document": ${jsonText(document)},\n  "requests": [`;
  for (const request of requests)
    yield `    ${nested({ ...request }, '    ')}${request === requests.at(-1) ? '' : ','}`;
  yield `  ],\n  "estimate": ${nested(estimate, '  ')}\n}`;
}
