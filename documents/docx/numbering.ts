import { attribute, child, type Element, type Node, outermost } from '../markup.ts';
import { indexed, isOn, setting } from '../office/properties.ts';
import { spelled } from './number-formats.ts';
import { charactersIn } from './runs.ts';
import { nearest, type Styles } from './styles.ts';

const LEVELS = 9;
const LONGEST_LABEL = 255;

interface Level {
  format: string;
  /** Such as `%1.%2`, or a bullet. */
  text: string;
  start: number;
  /** Its list starts it anew, and has yet to. */
  startsAnew: boolean;
  /** It starts again after a paragraph of one of so many levels from the top. */
  restartsAfter: number;
  isLegal: boolean;
  isHidden: boolean;
  style?: string;
}

interface List {
  levels: Level[];
  /** Lists of one kind count together. */
  counts: (number | undefined)[];
}

/** Word stores no "3.2" before a clause, but the rules by which to count it. */
export class Numbering {
  private readonly lists = new Map<string | undefined, List>();
  private readonly meaningfulBullet: RegExp;

  constructor(
    part: Node[],
    private readonly styles: Styles,
  ) {
    const [lists, kinds] = [indexed(part, 'num', 'numId'), indexed(part, 'abstractNum', 'abstractNumId')];
    const shared = new Map(
      [...kinds].map(([id, kind]) => {
        const [levels, link] = [indexed(kind.children, 'lvl', 'ilvl'), setting(kind, 'numStyleLink')];
        return [id, { levels, link, counts: [] }];
      }),
    );
    const kindOf = (listId: string | undefined) => shared.get(setting(lists.get(listId), 'abstractNumId'));
    // Word leaves out a start of 0. A program that states no start anywhere means 1.
    const usualStart = outermost(part, 'start').length > 0 ? 0 : 1;
    for (const [id, list] of lists) {
      const kind = kindOf(membership(styles.named(kindOf(id)?.link), undefined, 'numId')) ?? kindOf(id);
      if (!kind) continue;
      const overrides = indexed(list.children, 'lvlOverride', 'ilvl');
      const levels = Array.from({ length: LEVELS }, (_, depth) =>
        this.levelOf(kind.levels.get(`${depth}`), overrides.get(`${depth}`), usualStart),
      );
      this.lists.set(id, { levels, counts: kind.counts });
    }
    // A tick is an ornament, unless it has an opposite.
    const hasBoxes = [...this.lists.values()].some(({ levels }) => /^[☐☒✗]$/.test(levels[0]?.text ?? ''));
    this.meaningfulBullet = hasBoxes ? /^[☐☒☑✗✘✓✔]$/ : /^[☐☒☑✗✘]$/;
  }

  /** Counts the paragraph that has these properties. */
  labelOf(properties: Element | undefined, onUnknownFormat: () => void): string {
    const styles = this.styles.ofParagraph(properties);
    const list = this.lists.get(membership(styles, properties, 'numId'));
    if (!list) return '';
    const { levels, counts } = list;
    const linked = styles
      .map((style) => levels.findIndex((level) => level.style === attribute(style, 'styleId')))
      .find((index) => index >= 0);
    const stated = membership([], properties, 'ilvl') ?? linked ?? membership(styles, undefined, 'ilvl');
    const depth = Math.min(Number(stated) || 0, LEVELS - 1);
    const level = levels[depth];
    if (!level) return '';
    count(list, depth);
    if (level.isHidden) return '';
    if (level.format === 'bullet') {
      return `${'  '.repeat(depth)}${this.meaningfulBullet.test(level.text) ? level.text : '-'} `;
    }
    const label = level.text.replace(/%([1-9])/g, (_, place: string) => {
      const { format = 'decimal', start = 1 } = levels[Number(place) - 1] ?? {};
      const number = counts[Number(place) - 1] ?? start;
      const text = spelled(number, level.isLegal && format !== 'decimalZero' ? 'decimal' : format);
      if (text === undefined) onUnknownFormat();
      return text ?? String(number);
    });
    return label && `${label} `;
  }

  private levelOf(base: Element | undefined, override: Element | undefined, usualStart: number): Level {
    const level = child(override, 'lvl') ?? base;
    const [format] = outermost(level?.children, 'numFmt');
    const look = this.styles.lookOf(child(level, 'rPr'), []);
    const newStart = setting(override, 'startOverride');
    return {
      format: attribute(format, 'format') ?? attribute(format, 'val') ?? 'decimal',
      text: (setting(level, 'lvlText') ?? '')
        .slice(0, LONGEST_LABEL)
        .replace(/(%\d)|[^%]+/g, (piece, number) => number ?? charactersIn(look.fonts, piece)),
      start: Math.trunc(Number(newStart ?? setting(level, 'start') ?? setting(base, 'start') ?? usualStart)) || 0,
      startsAnew: newStart !== undefined,
      restartsAfter: Number(setting(level, 'lvlRestart') ?? LEVELS),
      isLegal: isOn(child(level, 'isLgl')),
      isHidden: look.isHidden,
      style: setting(level, 'pStyle'),
    };
  }
}

function count({ levels, counts }: List, depth: number): void {
  for (const [at, level] of levels.entries()) {
    const before = counts[at];
    if (at < depth) counts[at] = before ?? level.start;
    else if (at > depth) counts[at] = depth < level.restartsAfter ? undefined : before;
    else {
      counts[at] = level.startsAnew || before === undefined ? level.start : before + 1;
      level.startsAnew = false;
    }
  }
}

function membership(styles: Element[], own: Element | undefined, name: string): string | undefined {
  const layers = [own, ...styles.map((style) => child(style, 'pPr'))].map((layer) => child(layer, 'numPr'));
  return attribute(nearest(layers, name), 'val');
}
