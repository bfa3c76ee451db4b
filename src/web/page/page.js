// Fetches the page's content twice a second, and says so plainly when that stops working.
"use strict";

const POLL_MS = 500;
const { edition, source, staleMs } = document.body.dataset;

/** @param {string} id An element that every state of the page has. */
const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
const [live, stale, silence] = ["live", "stale", "silence"].map(element);

// When the daemon made what is on show, by this display's clock.
let madeAt = Date.now();

async function poll() {
  const askedAt = Date.now();
  const request = new AbortController();
  const patience = setTimeout(() => request.abort(), Number(staleMs));
  try {
    const answer = await fetch(String(source), { signal: request.signal });
    if (!answer.ok || !answer.headers.has("x-edition")) return;
    if (answer.headers.get("x-edition") !== edition) return location.reload();
    const content = await answer.text();
    // A link that is replaced between a press and its release takes no click.
    if (!live.querySelector("a:active")) show(content);
    madeAt = askedAt - Number(answer.headers.get("x-age-ms"));
  } catch {
    // The content ages, and `watch` tells of it.
  } finally {
    clearTimeout(patience);
    setTimeout(poll, POLL_MS);
  }
}

/** @param {string} content */
function show(content) {
  const scrolled = live.querySelector(".fitted")?.scrollTop ?? 0;
  live.innerHTML = content;
  const table = /** @type {HTMLElement} */ (live.querySelector(".fitted"));
  fit(table);
  table.scrollTop = scrolled;
}

/**
 * A long table, or an alarm above it, makes the type smaller rather than hide a row.
 * @param {HTMLElement} table
 */
function fit(table) {
  for (const rem of [1.4, 1.3, 1.2, 1.1, 1, 0.9, 0.8]) {
    table.style.fontSize = `${rem}rem`;
    if (table.scrollHeight <= table.clientHeight && table.scrollWidth <= table.clientWidth) break;
  }
}

function watch() {
  const age = Math.abs(Date.now() - madeAt);
  const isStale = age >= Number(staleMs);
  const seconds = Math.floor(age / 1000);
  const time = seconds < 120 ? `${seconds} s` : `${Math.floor(seconds / 60)} min`;
  const clock = document.getElementById("clock");
  const shown = clock ? ` What you see is from ${clock.textContent}.` : "";
  if (isStale) silence.textContent = `Nothing has come from the line for ${time}.${shown}`;
  stale.hidden = !isStale;
  document.body.classList.toggle("stale", isStale);
  const state = document.querySelector("#state h1")?.textContent;
  const alarm = document.querySelector("#alarms .count")?.textContent;
  document.title = [isStale ? "Not live" : (alarm ?? state), "roughmill"].filter(Boolean).join(" · ");
}

poll();
setInterval(watch, POLL_MS);
