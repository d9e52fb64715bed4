/** Sees what a snapshot cannot, by asking V8's debugger. Its answers come at once, since it is in this thread. */
import { Session } from "node:inspector";

const session = new Session();
session.connect();
/** The debugger has only handles to objects, so real objects pass to it and back through this global. */
const mailbox = {};
globalThis.debuggersMailbox = mailbox;

function ask(method, parameters) {
  let answer;
  session.post(method, { objectGroup: "closures", ...parameters }, (error, result) => {
    answer = { error, result };
  });
  if (answer.error) throw answer.error;
  return answer.result;
}

function handleOf(object) {
  mailbox.object = object;
  return ask("Runtime.evaluate", { expression: "debuggersMailbox.object" }).result.objectId;
}

function objectBehind({ objectId }) {
  ask("Runtime.callFunctionOn", {
    objectId,
    functionDeclaration: "function () { debuggersMailbox.object = this; }",
  });
  const { object } = mailbox;
  mailbox.object = undefined;
  ask("Runtime.releaseObjectGroup");
  return object;
}

/** A function's file, and a copy of each scope around it, the innermost first. The last is its module's. */
function scopesOf(closure) {
  const { internalProperties } = ask("Runtime.getProperties", {
    objectId: handleOf(closure),
    ownProperties: true,
  });
  const internal = (name) => internalProperties.find((each) => each.name === name)?.value;
  if (!internal("[[Scopes]]")) return { file: undefined, scopes: [] };
  const scopes = Array.from(objectBehind(internal("[[Scopes]]"))).filter(
    ({ description }) => description !== "Global",
  );
  return {
    file: internal("[[FunctionLocation]]")?.value.scriptId,
    scopes: scopes.map(({ object }) => object),
  };
}

/** The file of each function that has closed over nothing but its module. */
const fileOfPlainFunction = new WeakMap();

/**
 * Makes a function that gives the variables that a function has closed over, and any fields of its own.
 * A module's variables come only with the first of its functions, which saves most of the time.
 */
export function variableReader() {
  const filesRead = new Set();
  return (closure) => {
    if (filesRead.has(fileOfPlainFunction.get(closure))) return { ...closure };
    const { file, scopes } = scopesOf(closure);
    if (file === undefined) return { ...closure };
    if (scopes.length <= 1) fileOfPlainFunction.set(closure, file);
    if (filesRead.has(file)) scopes.pop();
    if (scopes.length > 0) filesRead.add(file);
    return Object.assign({}, ...scopes.reverse(), closure);
  };
}

/** Every instance of a class that is not garbage. V8 does not show an arrow function's `this`, but this finds it. */
export function liveInstances() {
  const { objects } = ask("Runtime.queryObjects", { prototypeObjectId: handleOf(Object.prototype) });
  const isClass = new Map();
  return objectBehind(objects).filter((object) => {
    const maker = Object.getOwnPropertyDescriptor(Object.getPrototypeOf(object) ?? {}, "constructor")?.value;
    if (typeof maker !== "function") return false;
    if (!isClass.has(maker)) isClass.set(maker, Function.prototype.toString.call(maker).startsWith("class"));
    return isClass.get(maker);
  });
}
