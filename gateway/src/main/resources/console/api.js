import { pause } from "./dom.js";

const KEY = "recurse.key";
const RECONNECT_MILLISECONDS = 2000;

/** A problem that the API answered, or status 0 if it did not answer. */
export class ApiError extends Error {
  /** @param {number} status @param {string} message @param {string} [field] */
  constructor(status, message, field) {
    super(message);
    this.status = status;
    this.field = field;
  }

  /** Whether the same request may succeed later. */
  get passing() {
    return this.status === 0 || this.status === 429 || this.status >= 500;
  }
}

export const session = {
  key: () => sessionStorage.getItem(KEY) ?? localStorage.getItem(KEY),

  /** @param {string} key @param {boolean} remember beyond this tab */
  async open(key, remember) {
    await send("judges?limit=1", {}, key);
    (remember ? localStorage : sessionStorage).setItem(KEY, key);
  },

  close() {
    sessionStorage.removeItem(KEY);
    localStorage.removeItem(KEY);
  },
};

/** Addresses are relative, so that the console works behind a proxy that adds a prefix.
 * @param {string} path @param {RequestInit} request */
async function send(path, request, key = session.key()) {
  const headers = { ...request.headers, Authorization: `Bearer ${key}` };
  const response = await fetch(`v1/${path}`, { ...request, headers }).catch(() => {
    request.signal?.throwIfAborted();
    throw new ApiError(0, "The server did not answer.");
  });
  if (!response.ok) {
    const problem = await response.json().catch(() => ({}));
    throw new ApiError(response.status, problem.detail ?? `The server answered ${response.status}.`, problem.field);
  }
  return response;
}

/** @param {string} path @param {AbortSignal} [signal] @returns {Promise<any>} */
export async function get(path, signal) {
  return (await send(path, { signal })).json();
}

/**
 * @param {"POST" | "PUT" | "DELETE"} method @param {string} path @param {object} [body] JSON, or a form with a file
 * @param {{once?: string, signal?: AbortSignal}} options `once` is an idempotency key
 * @returns {Promise<any>}
 */
export async function write(method, path, body, { once, signal } = {}) {
  const response = await send(path, {
    method,
    signal,
    body: body instanceof FormData ? body : JSON.stringify(body),
    headers: once ? { "Idempotency-Key": once } : {},
  });
  return response.status === 204 ? null : response.json();
}

/** crypto.randomUUID is missing on plain HTTP. */
export const freshKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

/** @param {string} path @param {number} limit @param {string | null} cursor */
export function pageOf(path, limit, cursor) {
  return `${path}${path.includes("?") ? "&" : "?"}limit=${limit}${cursor === null ? "" : `&cursor=${cursor}`}`;
}

/** Every item of a list. @param {string} path @param {AbortSignal} [signal] @returns {Promise<any[]>} */
export async function all(path, signal) {
  const items = [];
  let cursor = null;
  do {
    const page = await get(pageOf(path, 1000, cursor), signal);
    items.push(...page.items);
    cursor = page.next;
  } while (cursor !== null);
  return items;
}

/**
 * Reads server-sent events until `finished`, and connects again whenever the stream breaks. EventSource cannot send
 * a key.
 *
 * @param {string} path
 * @param {{event: (name: string, data: any) => void, finished: () => boolean,
 *   connected: (yes: boolean) => void}} listener
 * @param {AbortSignal} signal
 */
export async function follow(path, listener, signal) {
  for (;;) {
    // A browser opens six connections to a host, so a few tabs of live runs would stall every other page.
    while (document.hidden) {
      await new Promise((resolve) => document.addEventListener("visibilitychange", resolve, { once: true, signal }));
    }
    const hidden = new AbortController();
    document.addEventListener("visibilitychange", () => hidden.abort(), { once: true, signal });
    try {
      const response = await send(path, { signal: AbortSignal.any([signal, hidden.signal]) });
      listener.connected(true);
      await readEvents(response, listener.event);
    } catch (error) {
      signal.throwIfAborted();
      if (error instanceof ApiError && !error.passing) {
        throw error;
      }
    }
    if (listener.finished()) {
      return;
    }
    if (!hidden.signal.aborted) {
      listener.connected(false);
      await pause(RECONNECT_MILLISECONDS, signal);
    }
  }
}

/** @param {Response} response @param {(name: string, data: any) => void} listen */
async function readEvents(response, listen) {
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  let unread = "";
  for (let chunk = await reader?.read(); chunk && !chunk.done; chunk = await reader?.read()) {
    const events = (unread + chunk.value).split("\n\n");
    unread = events.pop() ?? "";
    for (const lines of events.map((event) => event.split("\n"))) {
      /** @param {string} name */
      const field = (name) => lines.find((line) => line.startsWith(`${name}:`))?.slice(name.length + 1);
      const data = field("data");
      if (data) {
        listen(field("event")?.trim() ?? "", JSON.parse(data));
      }
    }
  }
}
