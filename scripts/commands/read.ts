import { type ReadDocument, read } from '../../client/read.ts';
import { EXIT } from '../terminal/interrupt.ts';
import { jsonText, print, tell } from '../terminal/output.ts';
import { printable } from '../terminal/text.ts';

interface ReadFlags {
  pipeline?: string;
  chunks?: boolean;
  json?: boolean;
}

export async function readCommand(inputs: string[], { json, ...options }: ReadFlags): Promise<number> {
  let status: number = EXIT.done;
  for await (const document of read(inputs, { ...options, onNotice: tell })) {
    const { id, error, warnings } = document;
    if (error) status = EXIT.failed;
    // One file's text comes alone, so that it can be piped on.
    const isAlone = inputs.length === 1 && [id, `./${id}`, '-'].includes(inputs[0] ?? '');
    if (json) await print(jsonText(document));
    else if (!error) {
      if (!isAlone) tell(`== ${id}`);
      await print(printable(textOf(document)));
    }
    for (const message of json ? [] : [...warnings, ...(error ? [error.message] : [])]) tell(message);
  }
  return status;
}

function textOf({ text, chunks }: ReadDocument): string {
  const headed = chunks?.map(
    ({ start, end, message }, index) =>
      `== Chunk ${index + 1} of ${chunks.length}: characters ${start} to ${end}\n${message}`,
  );
  return headed?.join('\n\n') ?? text;
}
