import { Unsaved } from "./snapshot.js";

interface Subscription<Event extends { type: string }> {
  readonly listener: (event: Event) => void;
  readonly types: readonly Event["type"][] | undefined;
}

/** Listeners belong to the host and not to the run, so a rewind leaves them as they are. */
export class Listeners<Event extends { type: string }> extends Unsaved {
  private subscriptions: readonly Subscription<Event>[] = [];
  /** What is called in place of `subscriptions`, during `diverting`. */
  private diverted: readonly Subscription<Event>[] | undefined;

  constructor(private readonly onRequestOnly: Event["type"]) {
    super();
  }

  /** With no `types`, all but `onRequestOnly`. Returns the way to stop. */
  subscribe(listener: (event: Event) => void, types?: readonly Event["type"][]): () => void {
    const subscription = { listener, types };
    this.subscriptions = [...this.subscriptions, subscription];
    return () => {
      this.subscriptions = this.subscriptions.filter((each) => each !== subscription);
    };
  }

  /** Runs `action` without calling the subscribers. `listener`, if there is one, is called instead. */
  diverting<T>(listener: ((event: Event) => void) | undefined, action: () => T): T {
    const before = this.diverted;
    this.diverted = listener ? [{ listener, types: undefined }] : [];
    try {
      return action();
    } finally {
      this.diverted = before;
    }
  }

  wants(type: Event["type"]): boolean {
    for (const each of this.diverted ?? this.subscriptions) if (this.hears(each, type)) return true;
    return false;
  }

  emit(event: Event): void {
    for (const each of this.diverted ?? this.subscriptions)
      if (this.hears(each, event.type)) each.listener(event);
  }

  private hears({ types }: Subscription<Event>, type: Event["type"]): boolean {
    return types ? types.includes(type) : type !== this.onRequestOnly;
  }
}
