import { removeAt } from "../../base/lists.js";
import type { Process } from "./process.js";

/** A value for each of a few processes. It works as a `Map` does, and is quicker when values come and go all the time. */
export class PerProcess<Value> {
  private readonly processes: Process[] = [];
  /** The value of each process, at the same index as in `processes`. */
  private readonly items: Value[] = [];

  get size(): number {
    return this.processes.length;
  }

  has(process: Process): boolean {
    return this.indexOf(process) >= 0;
  }

  hasAnyBut(process: Process): boolean {
    return this.size > (this.has(process) ? 1 : 0);
  }

  get(process: Process): Value | undefined {
    const index = this.indexOf(process);
    return index < 0 ? undefined : this.items[index];
  }

  set(process: Process, value: Value): void {
    const index = this.indexOf(process);
    if (index >= 0) {
      this.items[index] = value;
    } else {
      this.processes.push(process);
      this.items.push(value);
    }
  }

  delete(process: Process): boolean {
    const index = this.indexOf(process);
    if (index < 0) return false;
    removeAt(this.processes, index);
    removeAt(this.items, index);
    return true;
  }

  values(): readonly Value[] {
    return this.items;
  }

  private indexOf(process: Process): number {
    const { processes } = this;
    for (let index = 0; index < processes.length; index++) if (processes[index] === process) return index;
    return -1;
  }
}
