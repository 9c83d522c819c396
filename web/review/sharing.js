/** Taking the view elsewhere: its link, an export, a comparison. */
import { url } from "../lib/api.js";
import { el, find } from "../lib/dom.js";
import { ask, field, offerToCopy, onClick, select } from "../lib/forms.js";
import { toast } from "../lib/notify.js";

/** @import { View } from "./view.js" */

/** By route and format. */
const FILES = {
  "export parquet": "Every channel, as Parquet",
  "export csv": "Every channel, as CSV",
  "export mcap": "Every channel, as MCAP",
  "steps csv": "The steps, as CSV",
};

/** @param {View} view */
function exportFile(view) {
  const { path, span } = view.catalogue;
  const file = select({}, FILES);
  const extent = select({}, { ...(!view.isWhole && { shown: `The range shown, ${span(view.range)}` }), whole: "The whole session" });
  return ask({
    title: "Export",
    body: [field("Contents", file, "Files hold SI units, on the log's clock. They name no patient."), field("Time", extent)],
    confirm: "Download",
    action: () => {
      const [route, format] = file.value.split(" ");
      el("a", { download: "", href: url(`${path}/${route}`, { format, ...(extent.value === "shown" ? view.query : {}) }) }).click();
      toast("The download starts once the file is written.");
    },
  });
}

/** Browsers give the clipboard to secure pages only, and users may refuse it. @param {View} view */
async function copyLink({ link }) {
  try {
    await navigator.clipboard.writeText(link);
    toast("The link to this view is copied.");
  } catch {
    await offerToCopy("Link to this view", "Copy this address", link);
  }
}

/** @param {View} view */
export function showSharing(view) {
  onClick(find("#copy-link", HTMLButtonElement), () => copyLink(view));
  find("#export").addEventListener("click", () => exportFile(view));
  const compare = find("#compare", HTMLAnchorElement);
  const point = () => {
    const { typed } = view.catalogue;
    const range = view.isWhole ? {} : { a_from: typed(view.range.start_s), a_to: typed(view.range.end_s) };
    compare.href = url(compare.pathname, { ...range, cycle: view.cycle });
  };
  view.on(["range", "cycle"], point);
  point();
}
