// Helpers for the scripts in html_test.go, which use a report as a person would.
const shown = selector => [...document.querySelectorAll(".trace:not([hidden]) " + selector)];
const frames = () => shown(".row").map(line => line.cells[0].textContent).join(" ");
const focused = () => document.activeElement.cells?.[0].textContent ?? document.activeElement.tagName;
const press = key => document.activeElement.dispatchEvent(new KeyboardEvent("keydown", {key, bubbles: true}));

function enter(selector, value, event) {
  const [field] = shown(selector);
  field.value = value;
  field.dispatchEvent(new Event(event));
}
const search = text => enter("input", text, "input");
const choose = value => enter("select", value, "change");

async function click(link) {
  const followed = new Promise(resolve => addEventListener("hashchange", resolve, {once: true}));
  link.dispatchEvent(new MouseEvent("click", {bubbles: true}));
  await followed;
}

// fitsWidth reports whether a copy of the page, as it is now, needs no scrolling sideways.
async function fitsWidth(width) {
  const copy = document.documentElement.cloneNode(true), frame = document.createElement("iframe");
  for (const script of copy.querySelectorAll("script")) script.remove();
  Object.assign(frame, {width, srcdoc: "<!DOCTYPE html>" + copy.outerHTML});
  await new Promise(resolve => { frame.onload = resolve; document.body.append(frame); });
  return [...frame.contentDocument.querySelectorAll("html, .panel")].every(box => box.scrollWidth <= box.clientWidth);
}

async function run(steps) {
  const seen = {};
  try {
    await steps((name, value) => { seen[name] = String(value); });
  } catch (error) {
    seen.error = String(error.stack);
  }
  document.documentElement.textContent = "SEEN" + encodeURIComponent(JSON.stringify(seen)) + "SEEN";
}
