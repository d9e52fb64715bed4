/** An object that knows better than a field-by-field copy what its state is. */
interface SavesItself {
  save(): unknown;
  restore(saved: unknown): void;
}

/** What keeping one object, and each of its fields, is reckoned to cost. */
const OBJECT_BYTES = 120;
const FIELD_BYTES = 16;

/**
 * The state of every object that can be reached from a root. `restore` puts it back in place, so
 * references between the objects stay good. A frozen object is taken never to change, and is not
 * entered. Closures and `#private` fields cannot be seen. So the linter refuses `#private`, and
 * `test/system/hidden-state.test.js` fails if a run changes anything in a closure or a frozen object.
 */
export class Snapshot {
  /** A rough size, which leaves out what objects saved by themselves. */
  bytes = 0;
  private readonly restorers: (() => void)[] = [];

  constructor(root: object) {
    // A Set visits what is added while it is being walked, so no recursion is needed.
    const reached = new Set([root]);
    for (const object of reached) {
      const children = this.capture(object);
      this.bytes += OBJECT_BYTES + FIELD_BYTES * children.length;
      for (const child of children) {
        if (typeof child === "object" && child !== null && !Object.isFrozen(child)) reached.add(child);
      }
    }
  }

  restore(): void {
    for (const restore of this.restorers) restore();
  }

  private capture(object: object): readonly unknown[] {
    if (savesItself(object)) {
      const saved = object.save();
      this.restorers.push(() => object.restore(saved));
      return [];
    }
    if (ArrayBuffer.isView(object)) {
      const live = new Uint8Array(object.buffer, object.byteOffset, object.byteLength);
      const copy = live.slice();
      this.bytes += copy.length;
      this.restorers.push(() => live.set(copy));
      return [];
    }
    if (object instanceof Map) {
      const keys = [...object.keys()];
      const values = [...object.values()];
      this.restorers.push(() => {
        object.clear();
        for (const [index, key] of keys.entries()) object.set(key, values[index]);
      });
      return keys.concat(values);
    }
    if (object instanceof Set) {
      const members = [...object];
      this.restorers.push(() => {
        object.clear();
        for (const member of members) object.add(member);
      });
      return members;
    }
    if (Array.isArray(object)) {
      const items = object.slice();
      this.restorers.push(() => {
        object.length = items.length;
        for (let index = 0; index < items.length; index++) object[index] = items[index];
      });
      return items;
    }
    const live = object as Record<string, unknown>;
    const fields = { ...live };
    this.restorers.push(() => {
      for (const key in object) if (!(key in fields)) Reflect.deleteProperty(object, key);
      // Writing a field that has never changed would make V8 throw away all the code that relies on it.
      for (const key in fields) if (live[key] !== fields[key]) live[key] = fields[key];
    });
    return Object.values(fields);
  }
}

function savesItself(object: Partial<SavesItself>): object is SavesItself {
  return typeof object.save === "function" && typeof object.restore === "function";
}

/** What belongs to the host and not to the run, such as a listener. A snapshot skips it. */
export class Unsaved implements SavesItself {
  save(): undefined {}
  restore(): void {}
}
