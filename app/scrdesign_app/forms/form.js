// Draws the fields described by form.py, keeping each element alive so that focus and drags survive.

const PIECE = 3_000_000 // bytes of a file in one message
const DRAG_PAUSE = 60 // least milliseconds between a dragged slider's messages

function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag)
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value)
  element.append(...children)
  return element
}

function setText(element, text) {
  if (element.textContent !== text) element.textContent = text
}

function describe(control, spec, name = spec.label) {
  control.setAttribute("aria-label", name)
  control.setAttribute("aria-description", spec.help)
  control.disabled = !!spec.off
}

const shown = (value) => (value === null ? "" : String(Number(Number(value).toPrecision(Math.abs(value) >= 1000 ? 9 : 4))))

// The values that a slider stops at: even steps, or about 40 round numbers in each tenfold.
function stops({ low, high, step }) {
  const count = Math.round(step ? (high - low) / step : 40 * Math.log10(high / low))
  const at = (i) => (step ? (low + i * step).toPrecision(10) : (low * (high / low) ** (i / count)).toPrecision(2))
  return [...new Set(Array.from({ length: count + 1 }, (_, i) => Number(at(i))))]
}

// A box that sends what was typed on Enter or on leaving it, and is not overwritten meanwhile.
function typedBox(send, attributes) {
  const box = make("input", { type: "text", autocomplete: "off", ...attributes })
  let typing = false
  box.addEventListener("input", () => (typing = true))
  const commit = () => {
    if (typing) send(box.value)
    typing = false
  }
  box.addEventListener("change", commit)
  // In JupyterLab, Enter brings no change event.
  box.addEventListener("keydown", ({ key }) => key === "Enter" && commit())
  box.addEventListener("blur", commit)
  return [box, (text) => { if (!typing && box.value !== text) box.value = text }]
}

function labelled(control, ...after) {
  const label = make("span", { class: "label" })
  return [make("div", { class: "line" }, label, control, ...after), label]
}

function slider({ send, fill }) {
  const range = make("input", { type: "range", min: 0, step: 1 })
  const [box, show] = typedBox(send, { inputmode: "decimal", class: "typed" })
  const unit = make("span", { class: "unit" })
  const chooser = make("span", { class: "chooser" })
  const [line, label] = labelled(box, unit, chooser)
  let values = [], scale = "", held = false, timer = null, unsent = null, latest
  const flush = () => {
    timer = unsent === null ? null : setTimeout(flush, DRAG_PAUSE)
    if (unsent !== null) send(unsent)
    unsent = null
  }
  const place = () => {
    const gaps = values.map((value) => Math.abs(value - latest))
    range.value = gaps.indexOf(Math.min(...gaps))
  }
  range.addEventListener("input", () => {
    latest = unsent = values[range.value]
    show(shown(unsent))
    if (timer === null) flush()
  })
  range.addEventListener("pointerdown", () => (held = true))
  range.addEventListener("lostpointercapture", () => { held = false; place() })
  range.addEventListener("blur", () => (held = false))
  return [make("div", {}, line, range), (spec, current) => {
    const units = spec.unit || spec.children?.[0].options.find(([v]) => v === spec.children[0].value)[1] || ""
    setText(label, spec.label)
    setText(unit, spec.unit)
    fill(chooser, spec.children)
    describe(range, spec)
    describe(box, spec, `${spec.label}, typed`)
    if (scale !== (scale = `${spec.low} ${spec.high} ${spec.step}`)) {
      values = stops(spec)
      range.max = values.length - 1
    }
    if (!current || unsent !== null) return
    latest = spec.value
    show(shown(spec.value))
    range.setAttribute("aria-valuetext", `${shown(spec.value)} ${units}`.trim())
    if (!held) place()
  }]
}

function typed({ send }, isNumber) {
  const [box, show] = typedBox(send, isNumber ? { inputmode: "decimal", class: "typed wide" } : {})
  const unit = make("span", { class: "unit" })
  const [line, label] = labelled(box, unit)
  return [line, (spec, current) => {
    setText(label, spec.label)
    setText(unit, spec.unit ?? "")
    describe(box, spec)
    box.placeholder = spec.blank ?? ""
    if (current) show(isNumber ? shown(spec.value) : spec.value)
  }]
}

function select({ send }) {
  const list = make("select")
  list.addEventListener("change", () => send(list.value))
  const [line, label] = labelled(list)
  let options = ""
  return [line, (spec, current) => {
    setText(label, spec.label)
    describe(list, spec)
    if (options !== (options = JSON.stringify(spec.options))) {
      list.replaceChildren(...spec.options.map(([value, text]) => make("option", { value }, text)))
    }
    if (current) list.value = spec.value
  }]
}

