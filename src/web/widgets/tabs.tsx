import type { ComponentChildren } from "preact";

interface Props<Name extends string> {
  readonly label: string;
  readonly names: readonly Name[];
  readonly chosen: Name;
  /** What else stands in the row. */
  readonly children?: ComponentChildren;
  onChoose(name: NoInfer<Name>): void;
}

/** A row of buttons of which one is pressed. */
export function Tabs<Name extends string>({ label, names, chosen, children, onChoose }: Props<Name>) {
  return (
    <nav class="tabs" aria-label={label}>
      {names.map((name) => (
        <button type="button" key={name} aria-pressed={name === chosen} onClick={() => onChoose(name)}>
          {name}
        </button>
      ))}
      {children}
    </nav>
  );
}
