import { ApiError, session } from "../api.js";
import { h, reload } from "../dom.js";
import { checkbox, field, form } from "../forms.js";
import { card, notice } from "../parts.js";

/** @param {string} [reason] why the user is here again */
export function signInPage(reason) {
  const key = h("input", { type: "password", required: true, autofocus: true, autocomplete: "current-password" });
  const remember = h("input", { type: "checkbox" });
  const report = h("div", { class: "slot" }, reason && notice("warn", reason));
  const refused = new Error("The server does not know this key. Check that you copied all of it.");

  async function signIn() {
    // A browser cannot put any other character into a header.
    if (!/^[ -~]+$/.test(key.value.trim())) {
      throw refused;
    }
    await session.open(key.value.trim(), remember.checked).catch((error) => {
      throw error instanceof ApiError && error.status === 401 ? refused : error;
    });
    reload();
  }

  const hint = ["With ./recurse up, the admin key is in ", h("code", {}, "~/.recurse/admin-key"), " by default."];
  return h(
    "div",
    { class: "narrow" },
    card(
      null,
      h("h1", {}, "Sign in"),
      form("Sign in", report, signIn, (submit) => [
        field("API key", key, hint),
        checkbox(remember, "Stay signed in on this browser"),
        report,
        submit,
      ]),
    ),
  );
}