function buttons({ send }, tabs) {
  const group = make("div", { role: tabs ? "tablist" : "group" })
  let options = ""
  group.addEventListener("keydown", (event) => {
    const next = { ArrowRight: "nextElementSibling", ArrowLeft: "previousElementSibling" }[event.key]
    event.target[next]?.focus()
  })
  return [group, (spec) => {
    group.setAttribute("aria-label", spec.label)
    if (options !== (options = JSON.stringify(spec.options))) {
      group.replaceChildren(...spec.options.map(([value, text]) => {
        const choice = make("button", { value, ...(tabs && { role: "tab" }) }, text)
        choice.addEventListener("click", () => {
          send(value)
          // What a button at the foot of the window opens would otherwise be out of sight.
          const low = group.getBoundingClientRect().top > 0.8 * innerHeight
          if (low) setTimeout(() => group.scrollIntoView({ block: "center", behavior: "smooth" }), 500)
        })
        return choice
      }))
    }
    for (const choice of group.children) {
      choice.setAttribute(tabs ? "aria-selected" : "aria-pressed", choice.value === spec.value)
    }
  }]
}

function toggle({ send }) {
  const box = make("input", { type: "checkbox" })
  const label = make("span")
  box.addEventListener("change", () => send(box.checked))
  return [make("label", { class: "line" }, box, label), (spec, current) => {
    setText(label, spec.label)
    describe(box, spec)
    if (current) box.checked = spec.value
  }]
}

function button({ send }, onClick = () => send(null)) {
  const element = make("button")
  element.addEventListener("click", onClick)
  return [element, (spec) => {
    setText(element, spec.label)
    describe(element, spec)
    element.classList.toggle("primary", !!spec.primary)
    element.setAttribute("aria-busy", !!spec.busy)
  }]
}

function base64(blob) {
  return new Promise((resolve) => {
    const reader = new FileReader()
    reader.onload = () => resolve(reader.result.split(",")[1] ?? "")
    reader.onerror = () => resolve("")
    reader.readAsDataURL(blob)
  })
}

function upload(tools) {
  const picker = make("input", { type: "file", multiple: "", hidden: "" })
  const [element, update] = button(tools, () => picker.click())
  let sending = false
  picker.addEventListener("change", async () => {
    const files = [...picker.files]
    const total = files.reduce((sum, file) => sum + file.size, 0)
    picker.value = "" // so that the same file can be chosen again
    sending = files.length > 0
    element.setAttribute("aria-busy", sending)
    let first = true
    for (const file of files) {
      for (let start = 0; sending && start < Math.max(file.size, 1); start += PIECE) {
        const data = await base64(file.slice(start, start + PIECE))
        // Of a file that is too large, one piece is enough for the server to say so.
        const last = total > tools.most() || (file === files.at(-1) && start + PIECE >= file.size)
        tools.post({ file: file.name, data, total, first, last })
        first = false
        sending = !last
      }
    }
  })
  return [make("span", {}, element, picker), (spec, current) => {
    update({ ...spec, busy: spec.busy || sending || !current })
  }]
}

function html() {
  const element = make("div")
  let markup = null
  return [element, (spec) => {
    if (spec.live) element.setAttribute("aria-live", "polite")
    if (markup !== (markup = spec.markup)) element.innerHTML = markup
  }]
}

function progress() {
  const bar = make("progress", { max: 1 })
  const [line, label] = labelled(bar)
  return [line, (spec) => {
    setText(label, spec.label)
    bar.setAttribute("aria-label", spec.label)
    bar.value = spec.value
  }]
}

function table() {
  const element = make("table")
  let spec, content = "", column = null, direction = 1
  const order = (a, b) => {
    const [x, y] = [a[column], b[column]].map((cell) => (Array.isArray(cell) ? cell[1] : cell))
    if (x === null || y === null) return (x === null) - (y === null)
    return direction * (typeof x === "string" ? x.localeCompare(y, undefined, { numeric: true }) : x - y)
  }
  const draw = () => {
    const head = spec.columns.map((name, i) => {
      const sort = make("button", {}, name)
      sort.addEventListener("click", () => {
        direction = column === i ? -direction : 1
        column = i
        draw()
        element.querySelectorAll("th button")[i].focus()
      })
      const sorted = column === i ? { "aria-sort": direction > 0 ? "ascending" : "descending" } : {}
      return make("th", { scope: "col", class: Array.isArray(spec.rows[0]?.[i]) ? "figure" : "", ...sorted }, sort)
    })
    const rows = column === null ? spec.rows : [...spec.rows].sort(order)
    const cell = (c) => (Array.isArray(c) ? make("td", { class: "figure" }, c[0]) : make("td", {}, c))
    element.replaceChildren(
      make("thead", {}, make("tr", {}, ...head)),
      make("tbody", {}, ...rows.map((cells) => make("tr", {}, ...cells.map(cell)))),
    )
  }
  return [make("div", { class: "scroll", tabindex: 0 }, element), (given) => {
    spec = given
    element.setAttribute("aria-label", spec.label)
    if (column >= spec.columns.length) column = null
    if (content !== (content = JSON.stringify([spec.columns, spec.rows]))) draw()
  }]
}

