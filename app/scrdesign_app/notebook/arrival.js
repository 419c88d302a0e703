export function render({ model, view }) {
  // Otherwise JupyterLab takes Enter and the arrow keys from the controls, as its own shortcuts.
  view.root.el.setAttribute("data-lm-suppress-shortcuts", "true")
  // Panel sends every change from Python back to it, where old positions would pass for a drag.
  for (const link of view.model.document.roots().filter((root) => root._document_changed)) {
    const send = link._document_changed.bind(link)
    link._document_changed = (event) => event.sync === false || send(event)
  }
  model.send_msg("drawn")
}
