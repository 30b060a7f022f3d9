// The search box, and an item's conflicts on a click. Users' text is only ever read and set as text.
const MOST_FOUND = 100, MOST_NAMED = 50;
const [box, status, found, bins] = ["find", "status", "found", "bins"].map(id => document.getElementById(id));
const hint = status.textContent;
const chipsIn = parent => [...parent.querySelectorAll("span[data-i]")];
const nameOf = chip => chip.querySelector("u").textContent;
const folded = text => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().trim();
const counted = (count, word) => `${count.toLocaleString("en")} ${word}${count === 1 ? "" : "s"}`;
let entries;

function index() {
  return entries ??= chipsIn(bins).map(chip => ({ chip, key: folded(nameOf(chip)) }));
}

function unmark() {
  for (const chip of document.querySelectorAll(".hit, .apart")) chip.classList.remove("hit", "apart");
}

function search() {
  const query = folded(box.value);
  unmark();
  found.replaceChildren();
  bins.hidden = query !== "";
  status.textContent = hint;
  if (!query) return;
  const hits = index().filter(entry => entry.key.includes(query));
  const exactFirst = [...hits.filter(entry => entry.key === query), ...hits];
  const rows = [...new Set(exactFirst.map(entry => entry.chip.closest(".bin")))];
  found.append(...rows.slice(0, MOST_FOUND).map(row => row.cloneNode(true)));
  for (const chip of chipsIn(found)) chip.classList.toggle("hit", folded(nameOf(chip)).includes(query));
  const shown = rows.length > MOST_FOUND ? `; the first ${MOST_FOUND} are shown` : "";
  status.textContent = rows.length ? `Found in ${counted(rows.length, "pattern")}${shown}.` : "No item matches.";
}

function showConflicts(event) {
  const chosen = event.target.closest("span[data-i]");
  if (!chosen || !hint) return;
  const item = Number(chosen.dataset.i), pairs = JSON.parse(bins.dataset.pairs);
  const others = new Set(pairs.filter((_, at) => pairs[at ^ 1] === item).map(String));
  const names = new Set();
  unmark();
  chosen.classList.add("hit");
  for (const chip of chipsIn(document).filter(chip => others.has(chip.dataset.i))) {
    chip.classList.add("apart");
    names.add(nameOf(chip));
  }
  const more = names.size > MOST_NAMED ? `; and ${names.size - MOST_NAMED} more` : "";
  status.textContent = names.size
    ? `${nameOf(chosen)} stays apart from: ${[...names].slice(0, MOST_NAMED).join("; ")}${more}`
    : `${nameOf(chosen)} has no conflict with an item of another name.`;
}

box.addEventListener("input", search);
document.addEventListener("click", showConflicts);
addEventListener("beforeprint", () => bins.querySelectorAll("details").forEach(fold => fold.open = true));
