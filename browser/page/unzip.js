// Reads a zip file: one that zip.js wrote, or one that Windows, macOS or another program packed.

import { crc32 } from "./zip.js";

const [END, END_64, ENTRY] = [0x06054b50, 0x06064b50, 0x02014b50];
const [ENCRYPTED, UTF8_NAMES] = [0x1, 0x800];
const [STORED, DEFLATED] = [0, 8];
const [LARGE_NUMBERS, UNICODE_NAME] = [0x0001, 0x7075]; // Two of an entry's extra fields.
// A zip does not say in which code page its names are. This is that of Windows in western Europe,
// from 128 on, whose accented letters are also those of the American one.
const CODE_PAGE =
  "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐" +
  "└┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\xad±‗¾¶§÷¸°¨·¹³²■\xa0";
const DAMAGED = "It is damaged, or was cut off. Copy or download it again.";

/** macOS writes UTF-8 without saying so. */
function nameIn(bytes) {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return Array.from(bytes, (byte) => CODE_PAGE[byte - 128] ?? String.fromCharCode(byte)).join("");
  }
}

function* listed(bytes) {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const [short, long] = [(at) => view.getUint16(at, true), (at) => view.getUint32(at, true)];
  const huge = (at) => Number(view.getBigUint64(at, true));
  // The last one, and no other: a zip that was cut off may hold a whole zip among its files.
  let end = bytes.length - 22;
  while (long(end) !== END) end--;
  let [count, length, at] = [short(end + 10), long(end + 12), long(end + 16)];
  if (end >= 76 && long(end - 76) === END_64) {
    end -= 76;
    [count, length, at] = [huge(end + 32), huge(end + 40), huge(end + 48)];
  }
  if (at + length !== end) throw new RangeError();
  while (count--) {
    if (long(at) !== ENTRY) throw new RangeError();
    const extra = at + 46 + short(at + 28);
    const comment = extra + short(at + 30);
    let name = bytes.subarray(at + 46, extra);
    let numbers = [long(at + 24), long(at + 20), long(at + 42)];
    for (let field = extra; field + 4 <= comment; field += 4 + short(field + 2)) {
      let next = field - 4;
      if (short(field) === LARGE_NUMBERS)
        numbers = numbers.map((number) => (number === 0xffffffff ? huge((next += 8)) : number));
      if (short(field) === UNICODE_NAME)
        name = bytes.subarray(field + 9, field + 4 + short(field + 2));
    }
    const [, packedSize, header] = numbers;
    const start = header + 30 + short(header + 26) + short(header + 28);
    const [flags, method] = [short(at + 8), short(at + 10)];
    yield {
      name: nameIn(name),
      packed: bytes.subarray(start, start + packedSize),
      sum: long(at + 16),
      flags,
      method,
      isOurs: flags === UTF8_NAMES && method === STORED && !long(at + 38), // It has no attributes.
    };
    at = comment + short(at + 32);
  }
}

/** Each entry has a `name`, and `isOurs` if it is as zip.js writes them in every release. */
export function entriesOf(bytes) {
  try {
    return [...listed(bytes)];
  } catch {
    throw new Error(DAMAGED);
  }
}

/** An entry's bytes, checked. */
export async function contentOf({ packed, sum, flags, method }) {
  if (flags & ENCRYPTED) throw new Error("It has a password. Pack it again without one.");
  if (method !== STORED && method !== DEFLATED)
    throw new Error(
      "Its compression is unusual. Unpack it on your computer, and upload its files.",
    );
  const inflated = async () => {
    const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate-raw"));
    return new Uint8Array(await new Response(stream).arrayBuffer());
  };
  const bytes = method === STORED || !packed.length ? packed : await inflated().catch(() => null);
  if (!bytes || crc32(bytes) !== sum) throw new Error(DAMAGED);
  return bytes;
}
