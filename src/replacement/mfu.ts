import { Lfu } from "./lfu.js";

/** Evicts the page with the most uses, on the argument that one with few has only just arrived. */
export class Mfu extends Lfu {
  protected override readonly sign = -1;
}
