import { doctor } from '../../client/doctor.ts';
import { EXIT } from '../terminal/interrupt.ts';
import { jsonText, print, tell } from '../terminal/output.ts';
import { printable } from '../terminal/text.ts';

export async function doctorCommand(pipeline: string, { json }: { json?: boolean }): Promise<number> {
  const findings = await doctor(pipeline, { onNotice: tell });
  const lines = findings.map(({ status, subject, message }) => printable(`${status.padEnd(8)}${subject}: ${message}`));
  await print(json ? jsonText(findings, 2) : lines.join('\n'));
  return findings.some(({ status }) => status === 'failed') ? EXIT.failed : EXIT.done;
}
