import { own } from '../../../shared/json/json.ts';
import type { Style } from './style.ts';
import { split } from './values.ts';

const NAMED: Record<string, string> = { white: '#ffffff', black: '#000000' };

/** Whether text has the very colour of what lies behind it. Where that is not known, it has not. */
export function blendsIn(style: Style): boolean {
  const colour = style.get('color');
  if (colour === '') return false;
  for (let outer: Style | undefined = style; outer; outer = outer.parent) {
    if (outer.get('background-image').includes('(')) return false;
    const background = outer.get('background-color');
    if (!/^(?:transparent|none|)$/.test(background)) return hex(split(background)[0]) === hex(colour);
    if (/absolute|fixed|relative/.test(outer.get('position'))) return false;
  }
  return hex(colour) === NAMED.white;
}

function hex(colour = ''): string {
  const channels = /^rgb\((\d+)[ ,]+(\d+)[ ,]+(\d+)\)$/.exec(colour)?.slice(1);
  if (channels) return `#${Buffer.from(channels.map(Number)).toString('hex')}`;
  return own(NAMED, colour) ?? colour.replace(/^#(\w)(\w)(\w)$/, '#$1$1$2$2$3$3');
}
