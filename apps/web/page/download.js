// Hands a file to the browser.
import { el } from "./dom.js";

/**
 * @param {string} stem Any text: it is reduced to a plain file name.
 * @param {string} extension
 * @param {Blob} content
 */
export function download(stem, extension, content) {
  const name =
    stem
      .toLowerCase()
      .match(/[\p{L}\p{N}]+/gu)
      ?.join("-") ?? "espalier";
  const href = URL.createObjectURL(content);
  el("a", { href, download: `${name}.${extension}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
