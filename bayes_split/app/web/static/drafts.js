// What is typed in a form with data-draft stays in this browser until the server has taken it.
const TYPED = "input:not([type=hidden], [type=file]), select";

function read(name) {
  try {
    return JSON.parse(localStorage.getItem(name)) ?? { fields: {} };
  } catch {
    return { fields: {} };
  }
}

function write(name, draft) {
  try {
    if (draft) localStorage.setItem(name, JSON.stringify(draft));
    else localStorage.removeItem(name);
  } catch {
    // The browser keeps nothing, as in some private windows. The form still works.
  }
}

const keyOf = (field) => field.id || field.name;
const draftName = (form) => form.dataset.draft ?? form.dataset.clears;

export function keep(field) {
  const name = field.form?.dataset.draft;
  if (!name || !field.matches(TYPED) || field.name === "choice") return;
  const draft = read(name);
  draft.fields[keyOf(field)] = field.type === "checkbox" ? field.checked : field.value;
  write(name, draft);
}

// Note the token of a form that is on its way, or null once the server has answered.
export function sending(form, token) {
  if (draftName(form)) write(draftName(form), { ...read(draftName(form)), token });
}

export function forget(form) {
  if (draftName(form)) write(draftName(form), null);
}

function say(form, text, kind, discard) {
  const box = Object.assign(document.createElement("p"), { className: `box ${kind} draft`, role: "status" });
  box.append(text, " ");
  if (discard) {
    const button = Object.assign(document.createElement("button"), { type: "button", textContent: "Clear it" });
    button.addEventListener("click", () => {
      forget(form);
      form.reset();
      form.dispatchEvent(new Event("change", { bubbles: true }));
      box.remove();
    });
    box.append(button);
  }
  form.before(box);
  for (let part = form.closest("details"); part; part = part.parentElement.closest("details")) part.open = true;
}

function fill(field, value) {
  const property = ["checkbox", "radio"].includes(field.type) ? "checked" : "value";
  const wanted = field.type === "radio" ? field.value === value : value;
  const changed = field[property] !== wanted;
  field[property] = wanted;
  return changed;
}

export function restore(root) {
  const saved = document.querySelector("main").dataset.tokens.split(" ");
  for (const form of root.querySelectorAll("form[data-draft]")) {
    const { fields, token } = read(form.dataset.draft);
    if (token && saved.includes(token)) {
      forget(form);
      say(form, "What you sent before the connection was lost was saved.", "saved");
      continue;
    }
    const typed = [...form.querySelectorAll(TYPED)].filter((field) => keyOf(field) in fields);
    const changed = typed.filter((field) => fill(field, fields[keyOf(field)])).length;
    if (token) say(form, "What you sent when the connection was lost was not saved. Check it, and send it again.", "warning", true);
    else if (changed) say(form, "This is what you had typed. It is not saved yet.", "question", true);
  }
}
