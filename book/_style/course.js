// Someone who works a page by voice says what they see, so a control's name must contain its text.
// The theme gives these controls other names.
addEventListener("DOMContentLoaded", () => {
  for (const control of document.querySelectorAll("details.hide > summary, .search-button-field")) {
    control.removeAttribute("aria-label");
  }
  const root = document.documentElement;
  const modes = { light: "Light", dark: "Dark", auto: "System Settings" };
  const nameMode = () => {
    for (const button of document.querySelectorAll(".theme-switch-button")) {
      button.setAttribute("aria-label", `Color mode: ${modes[root.dataset.mode]}`);
    }
  };
  new MutationObserver(nameMode).observe(root, { attributeFilter: ["data-mode"] });
  nameMode();
});

// On a phone the lists of contents lie over the page, and the theme leaves them open after a choice.
addEventListener("click", ({ target }) => target.closest("a[href]")?.closest("dialog")?.close());

// The chapters write nh.solve, but the reference has nothot.solve. A search for either puts it first.
// On `document`, this runs before the search does.
document.addEventListener("DOMContentLoaded", () => {
  if (!window.Scorer) return;
  const split = splitQuery;
  splitQuery = (query) => split(query.replace(/\bnh\./gi, "nothot."));
  const asked = splitQuery(new URLSearchParams(location.search).get("q") ?? "").join(".");
  const names = [asked, `nothot.${asked}`];
  Scorer.score = ([, title, , , score]) => score + (names.includes(title) ? 20 : 0);
});

// Paper is white, and the dark theme's text would be too pale for it.
addEventListener("beforeprint", () => {
  const { dataset } = document.documentElement;
  if (dataset.theme !== "dark") return;
  dataset.theme = "light";
  addEventListener("afterprint", () => (dataset.theme = "dark"), { once: true });
});
