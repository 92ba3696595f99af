const CENTS = new Intl.NumberFormat('en-US', { style: 'currency', currency: 'USD' });
const SMALL = new Intl.NumberFormat('en-US', { style: 'currency', currency: 'USD', maximumSignificantDigits: 3 });

export function dollars(amount: number | null): string {
  if (amount === null) return 'unknown';
  return (amount > 0 && amount < 0.1 ? SMALL : CENTS).format(amount);
}
