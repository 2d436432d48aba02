// The bar above JupyterLite. It says what Python is doing, and whether the student's work is saved.

import { kernels } from "./kernel.js";
import { spare } from "./python.js";

const PATIENCE = 180_000; // Milliseconds. Not every failure to start is reported.
const STARTING = ["loading", "Starting Python. You can read meanwhile."];
const bar = document.getElementById("nothot-bar");
const part = (selector) => bar.querySelector(selector);
const megabytes = (bytes) => (bytes / 1e6).toFixed(bytes < 1e7 ? 1 : 0);
const setText = (element, words) => element.textContent !== words && (element.textContent = words);

/** Show a notice until it is dismissed. It takes no focus, since the student may be typing. */
export function tell(words) {
  const notices = part("[role=alert]");
  if ([...notices.children].some((each) => each.firstChild.textContent === words)) return;
  const notice = Object.assign(document.createElement("div"), { className: "nothot-row" });
  notice.append(
    Object.assign(document.createElement("span"), { textContent: words }),
    Object.assign(document.createElement("button"), {
      textContent: "OK",
      onclick: () => notice.remove(),
    }),
  );
  notices.replaceChildren(...[...notices.children].slice(-2), notice);
}

/** The state, the words for it, and the fraction done. */
function aboutPython(shown) {
  const session = shown?.sessionContext;
  const kernel = kernels.get(session?.session?.kernel?.id);
  const news = kernel?.python.news ?? spare?.news ?? {};
  if (nothotLoader.lack) return ["failed", nothotLoader.lack];
  if (nothotLoader.isOffline || news.isOffline)
    return ["failed", "The connection was lost. Trying again…"];
  if (!kernel)
    return session?.isReady === false ? ["loading", "Loading the notebook…"] : ["ready", ""];
  if (news.error && news.isStarted)
    return ["failed", `Python has crashed. Choose Kernel ▸ Restart. (${news.error})`];
  if (news.error) return ["failed", `Python did not start. Reload the page. (${news.error})`];
  if (!news.isStarted) {
    if (Date.now() - news.at > PATIENCE)
      return ["failed", "Python has not started. Wait on, or reload the page."];
    if (news.arrived >= news.total) return STARTING;
    const share =
      news.total > 1e6 ? `: ${megabytes(news.arrived)} of ${megabytes(news.total)} MB` : "";
    return [
      "loading",
      `Downloading Python${share}. You can read meanwhile.`,
      share && news.arrived / news.total,
    ];
  }
  if (kernel.idleSince < Infinity) return ["ready", ""];
  if (!kernel.hasHadCell) return STARTING;
  if (news.fetching)
    return ["loading", `Downloading ${news.fetching} (${megabytes(news.size)} MB)…`];
  return ["busy", "Python is working. Stop (■) ends it."];
}

function aboutSaving({ keepers, drive: { store } }) {
  const all = [...keepers.values()];
  if (store.trouble === "blocked" && (store.held.size || store.isEmpty))
    return [
      "failed",
      "Nothing is saved: the browser blocks this site's data. Allow it in the settings, or press Download before you leave.",
    ];
  if (store.held.size)
    return [
      "failed",
      "Nothing is saved now: the browser's storage is full. Press Download, then make room.",
    ];
  if (all.some(({ error }) => error))
    return [
      "failed",
      "Nothing is saved now: the browser's storage fails. Press Download, then reload the page.",
    ];
  if (all.some(({ isPending }) => isPending)) return ["pending", "Saving…"];
  const displaced = all.find(({ isDisplaced }) => isDisplaced)?.context.path;
  if (displaced)
    return [
      "failed",
      `${displaced} was changed or deleted elsewhere. Reload the page to see that, or press Ctrl+S to keep this version too.`,
    ];
  if (store.isEmpty)
    return ["idle", "No changes yet. What you change is kept in this browser only."];
  return ["saved", "Your work is saved in this browser only. Download what you want to keep."];
}

export function takeOver(app, documents) {
  const [progress, buttons] = [part("progress"), (name) => part(`[name=${name}]`)];
  const draw = () => {
    const [state, words, fraction] = aboutPython(app.shell.currentWidget);
    const [saving, savingWords] = aboutSaving(documents);
    Object.assign(bar.dataset, { state, saving });
    setText(part(".nothot-python"), words);
    setText(part(".nothot-saving"), savingWords);
    if (fraction) progress.value = fraction;
    else progress.removeAttribute("value");
    buttons("download").disabled = buttons("fresh").disabled = !documents.current;
  };
  documents.onChange = draw; // At once, so that "saved" is never on show after a keystroke.
  setInterval(draw, 200);
  buttons("download").onclick = () => documents.downloadCurrent();
  buttons("all").onclick = () => documents.downloadAll();
  buttons("fresh").onclick = () => documents.openFresh();
  buttons("all").disabled = false;
  Object.assign(nothotLoader, {
    isDone: true,
    onMissing: () =>
      tell("Part of this page could not be downloaded. Check the connection, and reload it."),
  });
  window.name = "";
}

new ResizeObserver(() => {
  document.body.style.setProperty("--nothot-bar", `${bar.offsetHeight}px`);
  dispatchEvent(new Event("resize"));
}).observe(bar);
