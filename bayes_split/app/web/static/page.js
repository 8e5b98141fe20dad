import * as drafts from "./drafts.js";

const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const parsed = (text) => new DOMParser().parseFromString(text, "text/html");
const banner = document.getElementById("offline");
let busy = false;
let unsure = false;
let timer;

// Show only the fields that belong to the choice made: data-when="name=value,value".
function showRelevant() {
  for (const part of all("[data-when]")) {
    const [name, values] = part.dataset.when.split("=");
    part.hidden = !values.split(",").includes(part.closest("form").elements[name].value);
  }
  const isFiring = (part) => part.closest("form")?.elements.kind?.value === "fire";
  for (const label of all("form:has([name=kind]) [data-firing]")) {
    label.dataset.usual ??= label.textContent;
    label.textContent = isFiring(label) ? label.dataset.firing : label.dataset.usual;
  }
}

// A field that starts with a value for fatigue, such as MPa, is emptied for a firing test.
function suitDefaults(form) {
  for (const field of all("[data-not-firing]", form)) {
    const [from, to] = form.elements.kind.value === "fire" ? [field.dataset.notFiring, ""] : ["", field.dataset.notFiring];
    if (field.value !== from) continue;
    field.value = to;
    drafts.keep(field);
  }
}

// The second click of a double click may land on the next form, so its buttons wait a moment.
function settle() {
  const buttons = all("form[method=post] button[name]");
  buttons.forEach((button) => button.setAttribute("aria-disabled", "true"));
  setTimeout(() => buttons.forEach((button) => button.removeAttribute("aria-disabled")), 500);
}

// A server that was started again has another key, so to this page it is gone.
async function ask(address, options) {
  const response = await fetch(address, options);
  if (response.status === 403) throw new Error("another server");
  return response;
}

function lost(fate) {
  if (fate) banner.querySelector("span").textContent = fate;
  banner.hidden = false;
}

// Take only the parts of the page whose state has changed, so that no typing is lost.
function update(page) {
  for (const part of all("[data-state]")) {
    const fresh = page.getElementById(part.id);
    if (!fresh) continue;
    if (fresh.dataset.state === part.dataset.state) {
      const clocks = all("[data-clock]", fresh);
      all("[data-clock]", part).forEach((clock, i) => (clock.textContent = clocks[i]?.textContent));
    } else {
      // What is open, chosen or typed stays so while the answer is sharpened.
      for (const fold of all("details[id][open]", part)) fresh.querySelector(`#${fold.id}`)?.setAttribute("open", "");
      const focused = document.activeElement;
      const typing = part.querySelector(".accept[open]");
      if (typing) fresh.querySelector(".accept")?.replaceWith(typing);
      const [menu, freshMenu] = [part, fresh].map((one) => one.querySelector("#choice"));
      if (menu && menu.innerHTML === freshMenu?.innerHTML) freshMenu.replaceWith(menu);
      part.replaceWith(fresh);
      if (fresh.contains(focused)) focused.focus();
      fresh.querySelector("[role=alert][data-focus]")?.focus();
      drafts.restore(fresh);
    }
  }
  showRelevant();
}

// Show the report that was waited for; or download the file, and stay beside the link that leads back.
function deliver(response) {
  if (!response.headers.get("Content-Disposition")?.startsWith("attachment")) return location.reload();
  const link = Object.assign(document.createElement("a"), { href: location.href, download: "", textContent: "Download it again" });
  const box = Object.assign(document.createElement("p"), { className: "box saved", role: "status" });
  box.append("✓ It is in your downloads. ", link);
  document.querySelector("[data-whole-page]").replaceWith(box);
  link.click();
}

async function poll() {
  const main = document.querySelector("main");
  try {
    if (!main.querySelector("[data-pending]") || unsure) {
      await ask(banner.dataset.alive);
      if (unsure) return location.assign(address());
    } else {
      const response = await ask(address(), { headers: { "X-Poll": "1" } });
      if (response.status === 200 && main.querySelector("[data-whole-page]")) return deliver(response);
      const page = parsed(await response.text());
      if (main.isConnected) update(page);
    }
    banner.hidden = true;
    banner.querySelector("span").textContent = "";
  } catch {
    lost();
  }
  schedule();
}

