// Writes a zip file, with no compression.

const TABLE = Uint32Array.from({ length: 256 }, (_, value) => {
  for (let bit = 0; bit < 8; bit++) value = (value >>> 1) ^ (value & 1 ? 0xedb88320 : 0);
  return value;
});

export function crc32(bytes) {
  let sum = -1;
  for (let at = 0; at < bytes.length; at++) sum = TABLE[(sum ^ bytes[at]) & 255] ^ (sum >>> 8);
  return ~sum >>> 0;
}

const short = (value) => [value & 255, (value >>> 8) & 255];
const long = (value) => [...short(value), ...short(value >>> 16)];
const zeros = (count) => Array(count).fill(0);
const [VERSION, UTF8_NAMES] = [short(20), short(0x800)];

/** `files` have a `path`, `bytes` and a `date`. Returns a blob. */
export function zip(files) {
  const [parts, directory] = [[], []];
  let offset = 0;
  for (const { path, bytes, date } of files) {
    const name = new TextEncoder().encode(path);
    const time = (date.getHours() << 11) | (date.getMinutes() << 5) | (date.getSeconds() >> 1);
    const day =
      (Math.max(date.getFullYear() - 1980, 0) << 9) | ((date.getMonth() + 1) << 5) | date.getDate();
    const sizes = [
      ...long(crc32(bytes)),
      ...long(bytes.length),
      ...long(bytes.length),
      ...short(name.length),
    ];
    const about = [...VERSION, ...UTF8_NAMES, ...zeros(2), ...short(time), ...short(day), ...sizes];
    const header = Uint8Array.from([...long(0x04034b50), ...about, ...zeros(2), ...name]);
    directory.push(
      Uint8Array.from([
        ...long(0x02014b50),
        ...VERSION,
        ...about,
        ...zeros(12),
        ...long(offset),
        ...name,
      ]),
    );
    parts.push(header, bytes);
    offset += header.length + bytes.length;
  }
  const [count, size] = [short(files.length), long(new Blob(directory).size)];
  const end = [
    ...long(0x06054b50),
    ...zeros(4),
    ...count,
    ...count,
    ...size,
    ...long(offset),
    ...zeros(2),
  ];
  return new Blob([...parts, ...directory, Uint8Array.from(end)], { type: "application/zip" });
}
