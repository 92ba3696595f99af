// What a worker and the process of its functions tell each other.
import { messageOf } from '../../shared/errors.ts';
import { parseJson, stringifyJson } from '../../shared/json/text.ts';
import type { ExportPlace } from '../../shared/pipeline/pipeline.ts';
import type { Call, Ending } from './call.ts';

export interface RemoteCall extends Call {
  place: ExportPlace;
  type: 'transform' | 'io' | 'validate';
  /** Names the step and the document. */
  label: string;
}

export type Request = { id: number; call: RemoteCall } | { id: number; abort: string };

type WrittenEnding = Extract<Ending, { error: unknown }> | { json?: string } | { notJson: string };

export type Report =
  | { id: number; started: true }
  | { id: number; event: string; amount: number }
  | { id: number; ending: WrittenEnding }
  | { id: number; label: string; late: string };

export function writeEnding(ending: Ending, { type }: RemoteCall): WrittenEnding {
  if ('error' in ending) return ending;
  if (ending.returned === undefined) return {};
  try {
    const json = stringifyJson(type === 'validate' ? verdictIn(ending.returned) : ending.returned);
    return json === undefined ? { notJson: `it is a ${typeof ending.returned}` } : { json };
  } catch (error) {
    return { notJson: messageOf(error) };
  }
}

export function readEnding(written: WrittenEnding): Ending {
  if ('error' in written) return written;
  if (!('notJson' in written)) return { returned: written.json && parseJson(written.json) };
  // A stand-in that is refused as the value itself would be.
  const toJSON = (): never => {
    throw new Error(written.notJson);
  };
  return { returned: { toJSON } };
}

/** A check may return an `Error`, whose message JSON would leave out. */
function verdictIn(returned: unknown): unknown {
  if (Array.isArray(returned)) return returned.map(verdictIn);
  if (typeof returned !== 'object' || returned === null) return returned;
  const { message, path } = returned as Record<string, unknown>;
  return { message, path };
}
