// A link holds the whole work after its #, which a browser never sends to the server:
// #v1=DATA&tab=Watch, where DATA is the work's JSON, compressed by zlib, in base64url.
import { type TabName, tabNamed } from '../ui/tabs';
import type { Work } from '../work/work';
import { damaged, decodeWork, encodeWork, MOST_BYTES } from './format';

export interface Linked {
  work: Work;
  tab: TabName;
}

export async function writeFragment({ work, tab }: Linked): Promise<string> {
  const json = new Blob([encodeWork(work)]);
  if (json.size > MOST_BYTES) {
    throw tooLarge();
  }
  const packed = json.stream().pipeThrough(new CompressionStream('deflate'));
  const bytes = new Uint8Array(await new Response(packed).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));
  return `#v1=${base64.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '')}&tab=${tab}`;
}

/** It throws an error whose message can follow "because". */
export async function readFragment(fragment: string): Promise<Linked> {
  const parts = new URLSearchParams(fragment.slice(1));
  const data = parts.get('v1');
  if (data === null) {
    const isLater = /^#v\d+=/.test(fragment);
    throw isLater ? new Error('it was made by a later version of the playground') : damaged();
  }
  const json = await unpack(data).catch(() => Promise.reject(damaged()));
  if (json === null) {
    throw tooLarge();
  }
  return { work: decodeWork(json), tab: tabNamed(parts.get('tab')) };
}

function tooLarge(): Error {
  return new Error(`it holds more than ${MOST_BYTES / 2 ** 20} MiB`);
}

/** A short link can unpack to gigabytes, so this gives null as soon as it passes the limit. */
async function unpack(data: string): Promise<string | null> {
  const binary = atob(data.replaceAll('-', '+').replaceAll('_', '/'));
  const packed = new Blob([Uint8Array.from(binary, (character) => character.charCodeAt(0))]);
  const reader = packed.stream().pipeThrough(new DecompressionStream('deflate')).getReader();
  const chunks: BlobPart[] = [];
  let size = 0;
  for (let read = await reader.read(); !read.done; read = await reader.read()) {
    size += read.value.length;
    if (size > MOST_BYTES) {
      await reader.cancel();
      return null;
    }
    chunks.push(read.value);
  }
  return new Blob(chunks).text();
}
