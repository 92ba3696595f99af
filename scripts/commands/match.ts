import { type MatchOptions, match } from '../../client/match.ts';
import { EXIT } from '../terminal/interrupt.ts';
import { jsonText, tell, writeLines } from '../terminal/output.ts';
import { counted } from '../terminal/text.ts';

export async function matchCommand(mentions: string, { known, by }: { known: string; by?: string[] }): Promise<number> {
  const fields = by?.flatMap((list) => list.split(',')).map((field) => field.split(/[:=]/).map((part) => part.trim()));
  const compared = fields && Object.fromEntries(fields.map(([name = '', how = 'similar']) => [name, how]));
  const lines = await match(mentions, known, { by: compared as MatchOptions['by'], onNotice: tell });
  await writeLines(lines.map((line) => jsonText(line)));
  const failures = lines.filter(({ error }) => error).length;
  if (failures > 0) tell(`${counted(failures, 'line')} could not be read. See "error" in the output.`);
  return failures > 0 ? EXIT.failed : EXIT.done;
}
