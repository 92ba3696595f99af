import { createHash, randomUUID } from 'node:crypto';
import type { SentFile } from './attachments.ts';

export const CHARACTERS_PER_TOKEN = 4;
const ATTACHMENT_TOKENS = 1500;

export interface Part {
  /** Absent for a file or an image. */
  text?: string;
  file?: SentFile;
  /** Whether the prompt up to here may be cached. */
  breakpoint: boolean;
}

/** A model call, whatever its provider. */
export interface Prompt {
  model: string;
  /** The system prompt has the role `system`. */
  turns: { role: string; parts: Part[] }[];
  schema?: Record<string, unknown>;
  /** Shorter prefixes are silently not cached. */
  minCachedTokens: number;
  maxOutputTokens: number;
  thinkingTokens: number;
}

export interface Usage {
  /** Includes `cacheRead` and `cacheWrite`. */
  input: number;
  cacheRead: number;
  cacheWrite: number;
  /** Includes `thinking`. */
  output: number;
  thinking: number;
}

export function tokensOf(text: string | undefined): number {
  return text === undefined ? ATTACHMENT_TOKENS : Math.ceil(text.length / CHARACTERS_PER_TOKEN);
}

function partsOf({ schema, turns }: Prompt): Part[] {
  return [{ text: schema ? JSON.stringify(schema) : '', breakpoint: false }, ...turns.flatMap((turn) => turn.parts)];
}

export function inputTokensOf(prompt: Prompt): number {
  return partsOf(prompt).reduce((sum, part) => sum + tokensOf(part.text), 0);
}

/** Remembers the prefixes that end at a breakpoint, for good. */
export class PromptCache {
  private readonly prefixes = new Set<string>();

  use(prompt: Prompt): Pick<Usage, 'input' | 'cacheRead' | 'cacheWrite'> {
    const hash = createHash('sha1').update(prompt.model);
    let [input, cacheRead, cached] = [0, 0, 0];
    for (const { text, breakpoint } of partsOf(prompt)) {
      input += tokensOf(text);
      hash.update(text ?? randomUUID()); // Attachments are not compared, so they never match.
      if (!breakpoint || input < prompt.minCachedTokens) continue;
      const prefix = hash.copy().digest('base64');
      if (this.prefixes.has(prefix)) cacheRead = input;
      this.prefixes.add(prefix);
      cached = input;
    }
    return { input, cacheRead, cacheWrite: cached - cacheRead };
  }
}
