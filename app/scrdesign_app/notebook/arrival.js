export function render({ model, view }) {
  // Otherwise JupyterLab takes Enter and the arrow keys from the controls, as its own shortcuts.
  view.root.el.setAttribute("data-lm-suppress-shortcuts", "true")
  model.send_msg("drawn")
}
