/**
 * What the browser keeps for the page. Every view keeps its things here, so all behave alike: each change is stored
 * at once, tabs follow each other, and whatever cannot be stored stays in memory and has a warning.
 * docs/formats.md lists the keys.
 */
import * as v from "valibot";
import { byteSize } from "../../base/numbers.js";

export interface Format<T> {
  write(value: T): string;
  /** Throws if it cannot. */
  read(text: string): T;
}

export const PLAIN_TEXT: Format<string> = { write: (text) => text, read: (text) => text };

/** The JSON `{ version: 1, KEY: value }`. */
export function versioned<T>(key: string, schema: v.GenericSchema<unknown, T>): Format<T> {
  return {
    write: (value) => JSON.stringify({ version: 1, [key]: value }),
    read(text) {
      const record = v.parse(v.looseObject({ version: v.literal(1) }), JSON.parse(text));
      return v.parse(schema, record[key]);
    },
  };
}

interface Kind<T> {
  /** The start of each one's key. Its name is the rest. */
  readonly prefix: string;
  readonly format: Format<T>;
  /** What a warning calls one. Without this there is no warning, since no work would be lost. */
  subject?(name: string): string;
  /** In characters, as stored. The browser has a limit of its own, on all things together. */
  readonly maxLength?: number;
  /** Each tab has its own, until it is closed. */
  readonly isPerTab?: boolean;
}

interface Entry<T> {
  readonly value: T | undefined;
  /** As the browser has it. Null if it has none, and undefined if it would not take this value. */
  readonly text: string | null | undefined;
}

interface Warning {
  readonly subject: string;
  /** It follows the subject in a sentence, and suits several subjects as well as one. */
  readonly trouble: string;
}

const kinds: Pick<Kept<unknown>, "dropOutdated" | "storeRefused">[] = [];
const listeners = new Set<() => void>();
const warningsByKey = new Map<string, Warning>();

/** Things of one kind, each under a name. A kind that has only one thing needs no name. */
export class Kept<T> {
  private readonly entries = new Map<string, Entry<T>>();

  constructor(private readonly kind: Kind<T>) {
    kinds.push(this);
  }

  names(): string[] {
    const { prefix } = this.kind;
    const keys = this.attempt((storage) => Object.keys(storage)) ?? [];
    const stored = keys.filter((key) => key.startsWith(prefix)).map((key) => key.slice(prefix.length));
    return [...new Set([...stored, ...this.refused().keys()])].sort();
  }

  /** Gives the very same object until the thing changes. */
  get(name = ""): T | undefined {
    const entry = this.entries.get(name) ?? this.read(name);
    this.entries.set(name, entry);
    return entry.value;
  }

  set(value: T, name = ""): void {
    this.store(value, name);
    announce();
  }

  forget(name = ""): void {
    const key = this.kind.prefix + name;
    this.attempt((storage) => storage.removeItem(key));
    this.entries.delete(name);
    warningsByKey.delete(key);
    for (const kind of kinds) kind.storeRefused();
    announce();
  }

  /** Whatever another tab has changed will be read again. */
  dropOutdated(): void {
    for (const [name, { text }] of this.entries)
      if (text !== undefined && text !== this.storedText(name)) this.entries.delete(name);
  }

  /** There may be room now. */
  storeRefused(): void {
    for (const [name, value] of this.refused()) this.store(value, name);
  }

  private refused(): Map<string, T> {
    const values = new Map<string, T>();
    for (const [name, { value, text }] of this.entries)
      if (text === undefined && value !== undefined) values.set(name, value);
    return values;
  }

  private store(value: T, name: string): void {
    const text = this.kind.format.write(value);
    const refusal = this.write(text, name);
    this.entries.set(name, { value, text: refusal ? undefined : text });
    if (refusal) this.warn(name, `would be lost at a reload, since ${refusal}`);
    else warningsByKey.delete(this.kind.prefix + name);
  }

  /** Gives the reason if it could not. */
  private write(text: string, name: string): string | undefined {
    const { prefix, maxLength = Infinity } = this.kind;
    if (text.length > maxLength) return `the page keeps no more than ${byteSize(maxLength)} of that`;
    try {
      this.storage.setItem(prefix + name, text);
      return undefined;
    } catch (error) {
      const isFull = error instanceof DOMException && error.name === "QuotaExceededError";
      return isFull
        ? "this browser's storage is full. Download your work, or delete a saved program to make room"
        : "this browser will not store anything for the page. Download your work to keep it";
    }
  }

  private read(name: string): Entry<T> {
    const text = this.storedText(name);
    try {
      return { value: text === null ? undefined : this.kind.format.read(text), text };
    } catch {
      this.setAside(text ?? "", name);
      return { value: undefined, text: this.storedText(name) };
    }
  }

  /** What cannot be read goes under another key, and is not thrown away. */
  private setAside(text: string, name: string): void {
    const key = this.kind.prefix + name;
    this.attempt((storage) => {
      storage.setItem(key.replace(/^pagewalk\.(work\.)?/, "pagewalk.unreadable."), text);
      storage.removeItem(key);
    });
    this.warn(name, "could not be read, and had to be set aside in this browser's storage");
    // The listeners will read it too, so this reading has to end first.
    queueMicrotask(announce);
  }

  private warn(name: string, trouble: string): void {
    const { prefix, subject } = this.kind;
    if (subject) warningsByKey.set(prefix + name, { subject: subject(name), trouble });
  }

  private storedText(name: string): string | null {
    return this.attempt((storage) => storage.getItem(this.kind.prefix + name)) ?? null;
  }

  private get storage(): Storage {
    return this.kind.isPerTab ? sessionStorage : localStorage;
  }

  /** Storage may be forbidden altogether, and even to name it then throws. */
  private attempt<Result>(action: (storage: Storage) => Result): Result | undefined {
    try {
      return action(this.storage);
    } catch {
      return undefined;
    }
  }
}

/** Names all that is not safe in the browser. It is empty if all is well. */
export function storageWarning(): string {
  const subjectsByTrouble = new Map<string, Set<string>>();
  for (const { subject, trouble } of warningsByKey.values())
    subjectsByTrouble.set(trouble, new Set(subjectsByTrouble.get(trouble)).add(subject));
  const sentences = Array.from(subjectsByTrouble, ([trouble, subjects]) => {
    const list = new Intl.ListFormat("en-GB").format(subjects);
    return `${list.charAt(0).toUpperCase()}${list.slice(1)} ${trouble}.`;
  });
  return sentences.join(" ");
}

/** Hears of every change, in this tab or another. Returns the way to stop. */
export function listenToKept(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

function announce(): void {
  for (const listener of listeners) listener();
}

/** To be called once, as the page starts. */
export function followOtherTabs(): void {
  // A page that Back brings out of the browser's cache has heard nothing while it was there.
  for (const type of ["storage", "pageshow"])
    addEventListener(type, () => {
      for (const kind of kinds) kind.dropOutdated();
      announce();
    });
}
