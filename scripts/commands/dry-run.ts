import { dryRun } from '../../client/dry-run.ts';
import { dollars } from '../../shared/models/money.ts';
import { EXIT } from '../terminal/interrupt.ts';
import { jsonText, print, tell } from '../terminal/output.ts';
import { counted } from '../terminal/text.ts';

export async function showDryRun(pipeline: string, inputs: string[], { batch }: { batch?: boolean }): Promise<number> {
  const plan = await dryRun(pipeline, inputs, { batch, onNotice: tell });
  await print(jsonText(plan, 2));
  const { documents, calls, inputTokens, outputTokens, cost } = plan.estimate;
  tell(
    `No call was made. ${counted(documents, 'document')} would take about ${counted(calls, 'call')}, ` +
      `${counted(inputTokens, 'input token')} and ${counted(outputTokens, 'output token')}; cost ${dollars(cost)}.`,
  );
  return EXIT.done;
}
