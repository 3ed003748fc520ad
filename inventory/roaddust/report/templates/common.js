// Shared by the parts of the page. Users' text is only ever set as text, and never given to plotly,
// which would read tags in it.
const DATA = JSON.parse(document.getElementById("data").textContent);
const INK = "#1c2130", SOFT = "#565d6d", RULE = "#dfe2e8", ACCENT = "#46199b", RAIN = "#56b4e9";
const FONT = { family: getComputedStyle(document.body).fontFamily, size: 12, color: SOFT };

const find = (selector, within = document) => within.querySelector(selector);
const textAt = (packed, row) => packed.texts[packed.codes[row]];
const indices = (count) => Array.from({ length: count }, (_, index) => index);

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// A test of whether a text has all the words sought, whatever their case and accents.
function matcher(sought) {
  const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const words = plain(sought).split(/\s+/).filter(Boolean);
  return (text) => words.every((word) => plain(text).includes(word));
}

function figure(value, digits = 3) {
  if (value === null) return "–";
  const least = value && !Number.isInteger(value) ? digits : 1;
  return value.toLocaleString("en", { minimumSignificantDigits: least, maximumSignificantDigits: digits });
}

function percent(share) {
  if (share > 0 && share < 0.005) return "<1%";
  return share >= 0.995 && share < 1 ? ">99%" : `${Math.round(100 * share)}%`;
}

// Fill a row of buttons of which one is pressed, and make the first choice.
function makeSwitch(box, labels, choose) {
  const buttons = labels.map((label, index) => element("button", { onclick: () => press(index) }, label));
  function press(chosen) {
    buttons.forEach((button, index) => button.setAttribute("aria-pressed", index === chosen));
    choose(chosen);
  }
  box.append(...buttons);
  box.hidden = labels.length < 2;
  press(0);
}
