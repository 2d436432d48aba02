// Starts the deck: on the projector, or in one of the two frames of the speaker's view.

const projector = parent !== window && /receiver/.test(location.search) && parent.opener;

if (!projector) {
  document.querySelectorAll(".game").forEach(renderGame);
  serveMirrors();
  guardSpeakersMenu();
  keepSpeakersView();
  Reveal.on("ready", prepareNotes);
  Reveal.on("slidechanged", prepareNotes);
} else {
  mirror(projector);
}

const isPreview = projector && window !== parent.frames[0];
if (isPreview) {
  document.body.inert = true;
  passKeysTo(parent.frames[0]);
} else {
  shareKeys();
}

startMathJax().then(() => {
  drawFormulas(document.querySelectorAll(".math:not(aside *)"));
  keepTogether();
  keepFitted();
  Reveal.initialize({
    width: 1280,
    height: 720,
    margin: 0.03,
    center: false, // deck.css does it, so that it holds on paper too.
    hash: true,
    slideNumber: "c/t",
    controls: false,
    transition: "none",
    scrollActivationWidth: null,
    pdfSeparateFragments: false,
    navigationMode: "linear", // Every key that turns a slide also reaches those below another.
    plugins: [RevealNotes],
    keyboardCondition: () => !focusedControl(),
  });
});
