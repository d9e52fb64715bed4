/** What a kind of table asks for, and the grid that every layout is turned into. */
import { type Roles, roleAmong } from "../../../base/headings.js";
import { InputError } from "../../../base/input-error.js";

/** A role is what a column is for. Its own name, such as "frame", must be one of the headings that have it. */
export interface TableKind {
  readonly roles: Roles<string>;
  /** The role of the label in front of a row. */
  readonly key: string;
  /** Every heading names this role. An entry with nothing there is not present. */
  readonly needs: string;
  /** The roles whose numbers show the table's base, in an entry that is present or is not. */
  numbers(isPresent: boolean): readonly string[];
  /** The orders that this many columns may have, where no heading says. */
  orders(width: number): readonly (readonly string[])[];
  /** For a role, another that makes it of no use. */
  readonly replacedBy?: Readonly<Record<string, string>>;
  /** How many columns the role "byte" may take in each entry. */
  readonly bytes?: number;
  /** What to say of how the table is written, in a refusal. */
  readonly advice: string;
  /** What is assumed, where a column that is not used might have said otherwise. */
  readonly assumes?: string;
}

/** `place` says where it is in the file. It is a function since few rows ever need it. */
export type Row = Readonly<{ cells: readonly string[]; place: () => string }>;

/** With `isSpaced` an empty cell cannot be seen. With `isByOrder` the names are ours, and not the file's. */
export type Grid = {
  names: readonly string[];
  rows: readonly Row[];
  isSpaced?: boolean;
  isByOrder?: boolean;
};

export const mistakeIn = (row: Pick<Row, "place">, what: string): InputError =>
  new InputError(`has ${row.place()}, ${what}`);

export const widthOf = (rows: readonly Row[]): number =>
  rows.reduce((most, { cells }) => Math.max(most, cells.length), 0);

/** A word of a title, or half of a name such as "Not present". */
const NOT_A_NAME = /^(\d+|0x\w+|not|on|is|last)$|^(table|has|are|the|with)\b/i;
const PRESENCE: Roles<string> = [
  ["invalid", /^(is )?(invalid|not |non ?res|absent|missing|swapped|on disk)/],
  ["valid", /valid|present|resident|^loaded$|in (main )?mem|in ram|^([vp]( i)?|p a)( bit)?$/],
];

/** Every kind may have a column "valid", or its opposite. A heading that is a number counts a line's bytes. */
export function roleOf(kind: TableKind, name: string): string | undefined {
  return roleAmong([...PRESENCE, ...kind.roles], /^\+?\d+$/.test(name) ? "byte" : name);
}

export function isHeading(kind: TableKind, names: readonly string[]): boolean {
  const hasNeeded = names.some((name) => roleOf(kind, name) === kind.needs);
  return hasNeeded && names.every((name) => roleOf(kind, name) || !NOT_A_NAME.test(name));
}
