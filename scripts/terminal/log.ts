import { jsonText, tell } from './output.ts';

export type LogFormat = 'json' | 'text';

export interface Log {
  write(level: 'info' | 'warn' | 'error', event: string, message: string, fields?: object): void;
  /** For a message that may quote a provider or a user's code, and through them a document. */
  notice(message: string): void;
}

const TEXT: Log = { write: (_level, _event, message) => tell(message), notice: tell };

/** Log stores are read by more people than the database is, so these lines hold none but tercet's own words. */
const JSON_LINES: Log = {
  write(level, event, message, fields) {
    process.stderr.write(`${jsonText({ time: new Date().toISOString(), level, event, message, ...fields })}\n`);
  },
  notice: (message) => JSON_LINES.write('warn', 'notice', withoutQuotes(message)),
};

export function logIn(format: LogFormat = process.stderr.isTTY ? 'text' : 'json'): Log {
  return format === 'json' ? JSON_LINES : TEXT;
}

/** A notice names its cause first. Whatever it quotes comes after a bracket or a colon. */
export function withoutQuotes(notice: string): string {
  return notice.replace(/(?: \(|(?<!^Temporal): ).*/s, (rest) => {
    const status = /^ \((HTTP \d{3})\b/.exec(rest)?.[1];
    return status ? ` (${status}).` : '.';
  });
}
