/** A hash of the changes that a pager makes to the machine, in their order. Its names, lines and language are not in it. */
export class Fingerprint {
  // Two hashes of 32 bits, so that no two pagers of a class agree by chance.
  private first = 0x811c9dc5;
  private second = 0x2545f491;

  add(call: string, ...numbers: number[]): void {
    for (let index = 0; index < call.length; index++) this.mix(call.charCodeAt(index));
    for (const number of numbers) this.mix(number);
  }

  get text(): string {
    return [this.first, this.second].map((hash) => (hash >>> 0).toString(16).padStart(8, "0")).join("");
  }

  private mix(number: number): void {
    const first = Math.imul(this.first ^ number, 0x01000193);
    const second = Math.imul(this.second + number, 0x85ebca6b);
    this.first = first ^ (first >>> 15);
    this.second = second ^ (second >>> 13);
  }
}
