// Shows the page that the address names, and follows links between pages without reloading.
import { report } from "./dom.js";
import { modelPage } from "./model.js";
import { modelsPage } from "./models.js";
import { simulatePage } from "./simulate.js";
import { trainPage } from "./train.js";

const PAGES = new Map([
  ["simulate", { build: simulatePage, tab: "simulate" }],
  ["models", { build: modelsPage, tab: "models" }],
  ["model", { build: modelPage, tab: "models" }],
  ["train", { build: trainPage, tab: "train" }],
]);

const main = document.querySelector("main");
let visit = new AbortController();

async function show() {
  visit.abort();
  visit = new AbortController();
  const { signal } = visit;
  const address = new URLSearchParams(location.search);
  const { build, tab } = PAGES.get(address.get("page")) ?? PAGES.get("simulate");
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.dataset.page === tab ? "page" : null;
  }
  main.ariaBusy = "true";
  const focused = document.activeElement?.id;
  const page = await build(address, { signal, go }).catch(failurePage);
  if (signal.aborted) return;
  main.replaceChildren(page);
  main.ariaBusy = null;
  if (focused) document.getElementById(focused)?.focus();
}

function failurePage(error) {
  document.title = "waverom";
  return report(error, { href: "?page=models", text: "See the models" });
}

function go(search) {
  history.pushState(null, "", search);
  scrollTo(0, 0);
  return show();
}

document.addEventListener("click", (event) => {
  const search = event.target.closest("a")?.getAttribute("href");
  if (!search?.startsWith("?") || event.metaKey || event.ctrlKey || event.shiftKey) return;
  event.preventDefault();
  main.focus({ preventScroll: true });
  go(search);
});
addEventListener("popstate", show);
show();
