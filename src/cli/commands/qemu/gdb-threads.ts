/** Follows gdb's threads, which are QEMU's CPUs, from the packets that go by. */
export class GdbThreads {
  /** gdb never says which the user has chosen. It is the one that stopped, until `thread N` asks whether another is alive. */
  present: string | undefined;
  /** The one that `Hg` has chosen, or that has stopped since. `info threads` takes this to each in turn. */
  beingRead: string | undefined;
  /** What `present` was before the last packet, if that asked whether a thread is alive. */
  private presentBefore: string | undefined;

  hearStub(text: string): void {
    const stopped = /^T[\da-f]{2}.*?thread:([\w.]+)/.exec(text)?.[1];
    this.present = stopped ?? this.present;
    this.beingRead = stopped ?? this.beingRead;
  }

  hearGdb(text: string): void {
    if (text.startsWith("Hg")) this.beingRead = text.slice(2);
    // `thread apply` asks too, but then wants the thread's name for a heading, and chooses none.
    if (text.startsWith("qThreadExtraInfo")) this.present = this.presentBefore ?? this.present;
    const asked = /^T([\w.]+)$/.exec(text)?.[1];
    this.presentBefore = asked === undefined ? undefined : this.present;
    this.present = asked ?? this.present;
  }
}
