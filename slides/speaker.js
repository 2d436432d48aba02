// Brings the speaker's window back after a reload.
//
// reveal.js writes that window's page into about:blank, so a reload leaves it empty. The projector
// then sends it to speaker-view.html, which the build makes from the same page and this script.

// On the projector.
function keepSpeakersView() {
  let speaker, isComing;
  addEventListener("message", (event) => {
    const { data, source } = event;
    if (!source || !data?.includes?.('"reveal-notes"') || !isOurs(event)) return;
    speaker = source;
    const { type } = JSON.parse(data);
    if (type === "loaded") {
      const [state, url] = [Reveal.getState(), location.href.split("#")[0]];
      const answer = { namespace: "reveal-notes", type: "connect", state, url };
      speaker.postMessage(JSON.stringify(answer), "*");
    }
    // reveal.js ignores this news from a file, but sends the notes after any such event.
    if (type === "connected") Reveal.dispatchEvent({ type: "overviewhidden" });
    isComing = type === "loaded";
  });
  setInterval(() => {
    if (!speaker || speaker.closed || speaker.length || isComing) return; // A view has frames.
    isComing = true;
    speaker.location = new URL("speaker-view.html", location).href;
  }, 500);
}

// In speaker-view.html, before reveal.js's own script.
function greetProjector() {
  const projector = opener;
  if (!projector) return;
  // That script compares its origin with the projector's, which a file is not allowed to read.
  if (location.protocol === "file:") {
    window.opener = { location, postMessage: (...message) => projector.postMessage(...message) };
  }
  const news = JSON.stringify({ namespace: "reveal-notes", type: "loaded" });
  addEventListener("load", () => projector.postMessage(news, "*"));
}