const address = () => document.querySelector("[data-address]")?.dataset.address ?? location.href;

// Ask often while there is nothing to read, and seldom once there is.
function schedule() {
  const pending = banner.hidden && document.querySelector("[data-pending]");
  clearTimeout(timer);
  timer = setTimeout(poll, !pending ? 3000 : document.querySelector(".verdict") ? 700 : 200);
}

function begin() {
  drafts.restore(document);
  showRelevant();
  if (document.getElementById("saved")) settle();
  schedule();
}

// Show the page that a form gave, with the keyboard where it was.
function show(page, form, button) {
  document.querySelector("main").replaceWith(page.querySelector("main"));
  document.title = page.title;
  begin();
  const same = all("button").find((own) => own.form?.getAttribute("id") === form.getAttribute("id") && own.value === button?.value);
  const target = document.querySelector("[autofocus], [data-focus]") ?? same ?? document.querySelector("#next .main");
  target?.focus();
}

async function send(form, button) {
  const body = new FormData(form, button);
  let response;
  let sent = false;
  drafts.sending(form, body.get("token"));
  try {
    await ask(banner.dataset.alive);
    sent = true;
    response = await ask(form.getAttribute("action"), { method: "POST", body });
    response.page = parsed(await response.text());
  } catch {
    unsure ||= sent;
    return lost(unsure ? "It is not known whether your last entry was saved: its page will say." : "Your last entry was not saved.");
  }
  banner.hidden = true;
  unsure = false;
  if (response.redirected || response.page.getElementById("started")) drafts.forget(form);
  else drafts.sending(form, null);
  const elsewhere = new URL(response.url).pathname !== location.pathname;
  if (response.redirected && (elsewhere || !response.page.querySelector("main"))) return location.assign(response.url);
  show(response.page, form, button);
  history.replaceState(null, "", response.redirected ? response.url : location.href);
  return response.redirected;
}

async function sendOnce(form, button) {
  if (busy || button?.hasAttribute("aria-disabled")) return false;
  busy = true;
  try {
    return await send(form, button);
  } finally {
    busy = false;
  }
}

document.addEventListener("submit", (event) => {
  if (event.target.method !== "post") return;
  event.preventDefault();
  sendOnce(event.target, event.submitter);
});
// A report or a curve is of what the form says, so anything typed there is saved first.
document.addEventListener("click", async (event) => {
  const link = event.target.closest("a[data-saves]");
  const form = link && document.getElementById(link.dataset.saves);
  if (!form || !drafts.isUnsaved(form)) return;
  event.preventDefault();
  const button = form.querySelector("button[name]");
  button?.removeAttribute("aria-disabled");
  if (await sendOnce(form, button)) document.getElementById(link.id)?.click();
});
// A key that is held down must not record a result again and again.
document.addEventListener("keydown", (event) => {
  if (event.repeat && event.key === "Enter") event.preventDefault();
});
document.addEventListener("input", (event) => drafts.keep(event.target));
document.addEventListener("change", ({ target }) => {
  showRelevant();
  if (target.name === "kind") suitDefaults(target.form);
  if (target.matches("#drop [name=table]") && target.files.length) target.form.requestSubmit();
});
// A link may take some of its form's fields along.
document.addEventListener("click", ({ target }) => {
  const link = target.closest("a[data-carries]");
  if (!link) return;
  const [address, form] = [new URL(link.href), new FormData(link.closest("form"))];
  link.dataset.carries.split(" ").forEach((name) => address.searchParams.set(name, form.get(name) ?? ""));
  link.href = address;
});
document.addEventListener("click", (event) => event.target.matches("[data-print]") && print());
for (const name of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(name, (event) => {
    const form = document.getElementById("drop");
    if (!form || event.target.matches?.("#loads_file")) return;
    event.preventDefault();
    document.body.classList.toggle("dragging", name === "dragover");
    if (name === "drop" && event.dataTransfer.files.length) {
      form.elements.table.files = event.dataTransfer.files;
      form.requestSubmit();
    }
  });
}
begin();
