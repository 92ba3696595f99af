import type { Shape } from './model.ts';

/**
 * What the numbers of an enum stand for, as lines such as `2: Paid` for its description. Empty if it has no numbers.
 * @param members names and values. Those that TypeScript adds to look a name up by its number are left out.
 */
export function meaningsOf(members: [name: string, value: unknown][]): string {
  return members
    .filter(([name, value]) => typeof value === 'number' && Number.isNaN(Number(name)))
    .map(([name, value]) => `${value}: ${name}`)
    .join('\n');
}

/** The names that such lines of a description give to the shape's numbers. A remark in brackets may follow a name. */
export function namedValuesOf(shape: Shape): [name: string, value: number][] {
  const known = shape.kind === 'enum' ? new Set(shape.values) : undefined;
  return [...(shape.description ?? '').matchAll(/^(-?\d+(?:\.\d+)?): (.+)$/gm)].flatMap(([, digits, meaning = '']) => {
    const value = Number(digits);
    const names = new Set([meaning, meaning.split(' (')[0] ?? meaning]);
    return (known?.has(value) ?? true) ? [...names].map((name): [string, number] => [name, value]) : [];
  });
}
