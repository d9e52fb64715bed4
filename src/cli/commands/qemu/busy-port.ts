/**
 * QEMU serves one connection at a time. A second waits in line, even after it has given up, and stops the guest when its
 * turn comes, with nobody left to start it again. So where the system can tell that the port is taken, we do not connect.
 */
import { readFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { InputError } from "../../../base/input-error.js";

export function busyAdvice(port: number): string {
  return `QEMU takes one connection at a time. If gdb has it, start gdb with \`target remote | pagewalk qemu :${port} --gdb stdio\`, and ask there with \`monitor\`.`;
}

/** Long enough for another question to finish. */
const LOOKS = 20;
const MILLISECONDS_BETWEEN_LOOKS = 100;

/** In Linux's lists of sockets: the local address, which is 127.0.0.1 or ::1 in hex, its port, the peer, and state 1. */
const CONNECTED_ON_LOOPBACK = /^ *\d+: \w*(?:0100007F|01000000):(\w{4}) \S+ 01 /gm;

function isBusy(port: number): boolean {
  return ["/proc/net/tcp", "/proc/net/tcp6"].some((list) => {
    try {
      const connections = [...readFileSync(list, "latin1").matchAll(CONNECTED_ON_LOOPBACK)];
      return connections.some(([, digits = ""]) => Number.parseInt(digits, 16) === port);
    } catch {
      // Only Linux has these lists. Elsewhere, a busy stub shows by its silence.
      return false;
    }
  });
}

export async function waitUntilFree(port: number): Promise<void> {
  for (let look = 0; look < LOOKS; look++) {
    if (!isBusy(port)) return;
    await setTimeout(MILLISECONDS_BETWEEN_LOOKS);
  }
  throw new InputError(`port ${port} is busy: another program is connected to it. ${busyAdvice(port)}`);
}
