// Starts the page: the tabs, and files dropped anywhere on it.
import { address, jsonOf, request } from "./api.js";
import { CurvesTab } from "./curves_tab.js";
import { arrowOf, element } from "./dom.js";
import { errorNotice, showNotices } from "./notices.js";
import { SurfacesTab } from "./surfaces_tab.js";

const TABS = ["surfaces", "curves"];

/** @param {(name: string) => void} onShow @returns {(name: string) => void} shows a tab */
function setUpTabs(onShow) {
  /** @param {string} shown */
  const show = (shown) => {
    for (const name of TABS) {
      element(name).hidden = name !== shown;
      element(`${name}-tab`).setAttribute("aria-selected", String(name === shown));
      element(`${name}-tab`).tabIndex = name === shown ? 0 : -1;
    }
    onShow(shown);
  };
  TABS.forEach((name, index) => {
    element(`${name}-tab`).addEventListener("click", () => show(name));
    element(`${name}-tab`).addEventListener("keydown", (event) => {
      const step = arrowOf(event)?.[0];
      if (step) {
        const next = TABS[(index + step + TABS.length) % TABS.length];
        show(next);
        element(`${next}-tab`).focus();
      }
    });
  });
  return show;
}

/** @param {(file: File) => void} onDrop */
function acceptDrops(onDrop) {
  const { classList } = document.body;
  addEventListener("dragover", (event) => {
    if (event.dataTransfer?.types.includes("Files")) {
      event.preventDefault();
      classList.add("dropping");
    }
  });
  addEventListener("dragleave", (event) => event.relatedTarget || classList.remove("dropping"));
  addEventListener("drop", (event) => {
    classList.remove("dropping");
    const file = event.dataTransfer?.files[0];
    if (file) {
      event.preventDefault();
      onDrop(file);
    }
  });
}

async function start() {
  const listing = await jsonOf(await request("GET", address("v1/methods")));
  const surfaces = new SurfacesTab(listing.methods);
  /** @type {CurvesTab | undefined} */
  let curves;
  const show = setUpTabs((name) => {
    if (name === "curves" && !curves) {
      curves = new CurvesTab(listing.curve_methods);
    }
  });
  show("surfaces");
  acceptDrops((file) => {
    show("surfaces");
    surfaces.openFile(file);
  });
}

start().catch((error) => showNotices(element("page-notices"), [errorNotice(error)]));
