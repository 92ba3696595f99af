const GOODS = ['Oak planks', 'Brass hinges', 'Sandpaper', 'Linseed oil', 'Delivery'];
const SMALL_PRINT = 'Please quote the number with your transfer. Complaints must reach us within a week. '.repeat(22);

export const SCHEMA = {
  number: 'string',
  vendor: 'string',
  issued: 'date',
  total: 'number',
  lines: [{ description: 'string', amount: 'number' }],
};

export function recordOf(number) {
  const lines = GOODS.map((description, at) => ({ description, amount: 12.5 * (at + 1) + (number % 40) }));
  const issued = new Date(Date.UTC(2026, 0, 1 + (number % 300))).toISOString().slice(0, 10);
  const total = lines.reduce((sum, { amount }) => sum + amount, 0);
  return { number: `INV-${number}`, vendor: `Workshop ${number % 83}`, issued, total, lines };
}

/** An invoice of about 2 KB, as a line of JSONL. */
export function lineOf(number) {
  const { vendor, issued, total, lines } = recordOf(number);
  const rows = lines.map(({ description, amount }) => `${description}: ${amount.toFixed(2)}`);
  const text = [vendor, `INV-${number} of ${issued}`, ...rows, `To pay: ${total.toFixed(2)}`, SMALL_PRINT].join('\n');
  return `${JSON.stringify({ id: `doc-${number}`, text })}\n`;
}

/** Spread evenly from 0.4 to 1.4 times the mean, but for one call in so many that is much slower. */
export function latencyOf(call, mean, slowness = 6, rarity = 50) {
  return mean * (call % rarity === 0 ? slowness : 0.4 + ((call * 37) % 100) / 100);
}
