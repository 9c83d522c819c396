import { api } from "../lib/api.js";
import { badge, empty, pagedTable, rowButton } from "../lib/components.js";
import { el, find } from "../lib/dom.js";
import { date, dateTime } from "../lib/format.js";
import { ask, askToDestroy, field, offerToCopy, select, textInput } from "../lib/forms.js";
import { page } from "../lib/page.js";

const LIFETIMES = { 30: "In 30 days", 90: "In 90 days", 365: "In a year", "": "Never" };

async function ownerField() {
  if (page.user?.role !== "admin") return null;
  const users = await api.get("/api/users");
  const owners = users.filter((user) => !user.disabled).map(({ id, name }) => [id, name]);
  return field("User", select({ name: "user_id" }, owners, page.user.id));
}

async function issue() {
  let secret = "";
  await ask({
    title: "Issue a token",
    body: [
      field("What it is for", textInput({ name: "label", required: true })),
      await ownerField(),
      field("Expires", select({ name: "days" }, LIFETIMES, "90")),
    ],
    confirm: "Issue token",
    action: async (values) => {
      const [user_id, expires_in_days] = ["user_id", "days"].map((name) => Number(values.get(name)) || null);
      secret = (await api.post("/api/tokens", { label: values.get("label"), user_id, expires_in_days })).token;
    },
  });
  if (!secret) return;
  const hint = "It is shown this once. If it is lost, revoke it and issue another.";
  await Promise.all([offerToCopy("Copy the token now", "Token", secret, hint), tokens.restart()]);
}

/** @param {Api.TokenView} token */
function revoke({ id, label }) {
  const warning = "Programs that use it lose their access at once. This cannot be undone.";
  return askToDestroy(`Revoke “${label}”?`, warning, "Revoke", () => api.delete(`/api/tokens/${id}`)).then(tokens.refresh);
}

/** @param {Api.TokenView} token */
function expiry({ expires_at }) {
  if (!expires_at) return "Never";
  return new Date(expires_at) < new Date() ? badge("Expired", "warn") : date(expires_at);
}

const tokens = pagedTable(find("#tokens"), {
  label: "API tokens",
  load: () => api.get("/api/tokens"),
  columns: [
    { title: "For", cell: (token) => el("strong", {}, token.label) },
    { title: "User", cell: (token) => token.user_name },
    { title: "Issued", cell: (token) => date(token.created_at) },
    { title: "Last used", cell: (token) => (token.last_used_at ? dateTime(token.last_used_at) : "Never") },
    { title: "Expires", cell: expiry },
    { title: "Action", numeric: true, cell: (token) => rowButton("Revoke…", `Revoke ${token.label}`, () => void revoke(token)) },
  ],
  whenEmpty: () => empty("No tokens", "Issue one to let a script read sessions or start them."),
});
find("#issue").addEventListener("click", issue);
await tokens.follow(["credentials"]);
