import { contextOf } from '../../providers/context.ts';
import { untakenFiles } from '../../providers/files.ts';
import type { Attachment } from '../../shared/attachment.ts';
import { Excerpt } from '../../shared/chunks/excerpt.ts';
import { TercetError } from '../../shared/errors.ts';
import { scansOf, sentAsFiles, textBeside } from '../../shared/extraction/scans.ts';
import { tokensIn } from '../../shared/models/estimate.ts';
import type { ModelSettings } from '../../shared/models/settings.ts';
import { type InputOptions, openInput } from '../input.ts';

const MOST = { documents: 5, tokens: 20_000 };

interface Samples {
  texts: string[];
  attachments: Attachment[];
}

/** The first few documents that the model can read, shortened to leave it room for its reply. */
export async function readSamples(
  inputs: string[],
  { onNotice, ...options }: InputOptions & { onNotice(message: string): void },
  model: ModelSettings,
): Promise<Samples> {
  const [texts, attachments]: [Map<string, string>, Attachment[]] = [new Map(), []];
  if (inputs.length === 0) return { texts: [], attachments };
  for await (const document of await openInput(inputs, options)) {
    const { id, status, error } = document;
    const scans = sentAsFiles(scansOf(document), (more) => !untakenFiles(model, [...attachments, ...more]));
    const [text, files] = [textBeside(scans, document.text, new Excerpt(document.text)), scans.map(({ file }) => file)];
    if (texts.size === MOST.documents) {
      onNotice(`Only the first ${MOST.documents} documents are shown to the model.`);
      break;
    }
    const obstacle = error?.message ?? (files.length > 0 && untakenFiles(model, [...attachments, ...files]));
    if (obstacle) onNotice(obstacle);
    if (obstacle || status !== 'pending') continue;
    texts.set(id, text);
    attachments.push(...files);
  }
  if (texts.size === 0) throw new TercetError('usage', 'None of the documents can serve as a sample. Name others.');

  const room = Math.min(MOST.tokens, ((await contextOf(model))?.input ?? Infinity) / 3) / texts.size;
  const shortened = [...texts].map(([id, text]) => {
    if (tokensIn(text) <= room) return text;
    onNotice(`${id} is long, so the model sees only its start and its end.`);
    const half = Math.floor((text.length * room) / tokensIn(text) / 2);
    return `${text.slice(0, half)}\n[…]\n${text.slice(text.length - half)}`.toWellFormed();
  });
  return { texts: shortened, attachments };
}
