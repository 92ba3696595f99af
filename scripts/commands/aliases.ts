import { Aliases } from '../../client/aliases.ts';
import { stringifyJson } from '../../shared/json/text.ts';
import { EXIT } from '../terminal/interrupt.ts';
import { jsonText, print, tell } from '../terminal/output.ts';
import { counted, table } from '../terminal/text.ts';
import { withServers } from './with-servers.ts';

export function aliasesCommand(
  pipeline: string,
  { remove, json }: { remove?: string[]; json?: boolean },
): Promise<number> {
  return withServers(async (servers) => {
    const aliases = new Aliases(servers, pipeline);
    if (remove) {
      await aliases.remove(remove.flatMap((ids) => ids.split(',')).map(Number));
      tell('Removed. Rows that are linked already stay so until their documents are run again.');
      return EXIT.done;
    }
    const all = [];
    for await (const alias of aliases.list()) all.push(alias);
    const rows = all.map(({ id, field, values, pick, origin, document }) => {
      const meant = pick === null ? 'no row' : pick === 'create' ? 'a new row' : stringifyJson(pick);
      return [String(id), field, Object.values(values).join(', '), meant, origin, document];
    });
    if (json) await print(jsonText(all, 2));
    else if (rows.length > 0) await print(table(['id', 'field', 'spelling', 'means', 'origin', 'from'], rows));
    else tell(`The pipeline has ${counted(0, 'spelling')} to remember.`);
    return EXIT.done;
  });
}
