interface Props<Name extends string> {
  readonly label: string;
  readonly names: readonly Name[];
  readonly chosen: Name;
  onChoose(name: NoInfer<Name>): void;
}

/** A row of buttons of which one is pressed. */
export function Tabs<Name extends string>({ label, names, chosen, onChoose }: Props<Name>) {
  return (
    <nav class="tabs" aria-label={label}>
      {names.map((name) => (
        <button type="button" key={name} aria-pressed={name === chosen} onClick={() => onChoose(name)}>
          {name}
        </button>
      ))}
    </nav>
  );
}
