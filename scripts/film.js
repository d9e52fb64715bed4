// Makes the README's moving picture from the real page: `cow`, from its fork until the child has its own page.
import { writeFileSync } from "node:fs";
import gifenc from "gifenc";
import { PNG } from "pngjs";
import { startBrowsing } from "../test/support/browser.js";

const [WIDTH, HEIGHT] = [1280, 640];
const UNCHANGED = 255;

const { url, browser, stop } = await startBrowsing();
const page = await browser.newPage({ viewport: { width: WIDTH, height: HEIGHT } });
await page.goto(url);
await page.waitForSelector(".memory");
await page.getByRole("button", { name: "Present" }).click();
// A flight is held still, and moved on by hand for each picture.
await page.evaluate(() => {
  const { animate } = Element.prototype;
  Element.prototype.animate = function (...args) {
    const animation = animate.apply(this, args);
    animation.pause();
    return animation;
  };
});

const seek = (ms) =>
  page.evaluate((currentTime) => {
    for (const animation of document.getAnimations()) Object.assign(animation, { currentTime });
  }, ms);

const pictures = [];
async function shoot(delay) {
  pictures.push({ pixels: new Uint8Array(PNG.sync.read(await page.screenshot()).data), delay });
}

async function press(keys) {
  for (const key of keys) {
    await page.keyboard.press(key);
    await page.waitForTimeout(200);
  }
}

await press("ffi");
await seek(10_000);
await shoot(1800);
await press("l");
await shoot(2200);
await press("f");
await shoot(2200);
await press("ss");
for (let ms = 0; ms <= 900; ms += 75) {
  await seek(ms);
  await shoot(90);
}
await shoot(900);
await press("i");
await shoot(3500);
await stop();

const gif = gifenc.GIFEncoder();
let before;
for (const { pixels, delay } of pictures) {
  const palette = gifenc.quantize(pixels, UNCHANGED);
  const same = (at) => before && [0, 1, 2].every((part) => before[4 * at + part] === pixels[4 * at + part]);
  const indices = gifenc.applyPalette(pixels, palette).map((index, at) => (same(at) ? UNCHANGED : index));
  gif.writeFrame(indices, WIDTH, HEIGHT, {
    palette,
    delay,
    dispose: 1,
    transparent: true,
    transparentIndex: UNCHANGED,
  });
  before = pixels;
}
gif.finish();
writeFileSync(new URL("../docs/cow.gif", import.meta.url), gif.bytes());
