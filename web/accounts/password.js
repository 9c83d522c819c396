import { api } from "../lib/api.js";
import { find } from "../lib/dom.js";
import { onSubmit } from "../lib/forms.js";
import { toast } from "../lib/notify.js";

const form = find("#password", HTMLFormElement);
onSubmit(form, async (values) => {
  if (values.get("new") !== values.get("again")) throw new Error("The two new passwords differ.");
  await api.post("/api/auth/password", { current_password: values.get("current"), new_password: values.get("new") });
  form.reset();
  toast("Your password is changed.");
});
