// The API key and the admin token. They last as long as the tab, and never enter the address.
import { button, field, h, report } from "./dom.js";

function secret(name) {
  let value = "";
  // Storage throws where a browser blocks it; the secret then lasts until a reload.
  try {
    value = sessionStorage.getItem(name) ?? "";
  } catch {}
  return {
    get: () => value,
    set(next) {
      value = next.trim();
      try {
        sessionStorage.setItem(name, value);
      } catch {}
    },
  };
}

export const apiKey = secret("waverom-api-key");
export const adminToken = secret("waverom-admin-token");

/** A field for a secret, which has to fit in a header. */
export const secretInput = (value = "") =>
  h("input", {
    type: "password",
    value,
    required: true,
    autocomplete: "off",
    pattern: "[ -~]+",
    title: "Plain ASCII",
  });

let asking = null;

/** Asks for an API key, once for all the requests that wait for it. Resolves to whether one was given. */
export function askForKey(refused) {
  asking ??= new Promise((resolve) => {
    const input = secretInput();
    const onsubmit = (event) => {
      event.preventDefault();
      apiKey.set(input.value);
      dialog.close("given");
    };
    const form = h(
      "form.stack",
      { onsubmit },
      h("h2", { id: "key-title" }, "This server needs an API key"),
      refused && report({ message: "That key was not accepted." }),
      field("API key", input, "Whoever runs the server has the keys. Yours is kept until this tab closes."),
      h(
        "div.buttons",
        null,
        h("button.primary", null, "Continue"),
        button("Cancel", () => dialog.close()),
      ),
    );
    const dialog = document.body.appendChild(h("dialog", { "aria-labelledby": "key-title" }, form));
    dialog.onclose = () => {
      dialog.remove();
      asking = null;
      resolve(dialog.returnValue === "given");
    };
    dialog.showModal();
  });
  return asking;
}
