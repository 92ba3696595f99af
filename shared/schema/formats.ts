import { z } from 'zod';

interface Format {
  /** Completes "expected ...". */
  wanted: string;
  holds(text: string): boolean;
}

const DATE = /^(\d{4})-(\d\d)-(\d\d)$/;
// The zone may be missing: documents seldom state one, and insisting would make the model invent it.
const TIME = /^(?:[01]\d|2[0-3]):[0-5]\d(?::(?:[0-5]\d(?:\.\d{1,18})?|60))?(?:Z|[+-](?:0\d|1[0-5])(?::?[0-5]\d)?)?$/i;

function isDate(text: string): boolean {
  const [, year = 0, month = 0, day = 0] = DATE.exec(text)?.map(Number) ?? [];
  const isLeap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  const days = [31, isLeap ? 29 : 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month - 1] ?? 0;
  return year > 0 && day > 0 && day <= days;
}

function isDateTime(text: string): boolean {
  return isDate(text.slice(0, 10)) && /[T ]/i.test(text.charAt(10)) && TIME.test(text.slice(11));
}

function byZod(wanted: string, type: z.ZodType): Format {
  return { wanted, holds: (text) => type.safeParse(text).success };
}

/** The formats that are checked. Any other is only told to the model. */
export const FORMATS: Readonly<Record<string, Format>> = {
  date: { wanted: 'a real date as YYYY-MM-DD', holds: isDate },
  'date-time': { wanted: 'a real date and time as YYYY-MM-DDThh:mm:ss', holds: isDateTime },
  time: { wanted: 'a time as hh:mm:ss', holds: (text) => TIME.test(text) },
  duration: byZod('an ISO 8601 duration', z.iso.duration()),
  email: byZod('an email address', z.email({ pattern: z.regexes.unicodeEmail })),
  hostname: byZod('a host name', z.hostname()),
  ipv4: byZod('an IPv4 address', z.ipv4()),
  ipv6: byZod('an IPv6 address', z.ipv6()),
  uuid: byZod('a UUID', z.guid()),
  uri: { wanted: 'an absolute URI', holds: (text) => URL.canParse(text) },
};
