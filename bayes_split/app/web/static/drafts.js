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

const valueOf = (field) => (field.type === "checkbox" ? field.checked : field.value);
const fieldsOf = (form) => [...form.querySelectorAll(TYPED)].filter((field) => field.name !== "choice");

// A result is kept whole, with the part and the stress that were filled in for it.
function whole(form) {
  const fields = Object.fromEntries(fieldsOf(form).map((field) => [keyOf(field), valueOf(field)]));
  const labels = Object.fromEntries(fieldsOf(form).map((field) => [keyOf(field), field.labels[0].textContent.trim()]));
  return { fields, labels, head: form.elements.head.value };
}

export function keep(field) {
  const name = field.form?.dataset.draft;
  if (!name || !fieldsOf(field.form).includes(field)) return;
  const draft = read(name);
  if ("whole" in field.form.dataset) Object.assign(draft, whole(field.form));
  else draft.fields[keyOf(field)] = valueOf(field);
  write(name, draft);
}

export function isUnsaved(form) {
  const hasFile = [...form.querySelectorAll("[type=file]")].some((field) => field.files.length);
  return hasFile || Object.keys(read(form.dataset.draft).fields).length > 0;
}

// Note the token of a form that is on its way, or null once the server has answered.
export function sending(form, token) {
  if (!draftName(form)) return;
  const all = token && "whole" in form.dataset ? whole(form) : {};
  write(draftName(form), { ...read(draftName(form)), ...all, token });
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
  if (discard) form.querySelectorAll(":scope > details[id]").forEach((part) => (part.open = true));
}

function fill(field, value) {
  const property = ["checkbox", "radio"].includes(field.type) ? "checked" : "value";
  const wanted = field.type === "radio" ? field.value === value : value;
  const changed = field[property] !== wanted;
  field[property] = wanted;
  return changed;
}

// What a plan has found replaces those fields of the draft, once. The others stay as typed.
function yieldToPlan(form) {
  const [plan, draft] = [JSON.parse(form.dataset.plan), read(form.dataset.draft)];
  if (draft.plan === plan.mark) return;
  plan.fields.forEach((name) => delete draft.fields[name]);
  write(form.dataset.draft, { ...draft, plan: plan.mark });
}

export function restore(root) {
  const saved = document.querySelector("main").dataset.tokens.split(" ");
  for (const form of root.querySelectorAll("form[data-draft]")) {
    if (form.dataset.plan) yieldToPlan(form);
    const { fields, labels, head, token } = read(form.dataset.draft);
    if (token && saved.includes(token)) {
      forget(form);
      say(form, "What you sent before the connection was lost was saved.", "saved");
      continue;
    }
    const keys = fieldsOf(form).map(keyOf);
    const filled = Object.keys(fields).filter((key) => fields[key]);
    // Half of a result must never stand beside the next part or its stress.
    if ("whole" in form.dataset && filled.length && (!labels || filled.some((key) => !keys.includes(key)))) {
      const typed = filled.map((key) => `${labels?.[key] ?? key}: ${fields[key]}`).join("; ");
      say(form, `You had typed this for an earlier step, and it is not saved. ${typed}.`, "warning", true);
      continue;
    }
    const kept = fieldsOf(form).filter((field) => labels || keyOf(field) in fields);
    const changed = kept.filter((field) => fill(field, fields[keyOf(field)] ?? (field.type === "checkbox" ? false : ""))).length;
    if (token) say(form, "What you sent when the connection was lost was not saved. Check it, and send it again.", "warning", true);
    else if (changed && head && head !== form.elements.head.value) {
      say(form, "This is the whole result that you had typed, and not the next test. The campaign has changed since: clear it if the history has it.", "warning", true);
    } else if (changed) say(form, "This is what you had typed. It is not saved yet.", "question", true);
  }
}