function row({ fill }) {
  const element = make("div")
  return [element, (spec) => { element.className = `across ${spec.style}`; fill(element, spec.children) }]
}

function fold({ fill }, isMenu) {
  const summary = make("summary")
  const body = make("div", { class: "body" })
  const details = make("details", {}, summary, body)
  if (isMenu) {
    details.addEventListener("keydown", (event) => {
      if (event.key === "Escape") { details.open = false; summary.focus() }
    })
    document.addEventListener("pointerdown", (event) => {
      if (!event.composedPath().includes(details)) details.open = false
    })
  }
  return [details, (spec) => { setText(summary, spec.label); fill(body, spec.children) }]
}

function dialog({ send, fill }) {
  const title = make("h1")
  const close = make("button", {}, "Close")
  const body = make("div", { class: "body" })
  const element = make("dialog", {}, make("header", {}, title, close), body)
  const dismiss = () => { element.close(); send(null) }
  close.addEventListener("click", dismiss)
  element.addEventListener("cancel", dismiss)
  element.addEventListener("pointerdown", (event) => { if (event.target === element) dismiss() })
  return [element, (spec, current) => {
    setText(title, spec.label)
    element.setAttribute("aria-label", spec.label)
    if (!spec.children) element.close() // first, so that focus goes back to where it came from
    fill(body, spec.children)
    if (spec.children && current && !element.open && element.isConnected) element.showModal()
  }]
}

const KINDS = {
  dialog, slider, select, toggle, upload, html, progress, table, row,
  number: (tools) => typed(tools, true),
  text: (tools) => typed(tools, false),
  buttons: (tools) => buttons(tools, false),
  tabs: (tools) => buttons(tools, true),
  button: (tools) => button(tools),
  download: (tools) => button(tools),
  fold: (tools) => fold(tools, false),
  menu: (tools) => fold(tools, true),
}

function save({ save: name, data }) {
  const bytes = Uint8Array.from(atob(data), (character) => character.charCodeAt(0))
  const link = make("a", { download: name, href: URL.createObjectURL(new Blob([bytes])) })
  link.click()
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000)
}

export function render({ model }) {
  const root = make("div", { class: "form" })
  let page, serial = 0

  function create({ kind, key }) {
    let sent = 0 // the server's value is stale until it has seen this control's last message
    const post = (message) => {
      root.setAttribute("aria-busy", true)
      model.send_msg({ key, serial: (sent = ++serial), ...message })
    }
    const [element, update] = KINDS[kind]({ post, send: (value) => post({ value }), fill, most: () => page.most })
    const message = make("p", { role: "status" })
    const tip = make("span", { class: "tip", "aria-hidden": true })
    const field = make("div", { class: `field ${kind}`, "data-key": key }, element, tip, message)
    field.addEventListener("pointerdown", () => (tip.hidden = true))
    field.addEventListener("pointerleave", () => (tip.hidden = false))
    field.identity = `${kind} ${key}`
    field.update = (spec) => {
      update(spec, sent <= page.seen)
      setText(tip, spec.help ?? "")
      const fresh = spec.message && message.textContent !== spec.message.text
      setText(message, spec.message?.text ?? "")
      message.className = spec.message?.error ? "message error" : "message"
      if (fresh) message.scrollIntoView({ block: "nearest" })
    }
    return field
  }

  function fill(parent, specs = []) {
    const wanted = new Set(specs.map((spec) => `${spec.kind} ${spec.key}`))
    for (const field of [...parent.children]) if (!wanted.has(field.identity)) field.remove()
    const existing = new Map([...parent.children].map((field) => [field.identity, field]))
    specs.forEach((spec, i) => {
      const field = existing.get(`${spec.kind} ${spec.key}`) ?? create(spec)
      if (parent.children[i] !== field) parent.insertBefore(field, parent.children[i] ?? null)
      field.update(spec)
    })
  }

  function draw() {
    page = JSON.parse(model.spec)
    serial = Math.max(serial, page.seen)
    fill(root, page.fields)
    root.setAttribute("aria-busy", page.busy || serial > page.seen)
  }

  model.on("spec", draw)
  model.on("msg:custom", save)
  draw()
  return root
}
