const LONGEST_KEPT = 200;

/** Computes once per object, for as long as that object lives. */
export function cached<Key extends object, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const values = new WeakMap<Key, Value>();
  return (key) => {
    const known = values.get(key);
    if (known !== undefined) return known;
    const value = compute(key);
    values.set(key, value);
    return value;
  };
}

/** Computes once per text, and starts afresh after so many. For work on short texts that mostly repeat. */
export function cachedByText<Value>(compute: (text: string) => Value, most = 10_000): (text: string) => Value {
  const values = new Map<string, Value>();
  return (text) => {
    const known = values.get(text);
    if (known !== undefined) return known;
    const value = compute(text);
    if (values.size >= most) values.clear();
    if (text.length <= LONGEST_KEPT) values.set(text, value);
    return value;
  };
}
