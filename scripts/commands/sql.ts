import { type QueryResult, runQuery } from '../../client/query.ts';
import type { Json } from '../../shared/json/json.ts';
import { EXIT } from '../terminal/interrupt.ts';
import { jsonText, print, tell } from '../terminal/output.ts';
import { counted, table } from '../terminal/text.ts';
import { withServers } from './with-servers.ts';

export function sql(query: string, { json }: { json?: boolean }): Promise<number> {
  return withServers(async (servers) => {
    const result = await runQuery(servers, query);
    const { command, count, columns } = result;
    if (json) await print(jsonText(objectsOf(result), 2));
    else if (columns.length > 0) await print(tableOf(result));
    else tell(`${command ?? 'Nothing'}: ${counted(count, 'row')}.`);
    return EXIT.done;
  });
}

/** A join repeats names, of which an object would keep only the last. */
function objectsOf({ columns, rows }: QueryResult): object[] {
  const keys: string[] = [];
  for (const name of columns) {
    let key = name;
    for (let number = 2; keys.includes(key) || (key !== name && columns.includes(key)); number++)
      key = `${name}_${number}`;
    keys.push(key);
  }
  return rows.map((row) => Object.fromEntries(keys.map((key, at) => [key, row[at]])));
}

export function tableOf({ columns, rows }: QueryResult): string {
  const cell = (value: Json): string => (value === null ? '' : typeof value === 'string' ? value : jsonText(value));
  return table(
    columns,
    rows.map((row) => row.map(cell)),
  );
}
