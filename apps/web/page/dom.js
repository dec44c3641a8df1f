// Builds elements. Strings only ever become text nodes or property values, never markup.

/** @typedef {Node | string | null | undefined | false} Child */

/** @param {Child[]} children */
function present(children) {
  return children.filter((child) => child != null && child !== false);
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} [properties]
 * @param {Child[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function el(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...present(children));
  return element;
}

/**
 * @param {Element} parent
 * @param {Child[]} children
 */
export function fill(parent, ...children) {
  parent.replaceChildren(...present(children));
}

/**
 * Calls `build` only when `key` has changed, so that a live page keeps its focus and selection.
 * @param {HTMLElement} parent
 * @param {unknown} key
 * @param {() => Child[]} build
 */
export function refill(parent, key, build) {
  const text = JSON.stringify(key);
  if (shownKeys.get(parent) === text) return;
  shownKeys.set(parent, text);
  fill(parent, ...build());
}

/** @type {WeakMap<HTMLElement, string>} */
const shownKeys = new WeakMap();
