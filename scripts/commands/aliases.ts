import { Aliases } from '../../client/aliases.ts';
import { stringifyJson } from '../../shared/json/text.ts';
import { EXIT } from '../terminal/interrupt.ts';
import { printList, tell } from '../terminal/output.ts';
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
    await printList(all, json, {
      header: ['id', 'field', 'spelling', 'means', 'origin', 'from'],
      rowOf({ id, field, values, pick, origin, document }) {
        const meant = pick === null ? 'no row' : pick === 'create' ? 'a new row' : stringifyJson(pick);
        return [id, field, Object.values(values).join(', '), meant, origin, document];
      },
      none: 'The pipeline has 0 spellings to remember.',
    });
    return EXIT.done;
  });
}
