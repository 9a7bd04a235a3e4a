// Numbers and errors, as the commands would write them.
import type { Integer } from '../../engine/protocol';

const GROUPED = new Intl.NumberFormat('en');

export function grouped(value: Integer | bigint): string {
  return GROUPED.format(typeof value === 'string' ? BigInt(value) : value);
}

export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
