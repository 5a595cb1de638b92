// Binds actions to keys, and to the buttons that do the same.

import { byId } from "./dom.js";

/** @typedef {{keys: string[], button?: string, run: () => void}} Action keys are as in KeyboardEvent.key, letters in lower case */

/** @param {Action[]} actions */
export function bind(actions) {
  for (const { button, run } of actions) if (button) byId(button).addEventListener("click", run);
  document.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || event.target instanceof HTMLInputElement || document.querySelector("dialog[open]")) return;
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    const action = actions.find(({ keys }) => keys.includes(key));
    if (!action) return;
    event.preventDefault();
    action.run();
  });
}
