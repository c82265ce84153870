/**
 * @typedef {Node | string | null | undefined | false} Leaf
 * @typedef {Leaf | (Leaf | Leaf[])[]} Child
 * @typedef {Record<string, string | number | boolean | null | undefined | (() => unknown)>} Attributes
 */

/**
 * Makes an element. A string becomes a text node, which is the only way in which any text reaches a page.
 *
 * @template {keyof HTMLElementTagNameMap} T
 * @param {T} tag
 * @param {Attributes} attributes a function listens to the event of that name
 * @param {...Child} children
 */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") {
      element.addEventListener(name, value);
    } else if (value != null && value !== false) {
      element.setAttribute(name, value === true ? "" : String(value));
    }
  }
  fill(element, ...children);
  return element;
}

/** @param {Element} element @param {...Child} children */
export function fill(element, ...children) {
  element.replaceChildren(...children.flat(2).filter((child) => child != null && child !== false));
}

/** A part of a live page. It is drawn again only when its data change, so that it keeps focus and what is open. */
export class Slot {
  element = h("div", { class: "slot" });
  #shown = "";

  /** @param {unknown} data @param {() => Child} draw */
  show(data, draw) {
    const signature = JSON.stringify([data]);
    if (signature !== this.#shown) {
      this.#shown = signature;
      fill(this.element, draw());
    }
  }
}

/** @param {string} path @param {Record<string, string | number>} query */
export function address(path, query = {}) {
  const search = new URLSearchParams(Object.entries(query).map(([name, value]) => [name, String(value)]));
  return `#/${path}${search.size ? `?${search}` : ""}`;
}

/** @param {string} path @param {Record<string, string | number>} query */
export function go(path, query = {}) {
  if (location.hash === address(path, query)) {
    reload();
  } else {
    location.hash = address(path, query);
  }
}

export function reload() {
  dispatchEvent(new HashChangeEvent("hashchange"));
}

/** @param {number} milliseconds @param {AbortSignal} [signal] rejects the wait */
export async function pause(milliseconds, signal) {
  await new Promise((resolve) => setTimeout(resolve, milliseconds));
  signal?.throwIfAborted();
}
