import { type Command, InvalidArgumentError, Option } from 'commander';

/** What a group of commands declares itself with. Each loads its code only when it runs, which keeps the others quick. */
export interface Usage {
  command(usage: string, summary: string): Command;
  onExit(status: number): void;
}

export function wholeNumber(text: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new InvalidArgumentError('Give a whole number above zero.');
  return Number(text);
}

export function amount(text: string): number {
  const usd = /^\$?(\d+\.?\d*|\.\d+)$/.exec(text)?.[1];
  if (!Number(usd)) throw new InvalidArgumentError('Give an amount above zero, such as 2.50.');
  return Number(usd);
}

export function port(text: string): number {
  if (!/^\d{1,5}$/.test(text) || Number(text) > 65_535) throw new InvalidArgumentError('Give a port from 0 to 65535.');
  return Number(text);
}

export function budgetPerOption(): Option {
  return new Option('--budget-per <period>', 'the budget is for all that the pipeline spends in one').choices([
    'day',
    'month',
  ]);
}

/** For a flag that can be given several times. */
export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}
