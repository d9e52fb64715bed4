/** The launcher imports this first, so that an old Node gives one line and not a stack trace. */

// Of all that the command needs, this function came last. Node 21 and 22.2 lack it, though 20.19 has it.
if (typeof process.getBuiltinModule !== "function") {
  console.error(
    `error: pagewalk needs Node 20.19 or a later 20, or 22.3 or later; this is Node ${process.versions.node}`,
  );
  process.exit(2);
}
