import { ExactNumber, type Json } from '../json/json.ts';
import { canonicalDecimal } from '../json/numbers.ts';
import { decimalOf } from '../schema/decimals.ts';

/** Tells whether two texts say the same. Undefined if they are not both of its kind. */
type Comparison = (given: string, stored: string) => boolean | undefined;

const MOMENT = /^(\d{4}-\d\d-\d\d)?[T ]?(?:(\d\d:\d\d)(:\d\d)?(?:\.(\d+))?)?(Z|[+-]\d\d(?::?\d\d){0,2})?$/i;
const ISO_DURATION = /^P(?=.)((?:-?[\d.,]+[YMWD])*)(?:T((?:-?[\d.,]+[HMS])+))?$/i;
const POSTGRES_DURATION = /^(?=.)((?:[+-]?\d+ (?:year|mon|day)s? ?)*)(?:([+-]?)(\d+):(\d\d):([\d.]+))?$/;
const DAY = 86_400;
/** In seconds, as Postgres compares intervals. */
const DATE_UNITS: Record<string, number> = { y: 360 * DAY, m: 30 * DAY, w: 7 * DAY, d: DAY };
const TIME_UNITS: Record<string, number> = { h: 3600, m: 60, s: 1 };

/**
 * Whether a column holds another value than it was given, and not just another spelling of it. It goes by the values'
 * forms and not by the column's type, so it also serves domains.
 * @param given a query's parameter.
 * @param stored as `to_json` gives it.
 */
export function isAltered(given: unknown, stored: Json | undefined): boolean {
  if (given === stored || given === null || given === undefined || stored === null) return false;
  if (Array.isArray(given) && Array.isArray(stored)) return given.some((item, at) => isAltered(item, stored[at]));
  if (typeof given === 'object' && !(given instanceof ExactNumber)) return false;
  const text = String(given);
  if (typeof stored === 'number' || stored instanceof ExactNumber) return sameNumber(text, String(stored)) === false;
  // The blanks that `char` adds or drops mean nothing there.
  if (typeof stored !== 'string' || text.trimEnd() === stored.trimEnd()) return false;
  for (const isSame of [sameMoment, sameDuration, sameAmount]) {
    const verdict = isSame(text, stored);
    if (verdict !== undefined) return !verdict;
  }
  return text.startsWith(stored);
}

const sameNumber: Comparison = (given, stored) => {
  const number = canonicalDecimal(given);
  return number === undefined ? undefined : number === canonicalDecimal(stored);
};

/** `money` is written as the database's locale has it, where the last mark may start the fraction or group digits. */
const sameAmount: Comparison = (given, stored) => {
  if (canonicalDecimal(given) === undefined || !/\d/.test(stored) || stored.includes(':')) return undefined;
  const groups = stored.match(/\d+/g) ?? [];
  const last = groups.length > 1 ? (groups.at(-1)?.length ?? 0) : 0;
  const { digits, exponent } = decimalOf(given);
  return (last === 3 ? [0, 3] : [last]).some((decimals) =>
    sameNumber(`${digits.replace('-', '')}e${exponent}`, `${BigInt(groups.join(''))}e${-decimals}`),
  );
};

/** A value without a zone is read in the column's. A column without one is taken to hold UTC. */
const sameMoment: Comparison = (given, stored) => {
  const [ours, theirs] = [momentIn(given), momentIn(stored)];
  if (!ours || !theirs) return undefined;
  const shift = ours.offset === undefined ? 0 : ours.offset - (theirs.offset ?? 0);
  return ours.seconds - shift === theirs.seconds && ours.fraction === theirs.fraction;
};

function momentIn(text: string): { seconds: number; fraction: string; offset: number | undefined } | undefined {
  const [, day, time, second = '', fraction = '', zone] = MOMENT.exec(text) ?? [];
  if (!day && !time) return undefined;
  const sum = (clock: string): number =>
    (clock.match(/\d\d/g) ?? []).reduce((total, part, at) => total + Number(part) * 60 ** (2 - at), 0);
  return {
    seconds: (day ? Date.parse(day) / 1000 : 0) + sum(`${time ?? ''}${second}`),
    fraction: fraction.replace(/0+$/, ''),
    offset: zone === undefined ? undefined : sum(zone) * (zone.startsWith('-') ? -1 : 1),
  };
}

const sameDuration: Comparison = (given, stored) => {
  const [ours, theirs] = [secondsIn(given), secondsIn(stored)];
  if (ours === undefined || theirs === undefined) return undefined;
  return Math.abs(ours - theirs) <= Math.abs(ours) * 4 * Number.EPSILON;
};

function secondsIn(text: string): number | undefined {
  const sum = (parts: string, units: Record<string, number>): number =>
    [...parts.toLowerCase().matchAll(/(-?[\d.,]+) ?([a-z])/g)].reduce(
      (total, [, count = '', unit = '']) => total + Number(count.replace(',', '.')) * (units[unit] ?? 0),
      0,
    );
  const [iso, date = '', time = ''] = ISO_DURATION.exec(text) ?? [];
  if (iso) return sum(date, DATE_UNITS) + sum(time, TIME_UNITS);
  const [own, days = '', sign, hours = 0, minutes = 0, seconds = 0] = POSTGRES_DURATION.exec(text) ?? [];
  if (!own) return undefined;
  return sum(days, DATE_UNITS) + sum(`${hours}h${minutes}m${seconds}s`, TIME_UNITS) * (sign === '-' ? -1 : 1);
}
