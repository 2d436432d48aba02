// The two entry points: anywidget calls `render`, and a static page calls `renderStatic`.

function render({ model, el }) {
  const kinds = {
    explorer: renderExplorer, forester: renderForester, sandbox: renderSandbox, owner: renderOwner,
  };
  kinds[model.get("setup").kind](model, el);
}

// Stands in for the kernel: it answers each input with a view that was computed in advance.
function storedModel({ views, ...state }) {
  const listeners = {};
  const model = {
    get: (name) => state[name],
    set: (name, value) => ((state[name] = value), listeners[`change:${name}`]?.()),
    on: (event, listener) => (listeners[event] = listener),
    save_changes: () => {
      if (!views) return;
      const sizes = state.setup.controls.map((control) => control.options.length);
      const index = state.input.reduce((sum, position, i) => sum * sizes[i] + position, 0);
      model.set("output", { view: views[index] });
      model.set("heard", index);
    },
  };
  state.setup.footer =
    "These results were computed when this page was built. In JupyterLab they are computed live.";
  model.save_changes();
  return model;
}

async function renderStatic(el) {
  const packed = new Blob([bytes(el.dataset.nothot)]).stream();
  const state = await new Response(packed.pipeThrough(new DecompressionStream("gzip"))).json();
  render({ model: storedModel(state), el });
}
