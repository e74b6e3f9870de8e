// Under --watch, this keeps an open report up to date. A page on disk may not read other files, but it may run them
// as scripts. So the command writes its news as a tiny script, and the page runs that again and again.
(page) => {
  "use strict";
  const PAUSE = 120, MOST_MISSES = 5, MOST_SILENT_LOOKS = 500, STORED = "tarazu-place";

  // A copy that was moved or mailed has no watch beside it, and must not look for one.
  const plain = (name) => name.normalize().toLowerCase();
  const path = plain(decodeURIComponent(location.pathname)).replace(/\/report\.html$/, "");
  // While a folder is locked, its results go to a neighbour that has a number after its name.
  const places = [path, path.replace(/-\d+$/, "")];
  if (!page.homes.some((home) => places.some((place) => place.endsWith(plain(home))))) return;

  // The next report may have other rows and sections, so each part is known by its words and not by its position.
  function byWords(selector, wordsOf) {
    const parts = new Map(), seen = new Map();
    for (const part of document.querySelectorAll(selector)) {
      const words = wordsOf(part).trim();
      seen.set(words, (seen.get(words) ?? 0) + 1);
      parts.set(`${words} ${seen.get(words)}`, part);
    }
    return parts;
  }
  const headings = () => byWords("h1, h2, h3, caption", (part) => part.firstChild?.textContent ?? "");
  const boxes = () => byWords("input[type=checkbox]", (part) => part.parentElement.textContent);
  const lists = () => byWords("select", (part) => part.options[0]?.text ?? "");
  const folds = () => byWords("details", (part) => part.querySelector("summary")?.textContent ?? "");
  const read = (parts, valueOf) => [...parts].map(([name, part]) => [name, valueOf(part)]);
  const topOf = (part) => (part.getClientRects().length ? part.getBoundingClientRect().top : null);

  function readersPlace() {
    const shown = read(headings(), topOf).filter(([, top]) => top !== null);
    return {
      scrolled: scrollY,
      headings: shown.sort(([, a], [, b]) => Math.abs(a) - Math.abs(b)),
      boxes: read(boxes(), (box) => box.checked),
      lists: read(lists(), (list) => list.selectedOptions[0]?.defaultSelected ? null : list.selectedOptions[0]?.text),
      folds: read(folds(), (fold) => fold.open),
    };
  }

  function returnTo(place) {
    const restore = (parts, values, set) => values.forEach(([name, value]) => parts.has(name) && set(parts.get(name), value));
    const changed = (control) => control.dispatchEvent(new Event("change", { bubbles: true }));
    restore(folds(), place.folds, (fold, isOpen) => (fold.open = isOpen));
    restore(boxes(), place.boxes, (box, isChecked) => box.checked !== isChecked && box.click());
    restore(lists(), place.lists, (list, text) => {
      const at = [...list.options].findIndex((option) => option.text === text);
      if (at < 0 || at === list.selectedIndex) return;
      list.selectedIndex = at;
      changed(list);
    });
    const now = headings();
    const [name, top] = place.headings.find(([name]) => now.has(name) && topOf(now.get(name)) !== null) ?? [];
    const target = name && place.scrolled ? scrollY + topOf(now.get(name)) - top : place.scrolled;
    scrollTo({ top: target, behavior: "instant" });
  }

  let soughtVersion = 0;
  try {
    const stored = JSON.parse(sessionStorage.getItem(STORED));
    sessionStorage.removeItem(STORED);
    soughtVersion = stored?.version ?? 0;
    if (stored?.place) returnTo(stored.place);
  } catch {
    // A browser that stores nothing still renews the report, from its top.
  }
  history.scrollRestoration = "auto";

  function renew(news) {
    try {
      const place = page.version ? readersPlace() : null;
      sessionStorage.setItem(STORED, JSON.stringify({ version: news.version, place }));
      history.scrollRestoration = "manual";
    } catch {}
    location.replace(page.parent + news.report);
  }

  const banner = Object.assign(document.createElement("div"), { id: "watch-news" });
  const style = document.createElement("style");
  style.textContent = `
    #watch-news { position: fixed; z-index: 99; inset-inline-end: 0; bottom: 0; box-sizing: border-box; max-width: 100%;
      padding: .2em .8em; font-size: 13px; background: #EEF1F5; color: #1b2430; }
    #watch-news p { margin: .3em 0; max-width: none; white-space: pre-wrap; overflow-wrap: anywhere; }
    #watch-news.solving, #watch-news.moved { background: #FFF4D6; font-size: 15px; }
    #watch-news.error { inset: 0 0 auto 0; max-height: 60vh; overflow: auto; padding: .8em 1.5em; font-size: 16px;
      background: #FFF4D6; border-bottom: 4px solid #B03A48; box-shadow: 0 0 0 100vmax #fff9; }
    #watch-news.error p:first-child { color: #B03A48; font-weight: bold; }
    @media print { #watch-news:not(.error) { display: none; } }`;
  document.head.append(style);

  let shown = "";
  function show(news) {
    const wanted = news ? JSON.stringify([news.state, news.lines]) : "";
    if (wanted === shown) return;
    shown = wanted;
    if (!news) return banner.remove();
    Object.assign(banner, { className: news.state, lang: news.language, dir: news.language === "fa" ? "rtl" : "ltr" });
    banner.setAttribute("role", news.state === "error" ? "alert" : "status");
    banner.replaceChildren(...news.lines.map((line) => Object.assign(document.createElement("p"), { textContent: line })));
    // The page that stands in for the first report would else go on showing the first error.
    if (!page.version && news.state === "error") document.body.replaceChildren();
    document.body.append(banner);
  }

  let news = null, misses = MOST_MISSES, silentLooks = MOST_SILENT_LOOKS;
  window.tarazuNews = (latest) => (news = latest);

  function look() {
    const script = document.createElement("script");
    news = null;
    script.onload = script.onerror = () => {
      script.remove();
      // The file may be out of reach for a moment, while it is being replaced.
      if (!news) return ++misses < MOST_MISSES ? setTimeout(look, PAUSE) : show(null);
      misses = 0;
      if (news.version > Math.max(page.version, soughtVersion)) return renew(news);
      if (news.state === "ended") return page.version && show(null);
      const isAlive = Date.now() < news.expires;
      silentLooks = isAlive ? 0 : silentLooks + 1;
      show(isAlive ? news : null);
      // A watch that has fallen silent was killed, unless the computer has slept or one step is taking very long.
      if (silentLooks < MOST_SILENT_LOOKS) setTimeout(look, PAUSE);
      else addEventListener("focus", look, { once: true });
    };
    script.src = `${page.parent}${page.news}?${Date.now()}`;
    document.head.append(script);
  }
  look();
}
