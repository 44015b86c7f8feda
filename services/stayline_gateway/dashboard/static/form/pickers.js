// Controls for what the catalogue holds. Each is filled in when its list arrives.

import { analyses, get, titleOf } from "../api.js";
import { h, options, problem, warningCount, warningsOf, when } from "../dom.js";
import { KINDS } from "../reading/reader.js";

const MOST = { limit: 200 };

function picker(chosen, loading) {
  const select = options([["", "Choose …"], ...(chosen ? [[chosen, chosen]] : [])], chosen);
  const fill = (choices) => {
    for (const [value, text] of choices) {
      const option = [...select.options].find((one) => one.value === value) ?? select.appendChild(h("option", { value }));
      option.text = text;
    }
    if (select.length === 1) select.options[0].text = "There is none yet";
  };
  loading.then(fill, (error) => (select.options[0].text = `Cannot be listed: ${error.message}`));
  return select;
}

// Only those of the given `kinds` are offered, if there are any.
export function datasetPicker(chosen, kinds = []) {
  const about = (one) => [KINDS[one.kind].toLowerCase(), `${one.rows} rows`, warningCount(one)].filter(Boolean).join(", ");
  const describe = (one) => [one.id, `${one.name}, version ${one.version} (${about(one)})`];
  const pages = Promise.all((kinds.length ? kinds : [""]).map((kind) => get(["datasets"], { ...MOST, kind })));
  return picker(chosen, pages.then((all) => all.flatMap((page) => page.items.map(describe))));
}

// The warnings of whichever dataset a picker holds. It is fetched by itself, since it may be too old to be listed.
export function chosenWarnings(select) {
  const node = h("div", { ariaLive: "polite" });
  const show = async () => {
    const chosen = select.value;
    node.replaceChildren();
    const found = chosen && (await get(["datasets", chosen]).then(warningsOf, (error) => problem(error.message)));
    if (found && chosen === select.value) node.replaceChildren(found);
  };
  select.addEventListener("change", show);
  show();
  return node;
}

export function channelPicker(chosen) {
  return picker(chosen, get(["channels"], { ...MOST, order: "risk" }).then((page) => page.items.map(({ name }) => [name, name])));
}

export function jobPicker(chosen, kinds) {
  const page = analyses().then((all) => get(["jobs"], { ...MOST, kind: kinds.length ? kinds : [...all.keys()] }));
  const usable = (job) => !["failed", "cancelled"].includes(job.state);
  const describe = (job) => [job.id, `${job.labels.name ?? titleOf(job.kind)}, ${when(job.created_at)} (${job.id.slice(0, 10)})`];
  return picker(chosen, page.then(({ items }) => items.filter(usable).map(describe)));
}
