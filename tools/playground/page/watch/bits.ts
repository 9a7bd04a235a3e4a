// Reading strings of bits. Bit i is bit i % 8 of byte i / 8.

export function bitAt(bytes: Uint8Array, index: number): boolean {
  return (((bytes[index >>> 3] ?? 0) >> (index & 7)) & 1) === 1;
}

/** A field starts with its lowest bit. */
export function valueAt(bytes: Uint8Array, first: number, width: number): bigint {
  let value = 0n;
  for (let bit = first + width - 1; bit >= first; bit--) {
    value = 2n * value + (bitAt(bytes, bit) ? 1n : 0n);
  }
  return value;
}

/** Whether any bit from `first` to just before `end` is 1. */
export function hasOne(bytes: Uint8Array, first: number, end: number): boolean {
  let bit = first;
  while (bit < end) {
    if (bytes[bit >>> 3] === 0) {
      bit += 8 - (bit & 7);
    } else if (bitAt(bytes, bit)) {
      return true;
    } else {
      bit += 1;
    }
  }
  return false;
}
