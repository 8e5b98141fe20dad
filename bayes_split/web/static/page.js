"use strict";

const all = (selector, root = document) => [...root.querySelectorAll(selector)];

// Show only the fields that belong to the choice made: data-when="name=value,value".
function showRelevant() {
  for (const part of all("[data-when]")) {
    const [name, values] = part.dataset.when.split("=");
    part.hidden = !values.split(",").includes(part.closest("form").elements[name].value);
  }
}

// The second click of a double click may land on the next page, so its buttons wait a moment.
function settle(root) {
  const buttons = all("form[method=post] button:enabled", root);
  buttons.forEach((button) => (button.disabled = true));
  setTimeout(() => buttons.forEach((button) => (button.disabled = false)), 500);
}

// Ask for the page again, and take only the sections that were waiting, so no typing is lost.
async function poll() {
  const waiting = all("section").filter((section) => section.querySelector("[data-pending]"));
  if (!waiting.length) return;
  const address = document.querySelector("[data-address]")?.dataset.address ?? location.href;
  try {
    const response = await fetch(address);
    if (response.status === 403) throw new Error("another server");
    if (response.status === 200 && "wholePage" in waiting[0].dataset) {
      waiting[0].textContent = "The report is ready.";
      return location.reload();
    }
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    const head = (root) => root.querySelector("[name=head]")?.value;
    // If the campaign has moved on, the history and the count beside the advice are old too.
    if (head(document) && head(page) !== head(document) && waiting[0].id === "next") {
      return location.assign(address);
    }
    for (const section of waiting) {
      const fresh = page.getElementById(section.id) ?? page.querySelector("main");
      const clock = (root) => root.querySelector("[data-pending] span");
      if (clock(fresh) && !fresh.querySelector("[data-pending] small") === !section.querySelector("[data-pending] small")) {
        clock(section).textContent = clock(fresh).textContent;
      } else {
        section.replaceChildren(...fresh.childNodes);
        settle(section);
      }
    }
    showRelevant();
    document.getElementById("offline").hidden = true;
    setTimeout(poll, 300);
  } catch {
    document.getElementById("offline").hidden = false;
    setTimeout(poll, 3000);
  }
}

document.addEventListener("submit", (event) => {
  if (event.target.dataset.sent) event.preventDefault();
  event.target.dataset.sent = "yes";
  setTimeout(() => delete event.target.dataset.sent, 2000);
});
document.addEventListener("change", showRelevant);
document.addEventListener("click", (event) => event.target.matches("[data-print]") && print());

const drop = document.getElementById("drop");
if (drop) {
  const chooser = drop.elements.table;
  chooser.addEventListener("change", () => chooser.files.length && drop.requestSubmit());
  for (const name of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(name, (event) => {
      event.preventDefault();
      document.body.classList.toggle("dragging", name === "dragover");
      if (name === "drop" && event.dataTransfer.files.length) {
        chooser.files = event.dataTransfer.files;
        drop.requestSubmit();
      }
    });
  }
}

if (document.getElementById("saved")) settle(document);
showRelevant();
poll();
