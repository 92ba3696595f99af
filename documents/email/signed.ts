interface Item {
  tag: number;
  content: Buffer;
  children: Item[];
  end: number;
}

const CONSTRUCTED = 0x20;
const OPEN_ENDED = 0x80;
/** From the top: the content, its signed data, the encapsulated content, and its octets. */
const PATH_TO_MESSAGE = [1, 0, 2, 1];
const DEEPEST = 32;

/** The message within S/MIME's signed data (RFC 5652). The signature is not checked. */
export function signedMessageIn(bytes: Buffer): Buffer | undefined {
  try {
    const top = itemAt(bytes, 0, 0);
    if (top.children[0]?.content.toString('hex') !== '2a864886f70d010702') return undefined;
    const message = PATH_TO_MESSAGE.reduce<Item | undefined>((item, index) => item?.children[index], top);
    return message && octetsOf(message);
  } catch {
    return undefined;
  }
}

function octetsOf({ tag, content, children }: Item): Buffer {
  return tag & CONSTRUCTED ? Buffer.concat(children.map(octetsOf)) : content;
}

/** Throws where the bytes end too soon. */
function itemAt(bytes: Buffer, at: number, depth: number): Item {
  if (depth > DEEPEST) throw new RangeError('nested too deep');
  const [tag, size] = [bytes.readUInt8(at), bytes.readUInt8(at + 1)];
  const start = at + 2 + Math.max(0, size - OPEN_ENDED);
  const length = size > OPEN_ENDED ? bytes.readUIntBE(at + 2, size - OPEN_ENDED) : size;
  const children: Item[] = [];
  let next = start;
  while (tag & CONSTRUCTED && (size === OPEN_ENDED ? bytes.readUInt16BE(next) !== 0 : next < start + length)) {
    const child = itemAt(bytes, next, depth + 1);
    children.push(child);
    next = child.end;
  }
  const end = size === OPEN_ENDED ? next + 2 : start + length;
  return { tag, content: bytes.subarray(start, end), children, end };
}
