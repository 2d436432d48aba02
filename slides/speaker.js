// Fills the speaker's window again after a reload.
//
// reveal.js writes that window's page into about:blank, so a reload leaves it empty. The build puts
// the same page into speaker-view.js, as SPEAKER_VIEW.

function keepSpeakersView() {
  let speaker;
  addEventListener("message", ({ data, source }) => {
    if (data?.includes?.('"reveal-notes"')) speaker = source;
  });
  setInterval(() => {
    if (!speaker || speaker.closed || speaker.length) return; // A working view has frames.
    try {
      if (!speaker.document.querySelector("#current-slide")) {
        speaker.document.write(SPEAKER_VIEW);
        speaker.document.close();
      }
    } catch {
      // If the deck is a file, it may write only into a blank page that it opened itself.
      speaker.location = "about:blank";
      return;
    }
    const url = location.href.split("#")[0];
    const hello = { namespace: "reveal-notes", type: "connect", state: Reveal.getState(), url };
    speaker.postMessage(JSON.stringify(hello), "*");
  }, 500);
}
