import { type Declaration, inlineDeclarations, longhands } from './declarations.ts';
import { byStrength, type Rule } from './rules.ts';
import { BASE_FONT_SIZE, pixels } from './values.ts';

const INHERITED = ['visibility', 'color', 'font-family', 'white-space', 'list-style-type', 'direction'];
/** Variables that refer to each other may never end, or double at each step. */
const MOST = { variableDepth: 8, valueLength: 10_000 };

/** What the cascade leaves of the properties that matter. Elements that are styled alike share one. */
export class Style {
  readonly fontSize: number;
  readonly isStruck: boolean;
  private readonly values = new Map<string, string | undefined>();
  private readonly variables = new Map<string, string>();
  private readonly children = new Map<string, Style>();

  /** @param declarations the weakest first. */
  constructor(
    readonly parent?: Style,
    defaults: Declaration[] = [],
    declarations: Declaration[] = [],
  ) {
    for (const property of INHERITED) this.values.set(property, parent?.get(property));
    for (const { property, value } of declarations) if (property.startsWith('--')) this.variables.set(property, value);
    for (const declared of defaults) this.set(declared, this.values);
    const reverted = new Map(this.values);
    for (const declared of declarations) if (!declared.property.startsWith('--')) this.set(declared, reverted);
    this.fontSize = fontSizeOf(this.get('font-size'), parent?.fontSize ?? BASE_FONT_SIZE);
    const isInFlow = !this.isOutOfFlow && !this.get('display').startsWith('inline-');
    this.isStruck = this.get('text-decoration').includes('line-through') || (isInFlow && Boolean(parent?.isStruck));
  }

  /** '' when nothing sets it. */
  get(property: string): string {
    return this.values.get(property) ?? '';
  }

  /** In pixels, or NaN. */
  length(property: string): number {
    return pixels(this.values.get(property), this.fontSize);
  }

  get isOutOfFlow(): boolean {
    return /absolute|fixed/.test(this.get('position')) || /left|right|inline/.test(this.get('float'));
  }

  /** That of the box which arranges this one. */
  get container(): Style | undefined {
    return this.parent?.get('display') === 'contents' ? this.parent.container : this.parent;
  }

  /** That of a child, or of a pseudo-element. */
  within(defaults: string, rules: Rule[], inline = ''): Style {
    const key = `${defaults}|${rules.map(({ order }) => order)}|${inline}`;
    const style = this.children.get(key) ?? new Style(this, inlineDeclarations(defaults), cascaded(rules, inline));
    this.children.set(key, style);
    return style;
  }

  private set({ property, value }: Declaration, reverted: Style['values']): void {
    for (const [name, own = ''] of Object.entries(longhands(property, this.substituted(value) || 'unset'))) {
      const inherits = own === 'inherit' || (own === 'unset' && INHERITED.includes(name));
      if (name === 'font-size' && /^(?:inherit|unset)$/.test(own)) this.values.delete(name);
      else if (inherits) this.values.set(name, this.parent?.get(name));
      else if (own.startsWith('revert')) this.values.set(name, reverted.get(name));
      else this.values.set(name, own === 'unset' || (own === 'initial' && name !== 'font-size') ? '' : own);
    }
  }

  private substituted(written: string): string {
    let value = written;
    for (let depth = 0; depth < MOST.variableDepth && value.includes('var('); depth++) {
      if (value.length > MOST.valueLength) return '';
      value = value.replace(
        /var\(\s*(--[\w-]+)\s*(?:,((?:[^()]|\([^()]*\))*))?\)/g,
        (_, name: string, fallback = '') => this.variable(name)?.slice(0, MOST.valueLength) ?? fallback,
      );
    }
    return value.trim();
  }

  private variable(name: string): string | undefined {
    return this.variables.get(name) ?? this.parent?.variable(name);
  }
}

function cascaded(rules: Rule[], inline: string): Declaration[] {
  const own = inlineDeclarations(inline);
  return [false, true].flatMap((isImportant) =>
    rules
      .toSorted((one, other) => byStrength(one, other, isImportant))
      .flatMap(({ declarations }) => declarations)
      .concat(own)
      .filter((declared) => declared.isImportant === isImportant),
  );
}

function fontSizeOf(value: string, outer: number): number {
  if (value === '') return outer;
  if (value === 'smaller' || value === 'larger') return outer * (value === 'larger' ? 1.2 : 0.83);
  const size = pixels(value, outer, outer);
  return size >= 0 ? size : BASE_FONT_SIZE * (value.endsWith('small') ? 0.75 : 1);
}
