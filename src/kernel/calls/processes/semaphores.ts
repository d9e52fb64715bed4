import type { SemaphoreSet } from "../../lifecycle/semaphores.js";
import { fail, IPC } from "../../records/abi.js";
import type { Handlers, Parts } from "../handler.js";

const COMMAND = { GETVAL: 12, GETALL: 13, SETVAL: 16, SETALL: 17 };
const IPC_NOWAIT = 0o4000;
const SEM_UNDO = 0x1000;
/** A `struct sembuf` is a semaphore's number, a change and flags, of 16 bits each. */
const OPERATION = { FIELDS: 3, BYTES: 6 };
const MOST = { sets: 1024, semaphores: 250, operations: 500, value: 32_767 };

export function semaphoreCalls({ semaphores, scheduler, signals, user }: Parts): Handlers {
  function store(set: SemaphoreSet, first: number, values: readonly number[]): 0 {
    if (values.some((value) => value > MOST.value)) fail("ERANGE");
    set.values.splice(first, values.length, ...values);
    for (const changes of set.undo.values()) changes.fill(0, first, first + values.length);
    scheduler.wakeAll(set);
    return 0;
  }

  return {
    semget(_, key, count, flags) {
      const [id = 0, existing] =
        [...semaphores.sets].find(([, set]) => set.key === key && key !== IPC.PRIVATE) ?? [];
      if (existing && flags & IPC.CREAT && flags & IPC.EXCL) fail("EEXIST");
      if (existing) return count > existing.values.length ? fail("EINVAL") : id;
      if (key !== IPC.PRIVATE && !(flags & IPC.CREAT)) fail("ENOENT");
      if (count === 0 || count > MOST.semaphores) fail("EINVAL");
      if (semaphores.sets.size >= MOST.sets) fail("ENOSPC");
      semaphores.lastId++;
      semaphores.sets.set(semaphores.lastId, { key, values: new Array(count).fill(0), undo: new Map() });
      return semaphores.lastId;
    },

    /** All the operations are done at once, when they all can be. */
    semop(caller, id, address, count) {
      const { process, call } = caller;
      const set = call.once(() => semaphores.sets.get(id) ?? fail("EINVAL"));
      if (!semaphores.sets.has(id)) fail("EIDRM");
      if (count === 0) fail("EINVAL");
      if (count > MOST.operations) fail("E2BIG");
      const fields = new Int16Array(user.copyIn(caller, address, OPERATION.BYTES * count).buffer);
      const values = [...set.values];
      const undo = [...(set.undo.get(process.leader) ?? set.values.map(() => 0))];
      for (let at = 0; at < fields.length; at += OPERATION.FIELDS) {
        const [index = 0, change = 0, flags = 0] = fields.subarray(at);
        const value = (values[index] ?? fail("EFBIG")) + change;
        // A change of 0 waits until the value is 0.
        const mustWait = value < 0 || (change === 0 && value > 0);
        if (mustWait)
          return flags & IPC_NOWAIT ? fail("EAGAIN") : signals.sleep(process, set, "semaphore", false);
        if (value > MOST.value) fail("ERANGE");
        values[index] = value;
        if (flags & SEM_UNDO) undo[index] = (undo[index] ?? 0) - change;
      }
      set.values.splice(0, values.length, ...values);
      set.undo.set(process.leader, undo);
      scheduler.wakeAll(set);
      return 0;
    },

    semctl(caller, id, index, command, argument) {
      const set = semaphores.sets.get(id) ?? fail("EINVAL");
      switch (command & IPC.COMMAND) {
        case COMMAND.GETVAL:
          return set.values[index] ?? fail("EINVAL");
        case COMMAND.SETVAL:
          return index < set.values.length ? store(set, index, [argument]) : fail("EINVAL");
        case COMMAND.GETALL:
          user.copyOut(caller, argument, new Uint8Array(Uint16Array.from(set.values).buffer));
          return 0;
        case COMMAND.SETALL: {
          const bytes = user.copyIn(caller, argument, 2 * set.values.length);
          return store(set, 0, [...new Uint16Array(bytes.buffer)]);
        }
        case IPC.RMID:
          semaphores.sets.delete(id);
          scheduler.wakeAll(set);
          return 0;
        default:
          return fail("EINVAL", "semctl has only GETVAL, SETVAL, GETALL, SETALL and IPC_RMID here");
      }
    },
  };
}
