import type { z } from 'zod';
import type { Json } from '../json/json.ts';

/** The type of a schema's records: exact for Zod and for an inline schema of literal types, else `Json`. */
export type RecordOf<Source> = Source extends z.core.$ZodType
  ? z.output<Source>
  : Source extends JsonSchema | Entity
    ? Json
    : string extends Source[keyof Source & 'type']
      ? Json
      : Inline<Source>;

/** A TypeORM class or `EntitySchema`. Its records lack generated columns and hold links, so they are not of its type. */
type Entity = (abstract new (...values: never[]) => unknown) | { readonly '@instanceof': symbol };

/** Only the sure signs, and a `properties` that could be read either way. */
type JsonSchema =
  | { type: 'object' | 'array' | readonly [string, string, ...string[]] }
  | { $schema: unknown }
  | { $ref: unknown }
  | { $defs: unknown }
  | { anyOf: unknown }
  | { oneOf: unknown }
  | { allOf: unknown }
  | { type?: undefined; properties: Record<string, object> };

interface Types {
  string: string;
  integer: number;
  number: number;
  boolean: boolean;
  date: string;
  datetime: string;
  null: null;
}

type Inline<Source> = Source extends string
  ? TypeOf<Bare<Source>>
  : Source extends readonly (infer Item)[]
    ? Inline<Item>[]
    : Source extends object
      ? string extends keyof Source
        ? Json
        : Fields<Source>
      : Json;

type Fields<Source> = Flat<
  {
    -readonly [Key in keyof Source as IsOptional<Key | Source[Key]> extends false ? Bare<Key> : never]: Inline<
      Source[Key]
    >;
  } & {
    -readonly [Key in keyof Source as IsOptional<Key | Source[Key]> extends false ? never : Bare<Key>]?: Inline<
      Source[Key]
    >;
  }
>;

type TypeOf<Text extends string> = Text extends `${infer Item}[]`
  ? TypeOf<Trim<Item>>[]
  : Text extends `${string}|${string}`
    ? Choice<Words<Text extends `(${infer Inside})` ? Inside : Text>>
    : Lowercase<Text> extends keyof Types
      ? Types[Lowercase<Text>]
      : Json;

type Choice<Word extends string> = [Lowercase<Word>] extends [keyof Types]
  ? Types[Lowercase<Word> & keyof Types]
  : Word extends 'null'
    ? null
    : Word;

type Words<Text extends string> = Text extends `${infer First}|${infer Rest}` ? Trim<First> | Words<Rest> : Trim<Text>;
type IsOptional<Text> = Head<Text> extends infer Each ? (Each extends `${string}?` ? true : false) : never;
type Bare<Text> = Head<Text> extends `${infer Name}?` ? Trim<Name> : Head<Text>;
/** A key or a type without its description. */
type Head<Text> = Text extends string | number
  ? Trim<Text extends `${infer Start} -- ${string}` ? Start : `${Text}`>
  : '';
type Trim<Text extends string> = Text extends ` ${infer Rest}` | `${infer Rest} ` ? Trim<Rest> : Text;
type Flat<Value> = { [Key in keyof Value]: Value[Key] } & {};
