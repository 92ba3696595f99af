import { graphOf } from '../../client/authoring/graph.ts';
import { EXIT } from '../terminal/interrupt.ts';
import { print, tell } from '../terminal/output.ts';

export async function graph(file: string): Promise<number> {
  await print(await graphOf(file, tell));
  return EXIT.done;
}
