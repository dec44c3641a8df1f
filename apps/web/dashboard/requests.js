// Talks to the server, with the token of the page's own address.

const TOKEN = new URLSearchParams(location.search).get("token");

/**
 * @param {string} path After /api.
 * @param {RequestInit} [init]
 * @returns {Promise<Response>} Rejects with words for the user.
 */
export async function request(path, init = {}) {
  const headers = { Authorization: `Bearer ${TOKEN}` };
  const response = await fetch(`/api${path}`, { ...init, headers }).catch(() => {
    throw new Error("The server does not answer. Is `espalier serve` still running?");
  });
  if (response.ok) return response;
  throw new Error((await response.json().catch(() => ({}))).error ?? response.statusText);
}

/**
 * @param {string} path
 * @param {Record<string, unknown>} [query]
 */
export async function get(path, query = {}) {
  const pairs = Object.entries(query)
    .filter(([, value]) => value != null)
    .map(([key, value]) => [key, typeof value === "string" ? value : JSON.stringify(value)]);
  return (await request(`${path}?${new URLSearchParams(pairs)}`)).json();
}

/**
 * @param {string} path
 * @param {object | Blob} body
 */
export async function post(path, body) {
  const bytes = body instanceof Blob ? body : JSON.stringify(body);
  return (await request(path, { method: "POST", body: bytes })).json();
}

/**
 * Runs `work` one call at a time. Calls made meanwhile become a single further one.
 * @param {() => Promise<unknown>} work
 */
export function coalesced(work) {
  let [busy, wanted] = [false, false];
  return async () => {
    wanted = true;
    if (busy) return;
    busy = true;
    try {
      while (wanted) {
        wanted = false;
        await work();
      }
    } finally {
      busy = false;
    }
  };
}

/**
 * Calls `work` again and again while the element is in sight, so that a hidden page costs nothing.
 * @param {HTMLElement} element
 * @param {() => Promise<unknown>} work
 * @param {() => number} pauseMs
 */
export async function poll(element, work, pauseMs) {
  for (let last = -Infinity; ;) {
    if (!document.hidden && !element.hidden && performance.now() - last >= pauseMs()) {
      await work();
      last = performance.now();
    }
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
}
