"use strict";
const all = (selector, within = document) => [...within.querySelectorAll(selector)];

function written(value, decimals) {
  if (value === null) return "";
  const text = (Number(value.toFixed(decimals)) + 0).toLocaleString("en-US", {
    minimumFractionDigits: decimals, maximumFractionDigits: decimals,
  });
  if (document.documentElement.lang !== "fa") return text;
  return text.replace(/./g, (mark) => "۰۱۲۳۴۵۶۷۸۹٬٫−"["0123456789,.-".indexOf(mark)]);
}

// One choice of a year holds for every table that has that year.
function showPeriod(name) {
  for (const select of all("select.period")) {
    const at = [...select.options].findIndex((option) => option.text === name);
    if (at < 0) continue;
    select.selectedIndex = at;
    const table = select.closest(".table");
    const paths = JSON.parse(table.querySelector("script").textContent);
    all("td[data-decimals]", table).forEach((cell, number) => {
      cell.textContent = written(paths[number][at], Number(cell.dataset.decimals));
    });
  }
}

function save(figure, kind) {
  const svg = figure.querySelector("svg");
  const source = "data:image/svg+xml;charset=utf-8," + encodeURIComponent(new XMLSerializer().serializeToString(svg));
  const offer = (href) => Object.assign(document.createElement("a"), { href, download: svg.ariaLabel + "." + kind }).click();
  if (kind === "svg") return offer(source);
  const image = new Image();
  image.onload = () => {
    const { width, height } = svg.viewBox.baseVal;
    const canvas = Object.assign(document.createElement("canvas"), { width: 3 * width, height: 3 * height });
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
    offer(canvas.toDataURL("image/png"));
  };
  image.src = source;
}

const paper = { width: 700, height: 1000 };  // A4 within its margins, in pixels, with a little to spare.

// The first page is laid out ever wider, and so printed ever smaller, until it has the proportions of the paper.
function fitFirstPage() {
  const page = document.querySelector(".first-page");
  const table = page.querySelector("table");
  let width = 900;
  do page.style.width = (width += 40) + "px";
  while ((page.offsetHeight / width > paper.height / paper.width || table?.offsetWidth > width) && width < 2400);
  page.style.cssText = `--width: ${width}px; --zoom: ${paper.width / width}`;
}

// A table that is wider than the paper would make the browser shrink every page, so it is shrunk by itself.
function fitWideTables() {
  const tables = all("body > .table table");
  const printedSize = 9.5 / 13.5;  // The sizes of a table's letters in page.css.
  for (const table of tables) table.style.width = "min-content";
  const widths = tables.map((table) => table.offsetWidth * printedSize);
  tables.forEach((table, number) => table.style.cssText = `--table-zoom: ${Math.min(1, paper.width / widths[number])}`);
}

fitFirstPage();
addEventListener("beforeprint", fitWideTables);
document.addEventListener("change", ({ target }) => {
  if (target.matches("select.period")) showPeriod(target.selectedOptions[0].text);
  else for (const part of all(`[data-scenario="${target.value}"]`)) part.hidden = !target.checked;
});
document.addEventListener("click", ({ target }) => {
  if (target.matches(".save button")) save(target.closest("figure"), target.value);
});
