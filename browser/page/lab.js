/** JupyterLab's and JupyterLite's own modules. entry.js fills this before it loads the plugins. */
export const lab = {};
