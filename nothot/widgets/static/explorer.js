// An explorer: its controls write the model's `input`, and it draws the model's `output`.

const PANELS = { forest: forestPanel, heat: heatPanel, chart: chartPanel, network: networkPanel };
const PATIENCE_MS = 2000;
const NO_ANSWER =
  "Python has not answered, so the picture is out of date. If other cells are still running, " +
  "wait for them. If the kernel was restarted, run this cell again.";

function makeControl({ kind, label, options }, onMove) {
  const value = html("b");
  const input =
    kind === "choice"
      ? html("select", {}, options.map((option, index) => html("option", { value: index }, option)))
      : html("input", { type: "range", min: 0, max: options.length - 1 });
  input.setAttribute("aria-label", label);
  input.addEventListener("input", onMove);
  const showValue = () => {
    if (kind === "choice" && options.length > 1) return;
    value.textContent = options[input.value] + (options.length > 1 ? "" : " (fixed)");
    input.setAttribute("aria-valuetext", value.textContent);
  };
  const heading = html("span", {}, label, value);
  return { input, showValue, node: html("label", {}, heading, options.length > 1 && input) };
}

function renderExplorer(model, el) {
  const setup = model.get("setup");
  const controls = setup.controls.map((control) => makeControl(control, onMove));
  const panels = html("div", { class: "nothot-panels" });
  const numbers = html("div", { class: "nothot-numbers", "aria-live": "polite" });
  const note = html("div", { class: "nothot-note" });
  const error = html("div", { class: "nothot-error", role: "alert" });
  const progress = html("progress", { max: 1, "aria-label": "Computing" });
  const reason = html("span", { role: "status" });
  let unanswered;
  const root = card(
    setup.title,
    html("div", { class: "nothot-controls" }, controls.map((control) => control.node)),
    numbers, // Next to the controls, so that a small screen shows both at once.
    html("div", { class: "nothot-progress" }, reason, progress),
    error, panels, note,
    setup.footer && html("div", { class: "nothot-footer" }, setup.footer),
  );

  function onMove() {
    controls.forEach((control) => control.showValue());
    const positions = controls.map((control) => Number(control.input.value));
    if (String(positions) === String(model.get("input"))) return;
    root.classList.add("nothot-stale");
    unanswered ??= setTimeout(() => (error.textContent = NO_ANSWER), PATIENCE_MS);
    model.set("input", positions);
    model.save_changes();
  }

  function onHeard() {
    clearTimeout(unanswered);
    unanswered = undefined;
    showState();
  }

  function showInput() {
    controls.forEach((control, index) => {
      control.input.value = model.get("input")[index];
      control.showValue();
    });
  }

  function showState() {
    const output = model.get("output");
    root.setAttribute("aria-busy", Boolean(output.busy));
    root.classList.toggle("nothot-stale", !output.view);
    error.textContent = output.error ?? "";
    reason.textContent = output.reason ?? "Computing…";
    if (output.fraction == null) progress.removeAttribute("value");
    else progress.value = output.fraction;
  }

  function showOutput() {
    const output = model.get("output");
    onHeard();
    if (output.preview) {
      const preview = forestPanel(output.preview);
      preview.classList.add("nothot-preview");
      panels.querySelector(".nothot-panel:has([role=application])")?.replaceWith(preview);
    }
    if (!output.view) return;
    panels.replaceChildren(...output.view.panels.map((data) => PANELS[data.kind](data)));
    numbers.replaceChildren(...numberList(output.view.numbers));
    note.textContent = output.view.note;
  }

  model.on("change:input", showInput);
  model.on("change:heard", onHeard);
  model.on("change:output", showOutput);
  el.replaceChildren(root);
  showInput();
  showOutput();
}
