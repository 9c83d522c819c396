import { api } from "../lib/api.js";
import { card, legend, SIDE_KEYS, table } from "../lib/components.js";
import { el, fill, find } from "../lib/dom.js";
import { follow } from "../lib/follow.js";
import { dateTime } from "../lib/format.js";
import { ask, askToDestroy, button, enable, offerToCopy } from "../lib/forms.js";
import { page } from "../lib/page.js";
import { defaultTuningCard, isSearching } from "./default-tuning.js";
import { sketch } from "./sketch.js";
import { fileFields, filled } from "./stored.js";
import { usesCard } from "./uses.js";

const path = /** @type {const} */ (`/api/robots/${page.params.robot_id}`);
/** @type {Api.RobotDetails & { skeleton: import("../draw/skeleton.js").Robot }} */
let robot;

/** @type {(words: string, action: () => Promise<unknown>, style?: string) => HTMLElement} */
const change = (words, action, style) => button(words, () => action().then(show), { class: style });
/** @type {(label: string, text: string) => HTMLElement} */
const listing = (label, text) => el("pre", { tabindex: 0, role: "region", "aria-label": label }, text);

const LOSES_LINK = "The robot loses its link at once. What it has not yet sent stays on the robot.";

async function issue() {
  if (robot.token_issued_at && !(await askToDestroy("Replace the token?", LOSES_LINK, "Replace"))) return;
  const { token } = await api.post(`${path}/token`);
  await offerToCopy("Copy the token now", "Token", token, "It is shown this once. If it is lost, issue another.");
}

function linkCard() {
  const { token_issued_at: issued, session_id: session } = robot;
  const revoke = () => askToDestroy("Revoke the token?", LOSES_LINK, "Revoke", () => api.delete(`${path}/token`));
  return card(
    "Device link",
    el("p", {}, issued ? `Token issued ${dateTime(issued)}.` : "No token: this robot cannot connect."),
    el("p", { class: "hint" }, "A robot's token streams its sessions and receives their tunings. It can do nothing else."),
    el("div", { class: "row" }, issued ? [change("Replace token…", issue), change("Revoke…", revoke)] : change("Issue a token", issue, "primary")),
    session
      ? el("a", { href: `/sessions/${session}` }, `In session ${session}`)
      : issued && el("a", { href: `/sessions/new?source=device&robot_id=${robot.id}` }, "Start a session on this robot"),
  );
}

function mappingCard() {
  const { version } = robot;
  const action = () => api.put(`${path}/mapping`, { mapping: null, base_version: version });
  const forget = () => askToDestroy("Forget the mapping?", "The next upload guesses the columns afresh.", "Forget", action);
  return card(
    "Log mapping",
    robot.mapping
      ? [listing("Mapping", robot.mapping), el("div", { class: "row" }, change("Forget…", forget))]
      : el("p", { class: "muted" }, "None. One can be stored when a log is uploaded."),
    el("a", { href: `/sessions/new?source=log&robot_id=${robot.id}` }, "Upload a log of this robot"),
  );
}

function figureCard() {
  const { flexibilities, imus, feet, bodies } = robot.skeleton;
  const rows = [
    ...flexibilities.map(({ name, body }, index) => [`F${index + 1}`, "Flexibility", name, `joint ${bodies[body].joint}`]),
    ...imus.map(({ name, link }, index) => [`I${index + 1}`, "IMU", name, `link ${link}`]),
    ...feet.map(({ name, link }) => ["", "Foot", name, `link ${link}`]),
  ];
  const columns = ["Tag", "Entry", "Name", "Where"].map((title, at) => ({ title, cell: (/** @type {string[]} */ row) => row[at] }));
  const entries = table("Entries of the profile", columns, rows, "compact");
  const keys = legend([...SIDE_KEYS, { label: "Flexibility", colour: "series-4", block: true }, { label: "IMU", colour: "series-1", block: true }]);
  return card("With every joint at zero", sketch(robot.skeleton), keys, entries);
}

const tuning = defaultTuningCard(path, show);
let shown = "";

async function show() {
  robot = /** @type {typeof robot} */ (await api.get(path));
  tuning.show(robot);
  const facts = JSON.stringify({ ...robot, default_tuning: null });
  if (facts === shown) return;
  shown = facts;
  find("#heading").textContent = robot.name;
  const model = robot.built_in ? "The built-in exoskeleton, fitted to each patient" : `Profile “${robot.skeleton.name}”`;
  find("#summary").textContent = `${model} · ${robot.skeleton.bodies.length - 1} joints`;
  fill(find("#about"), usesCard(robot), figureCard(), robot.profile && card("Profile", listing("Profile", robot.profile)));
  fill(find("#settings"), tuning.element, linkCard(), mappingCard());
}

await follow({ tables: ["robots", "sessions", "jobs"], refresh: show, running: () => robot && isSearching(robot.default_tuning) });
enable("#replace", () =>
  ask({
    title: "Replace the robot's files",
    body: [
      el("p", {}, "Past sessions keep the files that they ran with. Its patients' tunings are rehearsed again, and a default tuning must be found anew."),
      fileFields(robot.built_in),
      el("input", { type: "hidden", name: "base_version", value: robot.version }),
    ],
    confirm: "Replace files",
    action: async (values) => api.put(`${path}/files`, await filled(values), { slow: true }),
  }).then(show),
);
enable("#remove", () =>
  askToDestroy(`Remove “${robot.name}”?`, "Its token stops working. Its sessions are kept.", "Remove", async () => {
    await api.delete(path);
    location.assign("/robots");
  }),
);
