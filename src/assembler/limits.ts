/** Each is far above real use. They turn a runaway source into a quick refusal. */
export const LIMITS = {
  sourceBytes: 16 * 2 ** 20,
  lineLength: 2 ** 20,
  /** In one file, as it is written. */
  statements: 500_000,
  /** Statements after macros, `.rept` and `.include`. It also bounds a repeat count, and the items laid out. */
  expandedStatements: 1_000_000,
  expandedCharacters: 64 * 2 ** 20,
  /** Macros, includes, repeats and conditionals inside one another. */
  nesting: 200,
  expressionDepth: 500,
  /** Text and initialised data. `.bss` may be as large as the address space allows. */
  outputBytes: 128 * 2 ** 20,
  linkedFiles: 256,
  reportedMistakes: 50,
} as const;
