import { action, h } from "./dom.js";

// The key lasts as long as the tab does.
export const key = {
  get: () => sessionStorage.getItem("key"),
  set: (secret) => (secret ? sessionStorage.setItem("key", secret) : sessionStorage.removeItem("key")),
};

export function address(path, search = {}) {
  const url = new URL("v1/" + path.map(encodeURIComponent).join("/"), document.baseURI);
  for (const [name, values] of Object.entries(search)) {
    for (const value of [values].flat()) {
      if (value !== "" && value !== null && value !== undefined) url.searchParams.append(name, value);
    }
  }
  return url.href;
}

async function request(method, path, search, body, conditions = {}) {
  const headers = { ...conditions, ...(key.get() && { Authorization: `Bearer ${key.get()}` }) };
  const content = body === undefined || body instanceof Blob ? body : JSON.stringify(body);
  const answer = await fetch(address(path, search), { method, headers, body: content }).catch(() => {
    throw new Error("the service does not answer");
  });
  if (answer.ok) return answer;
  const problem = await answer.json().catch(() => ({ detail: `the service answered ${answer.status}` }));
  throw Object.assign(new Error(problem.detail), { status: answer.status, field: problem.field });
}

export const get = async (path, search) => (await request("GET", path, search)).json();
export const fetchFile = async (path, search) => (await request("GET", path, search)).blob();
export const remove = (path, search) => request("DELETE", path, search);
export const send = async (method, path, body, search, conditions) => (await request(method, path, search, body, conditions)).json();

let known;

export async function analyses() {
  known ??= new Map((await get(["analyses"])).items.map((analysis) => [analysis.kind, analysis]));
  return known;
}

export const titleOf = (kind) => known?.get(kind)?.title ?? "A batch of samples";

// A plain link streams to disk, but cannot carry a key.
export function download(text, name, path, search, style = ".link") {
  if (!key.get()) return h(style === ".link" ? "a" : `a.button${style}`, { href: address(path, search), download: name }, text);
  const save = async () => {
    const href = URL.createObjectURL(await fetchFile(path, search));
    h("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  };
  return action(text, save, style);
}
