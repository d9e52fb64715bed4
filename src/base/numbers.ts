export function hex(value: number, digits = 8): string {
  return `0x${(value >>> 0).toString(16).padStart(digits, "0")}`;
}

/** 1234567 → "1,234,567". `toLocaleString` would load its locale data at every start. */
export function grouped(value: number | bigint): string {
  return String(value).replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));
}

export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${grouped(count)} ${count === 1 ? noun : plural}`;
}

export function percent(part: number, whole: number): string {
  if (whole === 0) return "0.0%";
  // A rate that is not quite 100% must not read as 100%.
  const text = ((100 * part) / whole).toFixed(1);
  return text === "100.0" && part < whole ? ">99.9%" : `${text}%`;
}

export function byteSize(bytes: number): string {
  const units = ["bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
  const power = Math.min(units.length - 1, Math.floor(Math.log2(Math.max(bytes, 1)) / 10));
  return `${grouped(Number((bytes / 1024 ** power).toFixed(1)))} ${units[power]}`;
}

/** Reads a whole number in decimal, 0x hex or 0b binary, with the separators that people type. */
export function parseBigInt(text: string): bigint | undefined {
  const trimmed = text.trim().toLowerCase();
  if (/^\d{1,3}(,\d{3})+$/.test(trimmed)) return BigInt(trimmed.replaceAll(",", ""));
  const digits = trimmed.replace(/^0[xb]/.test(trimmed) ? /[\s_]/g : /_/g, "");
  return /^(\d+|0x[\da-f]+|0b[01]+)$/.test(digits) ? BigInt(digits) : undefined;
}

export function parseInteger(text: string): number | undefined {
  const value = parseBigInt(text);
  return value === undefined ? undefined : Number(value);
}
