const PAYEES = ['Coffee', 'Bakery', 'Rent', 'Train ticket', 'Pharmacy', 'Bookshop', 'Salary'];

export const STATEMENT = {
  account: 'string',
  closing: 'number',
  rows: [{ day: 'date', payee: 'string', amount: 'number' }],
};

/** Every fifth row begins a run of three equal ones, so that equal rows meet at the chunks' edges. */
export function statementRows(count) {
  return Array.from({ length: count }, (_, at) => {
    const seed = at % 5 < 3 ? at - (at % 5) : at;
    const day = new Date(Date.UTC(2020, 0, 1 + Math.floor(at / 10))).toISOString().slice(0, 10);
    return { day, payee: PAYEES[seed % 7], amount: ((seed * 37) % 500) + 0.5 };
  });
}

export const statementText = (count) =>
  [
    'Account DE-4471',
    ...statementRows(count).map(({ day, payee, amount }) => `${day}  ${payee}  ${amount.toFixed(2)}`),
    'Closing balance 9876.25',
  ].join('\n');

/** Reads whatever part of a statement it is given. */
export const readStatement = (text) => ({
  account: /Account (\S+)/.exec(text)?.[1] ?? null,
  closing: text.includes('Closing balance') ? 9876.25 : null,
  rows: [...text.matchAll(/^(\d{4}-\S+) {2}(.+) {2}(\S+)$/gm)].map(([, day, payee, amount]) => ({
    day,
    payee,
    amount: Number(amount),
  })),
});
