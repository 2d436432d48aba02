// What JupyterLab asks of an extension, written out so that ours needs no bundler.
(() => {
  const here = document.currentScript.src;
  const NEEDED = {
    apputils: "@jupyterlab/apputils",
    docmanager: "@jupyterlab/docmanager",
    services: "@jupyterlab/services",
    contents: "@jupyterlite/contents",
    kernel: "@jupyterlite/kernel",
    localforage: "@jupyterlite/localforage",
    session: "@jupyterlite/session",
    settings: "@jupyterlite/settings",
  };
  let shared;

  async function load() {
    const { lab } = await import(new URL("lab.js", here));
    const take = async ([name, from]) =>
      (lab[name] = (await Object.values(shared[from])[0].get())());
    await Promise.all(Object.entries(NEEDED).map(take));
    const { plugins } = await import(new URL("plugins.js", here));
    return () => plugins;
  }

  (window._JUPYTERLAB ??= {}).nothot = {
    init: (scope) => void (shared = scope),
    get: () => load().catch(() => new Promise(nothotLoader.retry)),
  };
})();
