import { api } from "../lib/api.js";
import { badge, empty, pagedTable, rowButton } from "../lib/components.js";
import { el, find } from "../lib/dom.js";
import { date } from "../lib/format.js";
import { ask, checkField, field, select, textInput } from "../lib/forms.js";
import { toast } from "../lib/notify.js";
import { page } from "../lib/page.js";

/** @type {Record<Api.Role, string>} */
const ROLES = { physiotherapist: "Physiotherapist", engineer: "Engineer", admin: "Admin" };

/** @param {Api.Role} chosen */
const roleField = (chosen) => field("Role", select({ name: "role" }, ROLES, chosen));

/** @type {(label: string, required: boolean, hint: string) => HTMLElement} */
const passwordField = (label, required, hint) =>
  field(label, el("input", { name: "password", type: "password", autocomplete: "new-password", required }), hint);

function add() {
  return ask({
    title: "Add a user",
    body: [
      field("User name", textInput({ name: "name", required: true })),
      roleField("physiotherapist"),
      passwordField("Password", true, "At least 8 characters. Ask them to change it when they first sign in."),
    ],
    confirm: "Add user",
    action: async (values) => {
      const user = await api.post("/api/users", { name: values.get("name"), role: values.get("role"), password: values.get("password") });
      toast(`${user.name} can now sign in.`);
    },
  }).then(users.refresh);
}

/** Only what was changed is sent, so that another admin's change is not undone. @param {Api.UserView} user */
function edit(user) {
  const disabled = el("input", { type: "checkbox", checked: user.disabled });
  let base = { role: user.role, disabled: user.disabled };
  return ask({
    title: `Edit ${user.name}`,
    body: [
      roleField(user.role),
      passwordField("New password", false, "Leave it empty to keep the present one."),
      checkField(disabled, "Disabled: cannot sign in or use tokens"),
    ],
    confirm: "Save",
    action: (values) =>
      api
        .patch(`/api/users/${user.id}`, {
          role: values.get("role") === user.role ? undefined : values.get("role"),
          password: values.get("password") || undefined,
          disabled: disabled.checked === user.disabled ? undefined : disabled.checked,
          base,
        })
        .catch((error) => {
          const { role, disabled: isDisabled } = error.body?.current ?? {};
          if (!role) throw error;
          base = { role, disabled: isDisabled };
          throw new Error(`${error.message} They are now ${isDisabled ? "a disabled" : "an active"} ${role}. Save again to make your change too.`);
        }),
  }).then(users.refresh);
}

const users = pagedTable(find("#users"), {
  label: "Users",
  load: () => api.get("/api/users"),
  columns: [
    { title: "Name", cell: (user) => [el("strong", {}, user.name), user.id === page.user?.id && " (you)"] },
    { title: "Role", cell: (user) => ROLES[user.role] },
    { title: "State", cell: (user) => (user.disabled ? badge("Disabled") : badge("Active", "good")) },
    { title: "Added", cell: (user) => date(user.created_at) },
    { title: "Action", numeric: true, cell: (user) => rowButton("Edit…", `Edit ${user.name}`, () => void edit(user)) },
  ],
  whenEmpty: () => empty("No users"),
  limit: 100,
});
find("#add").addEventListener("click", add);
await users.follow(["users"]);
