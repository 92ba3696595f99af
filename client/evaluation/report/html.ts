/** Text that is markup already. Only `html` makes it, so anything else is escaped. */
class Markup {
  constructor(readonly text: string) {}
}

export type { Markup };
export type Content = Markup | string | number | false | null | undefined | readonly Content[];

export function html(literal: TemplateStringsArray, ...contents: Content[]): Markup {
  return new Markup(literal.map((part, index) => part.replace(/\n\s+/g, '\n') + textOf(contents[index])).join(''));
}

function textOf(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (typeof content === 'number') return String(Math.round(content * 100) / 100);
  if (typeof content === 'string') return content.replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
  return content ? content.map(textOf).join('') : '';
}
