// One estimate at a time. The next is shown at once, while decisions go to the server in order behind it.
import { call } from "../api.js";
import { askReason, editFields, isShortcut } from "./dialogs.js";

const byId = (id) => document.getElementById(id);
const actions = byId("actions");
const waiting = [...(byId("cards")?.content.children ?? [])];
const fetched = waiting.map((card) => card.dataset.key);
const done = [];
const DECIDED = ["confirmed", "rejected"];
let outbox = Promise.resolve();
let unsaved = 0;
let fetching = false;
let exhausted = waiting.length === 0;

const say = (text) => (byId("said").textContent = text);
const claim = (card) => card.querySelector(".claim").textContent.replace(/\s+/g, " ").trim();

function complain(text, link) {
  const notice = Object.assign(document.createElement("p"), { className: "notice bad", textContent: `${text} ` });
  if (link) notice.append(Object.assign(document.createElement("a"), link));
  byId("problems").append(notice);
}

function show() {
  byId("current").replaceChildren(...waiting.slice(0, 1));
  byId("finished").hidden = waiting.length > 0 || !exhausted;
  waiting[0]?.focus({ preventScroll: true });
  if (byId("current").getBoundingClientRect().top < 0) actions.previousElementSibling.scrollIntoView();
  if (waiting.length < 10 && !exhausted && !fetching) refill();
}

async function refill() {
  fetching = true;
  try {
    const address = new URL(actions.dataset.cards, location);
    address.searchParams.set("skip", fetched.slice(-700).map((key) => key.slice(0, 8)).join());
    const response = await fetch(address, { redirect: "error" });
    if (!response.ok) throw new Error(response.statusText);
    const holder = Object.assign(document.createElement("template"), { innerHTML: await response.text() });
    const fresh = [...holder.content.children].filter((card) => !fetched.includes(card.dataset.key));
    const starved = waiting.length === 0;
    waiting.push(...fresh);
    fetched.push(...fresh.map((card) => card.dataset.key));
    exhausted = fresh.length === 0;
    fetching = false;
    if (starved) show();
  } catch (error) {
    complain(`No more estimates could be loaded (${error.message}). Reload the page.`);
  }
}

/** Runs a request after all earlier ones, so that an undo cannot overtake its decision. */
function inTurn(request) {
  actions.dataset.unsaved = ++unsaved;
  const sent = outbox.then(request);
  outbox = sent.catch(() => {}).then(() => (actions.dataset.unsaved = --unsaved));
  return sent;
}

async function post(path, body) {
  return (await call("POST", path, { curator: actions.dataset.curator, ...body }))[0];
}

function note(card, { status }) {
  const progress = byId("progress");
  progress.value += DECIDED.includes(status) - DECIDED.includes(card.dataset.status);
  byId("decided").textContent = progress.value.toLocaleString("en");
  card.dataset.status = status;
}

function submit(card, action, more = {}, seen = card.dataset.version) {
  return inTurn(async () => {
    const { key, status } = card.dataset;
    const settles = status === "conflict" && card.querySelector("[data-keep]") !== null;
    const outcome = await post("/decisions", { keys: [key], action, seen: { [key]: seen }, settles, ...more });
    note(card, outcome);
    const link = { href: `?key=${key}`, textContent: "Settle it" };
    if (outcome.status === "conflict") complain(`Another curator decided otherwise on ${claim(card)}.`, link);
    return outcome;
  });
}

function advance(card, said, outcome) {
  waiting.splice(waiting.indexOf(card), 1);
  done.push({ card, outcome });
  say(`${said}: ${claim(card)}`);
  show();
}

function decide(card, said, ...decision) {
  const outcome = submit(card, ...decision).catch((error) => {
    // The card goes back into the queue, but not on top, where a key meant for another would hit it.
    done.splice(0, done.length, ...done.filter((entry) => entry.card !== card));
    if (!waiting.includes(card)) waiting.splice(1, 0, card);
    complain(`Not saved: ${claim(card)}. ${error.message}`);
    show();
  });
  advance(card, said, outcome);
}

const ACTIONS = {
  confirm(card) {
    if (card.dataset.status !== "conflict") return decide(card, "Confirmed", "confirm");
    say("Choose which decision to keep.");
    card.querySelector("[data-keep]")?.focus();
  },
  reject: (card) => askReason((reason) => decide(card, "Rejected", "reject", { reason })),
  edit(card) {
    const fields = JSON.parse(card.dataset.fields);
    const quote = (card.querySelector(".stated") ?? card.querySelector(".quote"))?.textContent ?? "";
    async function save(changes, close) {
      const outcome = await submit(card, "edit", { changes });
      close();
      advance(card, "Edited and confirmed", outcome);
    }
    editFields({ fields, known: fields, quote, save });
  },
  skip: (card) => advance(card, "Skipped"),
};

async function undo() {
  try {
    if (!done.length) {
      const { key } = await inTurn(() => post("/decisions/undo", {}));
      await outbox;
      return location.assign(`?key=${key}`);
    }
    const { card, outcome } = done.pop();
    waiting.unshift(card);
    say(`Undone: ${claim(card)}`);
    show();
    await inTurn(async () => {
      const made = await outcome;
      if (made) note(card, await post("/decisions/undo", { decision: made.decision }));
    });
  } catch (error) {
    complain(`Not undone. ${error.message}`);
  }
}

if (actions) {
  actions.addEventListener("click", ({ target }) => {
    const action = target.closest("[data-action]")?.dataset.action;
    if (action === "undo") undo();
    else if (action && waiting[0]) ACTIONS[action](waiting[0]);
  });
  byId("current").addEventListener("click", ({ target: { dataset } }) => {
    if (!dataset.keep) return;
    const [action, more] = dataset.reason ? ["reject", { reason: dataset.reason }] : ["confirm", {}];
    decide(waiting[0], "Settled", action, more, dataset.keep);
  });
  document.addEventListener("keydown", (event) => {
    const button = isShortcut(event) && /^[a-z]$/i.test(event.key) && actions.querySelector(`[aria-keyshortcuts=${event.key.toLowerCase()}]`);
    if (!button) return;
    event.preventDefault();
    button.click();
  });
  window.addEventListener("beforeunload", (event) => unsaved && event.preventDefault());
  show();
}
