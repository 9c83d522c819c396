import { api } from "../lib/api.js";
import { badge, pagedTable, empty, wholeList } from "../lib/components.js";
import { el, find } from "../lib/dom.js";
import { date, words } from "../lib/format.js";
import { ask, field } from "../lib/forms.js";
import { toast } from "../lib/notify.js";
import { page } from "../lib/page.js";

/** @typedef {{ id: number, name: string, role: string, disabled: boolean, created_at: string }} User */

const ROLES = ["physiotherapist", "engineer", "admin"];

/** @param {string} chosen */
const roleField = (chosen) =>
  field("Role", el("select", { name: "role" }, ROLES.map((role) => el("option", { value: role, selected: role === chosen }, words(role)))));

/** @type {(label: string, required: boolean, hint: string) => HTMLElement} */
const passwordField = (label, required, hint) =>
  field(label, el("input", { name: "password", type: "password", autocomplete: "new-password", required }), hint);

function add() {
  return ask({
    title: "Add a user",
    body: [
      field("User name", el("input", { name: "name", required: true, autocomplete: "off" })),
      roleField(ROLES[0]),
      passwordField("Password", true, "At least 8 characters. Ask them to change it when they first sign in."),
    ],
    confirm: "Add user",
    action: async (values) => {
      const user = await api.post("/api/users", Object.fromEntries(values));
      toast(`${user.name} can now sign in.`);
    },
  }).then(users.refresh);
}

/** Only what was changed is sent, so that another admin's change is not undone. @param {User} user */
function edit(user) {
  const disabled = el("input", { type: "checkbox", checked: user.disabled });
  let base = { role: user.role, disabled: user.disabled };
  return ask({
    title: `Edit ${user.name}`,
    body: [
      roleField(user.role),
      passwordField("New password", false, "Leave it empty to keep the present one."),
      el("label", { class: "check" }, disabled, "Disabled: cannot sign in or use tokens"),
    ],
    confirm: "Save",
    action: (values) =>
      api.patch(`/api/users/${user.id}`, {
        role: values.get("role") === user.role ? undefined : values.get("role"),
        password: values.get("password") || undefined,
        disabled: disabled.checked === user.disabled ? undefined : disabled.checked,
        base,
      }).catch((error) => {
        const { role, disabled: isDisabled } = error.body?.current ?? {};
        if (!role) throw error;
        base = { role, disabled: isDisabled };
        throw new Error(`${error.message} They are now ${isDisabled ? "a disabled" : "an active"} ${role}. Save again to make your change too.`);
      }),
  }).then(users.refresh);
}

/** @type {import("../lib/components.js").Column<User>[]} */
const columns = [
  { title: "Name", cell: (user) => [el("strong", {}, user.name), user.id === page.user?.id && " (you)"] },
  { title: "Role", cell: (user) => words(user.role) },
  { title: "State", cell: (user) => (user.disabled ? badge("Disabled") : badge("Active", "good")) },
  { title: "Added", cell: (user) => date(user.created_at) },
  {
    title: "Action",
    numeric: true,
    cell: (user) => el("button", { class: "small", "aria-label": `Edit ${user.name}`, onclick: () => void edit(user) }, "Edit…"),
  },
];

const users = pagedTable(find("#users"), {
  label: "Users",
  columns,
  load: wholeList(() => api.get("/api/users")),
  whenEmpty: () => empty("No users"),
  limit: 100,
});
find("#add").addEventListener("click", add);
await users.follow(["users"]);
