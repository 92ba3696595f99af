/** A column that a row may take, and what that would gain. */
interface Offer {
  column: number;
  gain: number;
}

interface Column {
  price: number;
  owner: Row | undefined;
}

interface Row {
  offers: { column: Column; gain: number }[];
  taken: Column | undefined;
  /** The gain of the column taken. */
  gain: number;
}

/** A way to reach a column: `row` takes it, after giving up its own as `previous` says. */
interface Step {
  row: Row;
  column: Column;
  gain: number;
  loss: number;
  previous: Step | undefined;
}

/** A search this long is caught in a mass of ties. It then takes the best way found, so that time stays linear. */
const LONGEST_SEARCH = 200;

/**
 * The column of each row, if any, in the one-to-one matching with the greatest total gain. This is the Hungarian
 * method by shortest augmenting paths; it reads only the offers made, so sparse problems are quick.
 */
export function assign(offers: Offer[][]): (number | undefined)[] {
  const columns = new Map<number, Column>();
  const columnAt = (index: number): Column => {
    const column = columns.get(index) ?? { price: 0, owner: undefined };
    columns.set(index, column);
    return column;
  };
  const rows = offers.map((own): Row => {
    const unmatched = { column: { price: 0, owner: undefined }, gain: 0 };
    const real = own.map(({ column, gain }) => ({ column: columnAt(column), gain }));
    return { offers: [...real, unmatched], taken: undefined, gain: 0 };
  });
  for (const row of rows) assignRow(row);
  const indexes = new Map([...columns].map(([index, column]) => [column, index]));
  return rows.map(({ taken }) => taken && indexes.get(taken));
}

/** Gives a row a column, moving others along the chain that loses least. */
function assignRow(added: Row): void {
  const open = new Map<Column, Step>();
  const closed = new Map<Column, number>();
  let step: Step | undefined;
  for (let row: Row | undefined = added; row; row = step?.column.owner) {
    const base = step ? step.loss + row.gain - step.column.price : 0;
    for (const { column, gain } of row.offers) {
      const loss = base - gain + column.price;
      if (closed.has(column) || loss >= (open.get(column)?.loss ?? Infinity)) continue;
      open.set(column, { row, column, gain, loss, previous: step });
    }
    step = cheapest(open.values(), closed.size >= LONGEST_SEARCH);
    if (!step) return;
    open.delete(step.column);
    closed.set(step.column, step.loss);
  }
  for (const [column, loss] of closed) column.price += (step?.loss ?? loss) - loss;
  for (; step; step = step.previous) {
    step.column.owner = step.row;
    step.row.taken = step.column;
    step.row.gain = step.gain;
  }
}

function cheapest(steps: Iterable<Step>, onlyFree: boolean): Step | undefined {
  let best: Step | undefined;
  for (const step of steps) {
    if (onlyFree && step.column.owner) continue;
    if (!best || step.loss < best.loss || (step.loss === best.loss && !step.column.owner && best.column.owner)) {
      best = step;
    }
  }
  return best;
}
