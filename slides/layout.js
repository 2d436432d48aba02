// Draws the formulas, keeps short ones on a line, and shrinks a slide that holds too much.

// MathJax reads its settings here, if the deck has a formula and so loads it.
window.MathJax = {
  startup: { typeset: false },
  options: { enableMenu: false, menuOptions: { settings: { assistiveMml: false } } },
};

async function startMathJax() {
  await MathJax.startup.promise;
  if (MathJax.svgStylesheet) document.head.append(MathJax.svgStylesheet());
}

function drawFormulas(formulas) {
  for (const node of MathJax.tex2svg ? formulas : []) {
    if (node.querySelector("svg")) continue;
    const tex = node.textContent.trim();
    node.replaceChildren(MathJax.tex2svg(tex, { display: node.tagName === "DIV" }));
    node.setAttribute("role", "math");
    node.setAttribute("aria-label", tex);
  }
}

// A line may not break inside "v = 100" or "512 × 512".
function keepTogether() {
  for (const part of document.querySelectorAll(".slides :is(h2, p, li, th, td):not(aside *)"))
    for (const node of part.childNodes)
      if (node.nodeType === Node.TEXT_NODE)
        node.data = node.data.replace(/ ([=×]) /g, "\u00a0$1\u00a0");
}

// The notes have most of the formulas, so each slide's wait until it is shown.
function prepareNotes() {
  const slide = Reveal.getCurrentSlide();
  drawFormulas(slide.querySelectorAll("aside .math"));
  for (const formula of slide.querySelectorAll("aside svg")) formula.style.maxWidth = "100%";
  for (const link of slide.querySelectorAll("aside a")) link.target = "_blank";
}

// deck.css multiplies all sizes by --fit.
function fit(slide) {
  const overflows = () =>
    slide.scrollHeight > slide.clientHeight || slide.scrollWidth > slide.clientWidth;
  let percent = Math.round(100 * (slide.style.getPropertyValue("--fit") || 1));
  while (percent > 30 && overflows()) slide.style.setProperty("--fit", (percent -= 2) / 100);
}

// A slide's parts get their sizes when it is about to be shown, and an explorer's may change.
function keepFitted() {
  const slides = document.querySelectorAll(".slides section[data-kind]");
  for (const slide of slides) {
    const observer = new ResizeObserver(() => requestAnimationFrame(() => fit(slide)));
    for (const part of slide.children) observer.observe(part);
  }
  addEventListener("beforeprint", () => {
    for (const slide of slides) {
      const hidden = [slide, slide.parentNode].filter((node) => node.style.display === "none");
      for (const node of hidden) node.style.display = "block";
      fit(slide);
      for (const node of hidden) node.style.display = "none";
    }
  });
}
