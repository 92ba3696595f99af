import { cached } from '../shared/cached.ts';
import type { JsonObject } from '../shared/json/json.ts';
import { stringifyJson } from '../shared/json/text.ts';
import {
  type Message,
  type ModelRequest,
  OUTPUT_MODES,
  type OutputMode,
  withoutRequestId,
} from '../shared/models/call.ts';
import type { ModelSettings } from '../shared/models/settings.ts';
import type { Schema } from '../shared/schema/model.ts';
import { type Dialect, wireSchema } from '../shared/schema/wire.ts';

export interface OutputSupport {
  dialect: Dialect;
  defaultMode?: OutputMode;
  /** The vendor's own models, which see the enforced schema. Servers that imitate the vendor may not show it. */
  showsSchemaTo?: RegExp;
  lacksJsonMode?: boolean;
}

/** One way of asking for one schema. */
export interface Format {
  mode: OutputMode;
  schema: JsonObject;
  /** What the system text gains. */
  instruction: string;
  /** Equal for equal schemas in one mode, whichever objects hold them. */
  identity: string;
}

/** A request with its output mode settled. */
export interface Prompt {
  system: string;
  messages: Message[];
  revision: number;
  format?: Format;
}

/** Picks the strongest output mode that works for each schema, and learns from refusals. */
export class OutputModes {
  private readonly formatsOf = cached((schema: Schema) => this.listFormats(schema));
  private readonly refused = new Set<string>();
  private readonly noticed = new Set<string>();

  constructor(
    private readonly settings: ModelSettings,
    private readonly support: OutputSupport,
    private readonly onNotice: (message: string) => void,
  ) {}

  prompt({ system, messages, schema, revision }: ModelRequest): Prompt {
    const format = schema && this.bestFormat(schema);
    // Providers refuse the whole body over half a surrogate pair.
    return {
      system: [system, format?.instruction].filter(Boolean).join('\n\n').toWellFormed(),
      messages: messages.map(wellFormed),
      revision,
      format,
    };
  }

  /** Gives up a mode that the provider refused, and any stronger one. False when there is no weaker one. */
  fallBack(schema: Schema, mode: OutputMode, refusal: string): boolean {
    if (mode === 'prompt') return false;
    const givenUp = this.formatsOf(schema).filter(
      (format) => OUTPUT_MODES.indexOf(format.mode) <= OUTPUT_MODES.indexOf(mode),
    );
    // Calls that were in flight together all bring the same refusal.
    if (givenUp.every(({ identity }) => this.refused.has(identity))) return true;
    for (const { identity } of givenUp) this.refused.add(identity);
    this.notice(
      `${withoutRequestId(refusal)} Using structuredOutput: ${this.bestFormat(schema)?.mode} for this schema.`,
    );
    return true;
  }

  private bestFormat(schema: Schema): Format | undefined {
    return this.formatsOf(schema).find(({ identity }) => !this.refused.has(identity));
  }

  private listFormats(schema: Schema): Format[] {
    const { dialect, defaultMode = 'schema', showsSchemaTo, lacksJsonMode } = this.support;
    const modes = OUTPUT_MODES.slice(OUTPUT_MODES.indexOf(this.settings.structuredOutput ?? defaultMode));
    const plain = wireSchema(schema, 'plain');
    if ('unsupported' in plain) throw new Error(`The schema cannot be written as JSON Schema: ${plain.unsupported}`);

    const unenforced = modes
      .filter((mode) => mode === 'prompt' || (mode === 'json' && !lacksJsonMode))
      .map((mode) => formatOf(mode, plain.schema, true));
    if (!modes.includes('schema')) return unenforced;

    const wire = wireSchema(schema, dialect);
    const shown = showsSchemaTo?.test(this.settings.model);
    if ('schema' in wire) return [formatOf('schema', wire.schema, !shown), ...unenforced];
    this.notice(
      `Model ${this.settings.model} cannot enforce a schema (${wire.unsupported}). ` +
        `Using structuredOutput: ${unenforced[0]?.mode} for this schema.`,
    );
    return unenforced;
  }

  private notice(message: string): void {
    if (!this.noticed.has(message)) this.onNotice(message);
    this.noticed.add(message);
  }
}

function wellFormed({ role, content, attachments = [] }: Message): Message {
  const files = attachments.map((file) => ({ ...file, name: file.name.toWellFormed() }));
  return { role, content: content.toWellFormed(), ...(files.length > 0 && { attachments: files }) };
}

function formatOf(mode: OutputMode, schema: JsonObject, show: boolean): Format {
  const text = stringifyJson(schema);
  const instruction = show ? `Reply with JSON only, and nothing around it. It must fit this JSON Schema:\n${text}` : '';
  return { mode, schema, instruction, identity: `${mode} ${text}` };
}
