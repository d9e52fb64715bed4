/**
 * Runs the same tests in Chromium and in Firefox. Playwright, which `page.js` uses, drives only its own build of Firefox.
 * Puppeteer drives the one that people have, so here `page` is Puppeteer's.
 */
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import puppeteer from "puppeteer-core";
import { afterAll, beforeAll, describe, expect, onTestFinished } from "vitest";
import { CHROMIUM, startServer } from "./browser.js";
import { findOnPath, skipsWithout } from "./tools.js";

export const PATIENCE = { timeout: 30_000, interval: 20 };
const MAX_TRIES = 5;

const BROWSERS = {
  // As under Playwright, there is no sandbox, which cannot start in most containers.
  Chromium: { browser: "chrome", executablePath: CHROMIUM, args: ["--no-sandbox"] },
  Firefox: { browser: "firefox", executablePath: findOnPath("firefox-esr", "firefox") },
};

/** Like `describe`, once for each browser. `defineTests` is given `open`. With `-t "Firefox.*name"`, only that browser starts. */
export function describeInBothBrowsers(title, defineTests) {
  for (const [name, options] of Object.entries(BROWSERS)) {
    const isMissing = skipsWithout(options.executablePath, `some browser tests need ${name} on the PATH`);
    describe.skipIf(isMissing)(`${title}, in ${name}`, () => defineTests(useBrowser(options)));
  }
}

function useBrowser(launchOptions) {
  let site;
  let browser;
  beforeAll(async () => {
    site = await startServer();
    browser = await puppeteer.launch(launchOptions);
  }, 120_000);
  afterAll(async () => {
    site?.server.kill();
    await browser?.close();
  });

  /** Opens the page as a new visitor, who has nothing saved. `address` is a fragment, or a whole URL. */
  async function open(address = "", viewport = { width: 1280, height: 720 }) {
    const context = await browser.createBrowserContext();
    const errors = [];
    onTestFinished(async () => {
      // Closing cuts off whatever is still loading, which is no fault of the page.
      const whileOpen = [...errors];
      await context.close();
      expect(whileOpen).toEqual([]);
    });

    /** Another tab of the same visitor. */
    async function openTab(tabsAddress = "") {
      const page = await context.newPage();
      page.on("pageerror", (error) => errors.push(error.message));
      await page.setViewport(viewport);
      await page.goto(new URL(tabsAddress, site.url).href);
      await page.waitForSelector(".page:not([hidden])");
      return { page, openTab, ...actionsOn(page) };
    }
    return openTab(address);
  }

  return { open };
}

function actionsOn(page) {
  /** The text of all that match, with "|" between them. */
  const read = (selector) => page.$$eval(selector, (all) => all.map((each) => each.textContent).join("|"));

  /** Waits for the text to be as expected: `await text(".now").toContain("over")`. */
  const text = (selector) => expect.poll(() => read(selector), { ...PATIENCE, message: selector });

  /** Waits for the button with this text or label to be shown and enabled, and clicks it. */
  async function click(name, options) {
    for (let tries = 0; tries < MAX_TRIES; tries++) {
      const button = await page.waitForFunction(findButtonInPage, { polling: 20 }, name);
      const aim = await button.evaluateHandle(guardAimInPage);
      await button.click(options);
      if (await aim.evaluate(({ end }) => end())) return;
    }
    throw new Error(`every click missed the button "${name}"`);
  }

  /** Sets a field, a slider or a list, as one edit. */
  async function fill(selector, value) {
    const field = await page.waitForSelector(selector);
    await field.evaluate((element, newValue) => {
      element.value = newValue;
      for (const type of ["input", "change"]) element.dispatchEvent(new Event(type, { bubbles: true }));
    }, value);
  }

  /** Picks files, given as `{ name: content }`, in a file input. */
  async function pick(files, selector = ".program input[type=file]") {
    const folder = mkdtempSync(join(tmpdir(), "pagewalk-"));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
    const input = await page.waitForSelector(selector);
    await input.uploadFile(...Object.keys(files).map((name) => join(folder, name)));
  }

  return { read, text, click, fill, pick };
}

/**
 * The machine's reply can move a button after Puppeteer has aimed at it. Until the button has been clicked, this keeps
 * the page from hearing of any other press. `end` says whether it was clicked.
 */
function guardAimInPage(button) {
  const guarding = new AbortController();
  function guard(event) {
    if (!button.contains(event.target)) {
      event.preventDefault();
      event.stopImmediatePropagation();
    } else if (event.type === "click") {
      guarding.abort();
    }
  }
  for (const type of ["mousedown", "click"])
    addEventListener(type, guard, { capture: true, signal: guarding.signal });
  return {
    end() {
      const wasClicked = guarding.signal.aborted;
      guarding.abort();
      return wasClicked;
    },
  };
}

function findButtonInPage(name) {
  return [...document.querySelectorAll("button")].find((button) => {
    const names = [button.textContent.trim(), button.getAttribute("aria-label")];
    return names.includes(name) && !button.disabled && button.checkVisibility();
  });
}
