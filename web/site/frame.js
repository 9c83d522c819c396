/** What every page does: the account menu, waiting marks, and the last resort for failures that no page handled. */
import { api } from "../lib/api.js";
import { find } from "../lib/dom.js";
import { onClick } from "../lib/forms.js";
import { showError } from "../lib/notify.js";
import { sendWaiting } from "../lib/outbox.js";
import { keepButtonsSteady } from "../lib/steady-buttons.js";
import { setTheme } from "../lib/theme.js";
import { forgetOthersUnsaved, forgetUnsaved } from "../lib/unsaved.js";

addEventListener("unhandledrejection", (event) => showError(event.reason));
// A module whose top-level request failed reports here.
addEventListener("error", (event) => event.error && showError(event.error));
// A page that the browser kept for its Back button would show old records as current.
addEventListener("pageshow", (event) => event.persisted && location.reload());
keepButtonsSteady();
forgetOthersUnsaved();
void sendWaiting();

const account = document.querySelector("#account");
if (account instanceof HTMLDetailsElement) {
  const theme = find("#theme", HTMLSelectElement);
  theme.addEventListener("change", () => setTheme(theme.value));
  onClick(find("#sign-out", HTMLButtonElement), async () => {
    await api.query("/api/auth/sign-out").catch((error) => error.status === 401 || Promise.reject(error));
    forgetUnsaved();
    location.assign("/sign-in");
  });
  document.addEventListener("click", (event) => (account.open &&= event.composedPath().includes(account)));
  account.addEventListener("keydown", (event) => {
    if (event.key !== "Escape") return;
    account.open = false;
    find("summary", HTMLElement, account).focus();
  });
}
