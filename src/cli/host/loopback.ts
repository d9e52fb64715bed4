/** Whatever pagewalk serves, it serves to this computer alone. */
import type { Server } from "node:net";
import { InputError } from "../../base/input-error.js";
import { errorCode } from "./terminal.js";

export const HOST = "127.0.0.1";

/** Gives the port, which is any free one if 0 is asked for. `flag` is the one that chooses another. */
export function listenOn(server: Server, port: number, flag: string): Promise<number> {
  return new Promise((resolve, reject) => {
    server.once("error", (error) => {
      const why = errorCode(error) === "EADDRINUSE" ? "it is in use" : (errorCode(error) ?? error.message);
      reject(new InputError(`cannot serve on port ${port}: ${why}; try another ${flag}`));
    });
    server.listen(port, HOST, () => {
      const address = server.address();
      resolve(typeof address === "object" && address ? address.port : port);
    });
  });
}
