import { analyses, key } from "./api.js";
import { field, h, problem } from "./dom.js";
import { analysisForm, analysisList } from "./pages/analyses.js";
import { channelPage } from "./pages/channels/channel.js";
import { channelList } from "./pages/channels/list.js";
import { comparison } from "./pages/compare.js";
import { datasetList, datasetPage } from "./pages/datasets.js";
import { home } from "./pages/home.js";
import { jobList, jobPage } from "./pages/jobs.js";
import { structureList } from "./pages/structures/list.js";
import { structurePage } from "./pages/structures/structure.js";
import { taskPage } from "./tasks/tasks.js";

// For each section: its list, and the page of one item.
const SECTIONS = new Map([
  ["", [home]],
  ["tasks", [home, taskPage]],
  ["datasets", [datasetList, datasetPage]],
  ["analyses", [analysisList, analysisForm]],
  ["jobs", [jobList, jobPage]],
  ["compare", [jobList, comparison]],
  ["channels", [channelList, channelPage]],
  ["structures", [structureList, structurePage]],
]);
const main = document.querySelector("main");
const signOut = document.querySelector("#sign-out");
let leaving = new AbortController();

function signIn() {
  const secret = h("input", { type: "password", required: true, autocomplete: "current-password", pattern: " *[!-~]+ *" });
  const onsubmit = (event) => {
    event.preventDefault();
    key.set(secret.value.trim());
    show();
  };
  return [
    h("h1", "This service needs a key"),
    key.get() && problem("That key is not known here, or has been revoked."),
    h("form.job", { onsubmit }, field("API key", secret, "The operator makes one with `stayline keys create`."), h("button.primary", "Continue")),
  ];
}

async function show() {
  leaving.abort();
  const { signal } = (leaving = new AbortController());
  const [path, search = ""] = location.hash.replace(/^#\/?/, "").split("?");
  let content;
  try {
    const [section, ...names] = path.split("/").map(decodeURIComponent);
    const page = SECTIONS.get(section)?.[Math.min(names.length, 1)] ?? home;
    await analyses();
    content = await page({ signal, search: Object.fromEntries(new URLSearchParams(search)), reload: show }, ...names);
  } catch (error) {
    content = error.status === 401 ? signIn() : [h("h1", "This page cannot be shown"), problem(error.message)];
  }
  if (signal.aborted) return;
  main.replaceChildren(h("div", content));
  document.title = `${main.querySelector("h1").textContent} · Stayline`;
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.hash && `#/${path || "tasks"}`.startsWith(link.hash) ? "page" : null;
  }
  signOut.hidden = !key.get();
  main.focus();
  scrollTo(0, 0);
}

signOut.onclick = () => {
  key.set(null);
  location.reload();
};
addEventListener("hashchange", show);
show();
