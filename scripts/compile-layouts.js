// A plugin for Vite. It replaces src/elf/layouts.ts with the code that binary-parser makes from its descriptions.
// Left to itself, binary-parser would make that code with `new Function`, which a strict security policy forbids.
import { Parser } from "binary-parser";
import { transform } from "sucrase";

/** Runs the module, and gives what it exports. */
function exportsOf(source) {
  const { code } = transform(source, { transforms: ["typescript", "imports"] });
  const exports = {};
  new Function("exports", "require", code)(exports, () => ({ Parser }));
  return exports;
}

function compiled([name, { size, parser }]) {
  return `export const ${name} = { size: ${size}, parser: { parse(buffer) {\n${parser.getCode()}} } };\n`;
}

export const COMPILED_LAYOUTS = {
  name: "compiled-layouts",
  enforce: "pre",
  transform: {
    filter: { id: /[\\/]src[\\/]elf[\\/]layouts\.ts(\?|$)/ },
    handler: (source) => ({
      code: Object.entries(exportsOf(source)).map(compiled).join(""),
      map: { mappings: "" },
    }),
  },
};
