import { api } from "../lib/api.js";
import { find } from "../lib/dom.js";
import { onSubmit } from "../lib/forms.js";

/** Where the user was going, provided that it is on this server. */
function destination() {
  const next = URL.parse(new URLSearchParams(location.search).get("next") ?? "/", location.origin);
  return next?.origin === location.origin ? next.href : "/";
}

onSubmit(find("#sign-in", HTMLFormElement), async (values) => {
  await api.query("/api/auth/sign-in", { name: values.get("name"), password: values.get("password") });
  location.assign(destination());
});
