import { hex } from "../../base/numbers.js";
import { REGISTER_NAMES } from "../../isa/registers.js";
import type { View } from "../worker/view.js";

export function Registers({ view: { focus, translation } }: { view: View }) {
  if (!focus) return <p>No process has the CPU.</p>;
  const named = [
    ["pc", focus.pc],
    ...focus.registers.map((value, index) => [REGISTER_NAMES[index], value] as const).slice(1),
  ] as const;
  return (
    <>
      <p class="more">
        pid {focus.pid}, {focus.state}
      </p>
      <dl class="registers">
        <div>
          <dt>{translation.words.root.toLowerCase()}</dt>
          <dd>{translation.rootRegister}</dd>
        </div>
        {named.map(([name, value]) => (
          <div key={name} class={value === 0 ? "past" : ""} title={String(value | 0)}>
            <dt>{name}</dt>
            <dd>{hex(value)}</dd>
          </div>
        ))}
      </dl>
    </>
  );
}
