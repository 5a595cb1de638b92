/** What the browser remembers between visits, where it is allowed to. */
export class Preferences {
  /** @param {string} key */
  get(key) {
    try {
      return localStorage.getItem(`trackline.${key}`);
    } catch {
      return null;
    }
  }

  /**
   * @param {string} key
   * @param {string} value
   */
  set(key, value) {
    try {
      localStorage.setItem(`trackline.${key}`, value);
    } catch {
      // The choice then lasts as long as the page.
    }
  }
}
