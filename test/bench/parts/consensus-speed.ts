// The processor time that the vote takes, on small records and on long lists that differ in several ways.
// Usage: npx jiti test/bench/parts/consensus-speed.ts
import { type Answer, vote } from '../../../shared/consensus/vote.ts';
import { isObject, type Json, type JsonObject } from '../../../shared/json/json.ts';

let state = 1;
function random(below: number): number {
  state = (state * 48_271) % 2_147_483_647;
  return state % below;
}

/** Of all threads, so on an idle machine it is a little above the time on the clock. Other processes do not add to it. */
function cpuMilliseconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

const word = (): string => Array.from({ length: 7 }, () => String.fromCharCode(97 + random(26))).join('');
const line = (): JsonObject => ({
  name: `${word()} ${word()}`,
  quantity: 1 + random(9),
  amount: random(1e6) / 100,
  unit: 'kg',
});
const lookalike = (index: number): JsonObject => ({
  name: `Item number ${index}`,
  size: random(4),
  colour: `c${random(5)}`,
});
const dull = (): JsonObject => Object.fromEntries([...'abcdef'].map((name) => [name, random(10)]));

/** The items shuffled, a twentieth of them lost, and one field changed in the given percentage of the rest. */
function misread(items: JsonObject[], percent: number): Json[] {
  const read = items
    .filter(() => random(20) > 0)
    .map((item) => {
      const [name = '', value] = Object.entries(item)[random(Object.keys(item).length)] ?? [];
      const changed = typeof value === 'number' ? value + 1 + random(9) : `${value}`.slice(1) + word()[0];
      return { rank: random(1e9), item: random(100) < percent ? { ...item, [name]: changed } : item };
    });
  return read.sort((a, b) => a.rank - b.rank).map(({ item }) => item);
}

const textOf = (items: JsonObject[]): string => items.map((item) => Object.values(item).join('  ')).join('\n');
const three = (make: () => Json): Answer[] => [{ value: make() }, { value: make() }, { value: make() }];

function timeList(kind: string, size: number, make: (index: number) => JsonObject, percent: number): object {
  const items = Array.from({ length: size }, (_, index) => make(index));
  const [answers, text] = [three(() => ({ items: misread(items, percent) })), textOf(items)];
  const started = cpuMilliseconds();
  const { data } = vote(answers, { text });
  const seconds = Number(((cpuMilliseconds() - started) / 1000).toFixed(2));
  const kept = isObject(data) && Array.isArray(data.items) ? data.items.length : 0;
  return { kind, items: size, 'misread %': percent, kept, seconds };
}

console.table(
  [2000, 20_000].flatMap((size) => [
    timeList('invoice lines', size, line, 10),
    timeList('invoice lines', size, line, 100),
    timeList('lookalike names', size, lookalike, 100),
    timeList('digits only', size, dull, 100),
  ]),
);

const records = Array.from({ length: 20_000 }, () => {
  const [head, lines] = [
    { number: `INV-${random(1e5)}`, issued: '2024-03-05', seller: word() },
    [line(), line(), line()],
  ];
  return {
    text: textOf([head, ...lines]),
    answers: three(() => structuredClone({ ...head, total: random(10) ? 12.5 : 15, lines })),
  };
});
const started = cpuMilliseconds();
for (const { answers, text } of records) vote(answers, { text });
console.log(`Three answers of 16 values: ${Math.round((1000 * (cpuMilliseconds() - started)) / records.length)} µs`);
