// Says why a request failed, until one of its kind succeeds.
import { el, fill } from "../page/dom.js";
import { button } from "../page/widgets.js";

export function failureAlert() {
  const element = el("div", { className: "alert", role: "alert", hidden: true });
  return {
    element,
    /**
     * @param {() => Promise<unknown>} work
     * @param {HTMLElement} [remedy] Offered beside the reason.
     */
    async attempt(work, remedy) {
      try {
        await work();
        element.hidden = true;
      } catch (error) {
        const dismiss = button("Dismiss", () => (element.hidden = true), "quiet");
        fill(element, el("p", {}, /** @type {Error} */ (error).message), remedy, dismiss);
        element.hidden = false;
      }
    },
  };
}
