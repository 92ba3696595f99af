import type { Json } from '../shared/json/json.ts';
import type { PipelineSource } from '../shared/pipeline/source.ts';
import type { RecordOf } from '../shared/schema/infer.ts';

/** Gives a pipeline its types. It is checked when it is run, like one in YAML. */
export function definePipeline<const Source extends PipelineSource>(pipeline: Source): Source {
  return pipeline;
}

/** The type of a result's `data`. */
export type DataOf<Source> = Source extends { steps: infer Steps extends readonly unknown[] }
  ? ValueOf<Source extends { output: infer Name } ? Extract<Steps[number], { name: Name }> : LastWithValue<Steps>>
  : Json;

type LastWithValue<Steps> = Steps extends readonly [...infer Earlier, infer Last]
  ? Last extends { type: 'store' | 'validate' | 'io' | 'review' | 'match' }
    ? LastWithValue<Earlier>
    : Last
  : undefined;

type ValueOf<Step> = Step extends { schema: infer Schema }
  ? Step extends { many: true }
    ? RecordIn<Schema>[]
    : RecordIn<Schema>
  : Step extends { type: 'llm' }
    ? string
    : Json;

type RecordIn<Schema> = Schema extends string ? Json : RecordOf<Schema>;
