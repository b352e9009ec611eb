// Put at the head of each built page. It tells the parent frame what a reader would find wrong.
const faults = [];
addEventListener("securitypolicyviolation", (event) => faults.push(`request: ${event.blockedURI}`));
addEventListener("error", (event) => {
  const address = event.target.src ?? event.target.href;
  if (address?.startsWith("file:")) faults.push(`missing: ${address.split("/").pop()}`);
}, true);

const RAW_TEX = /\\[A-Za-z|]|\$`|`\$|\$\$|```|\$[^\s$][^$]*\$/;
const PLAIN_FORMULA = /[_^][{(]|\^[\w−-]|(?<![\p{L}\d_])\p{L}['′]?_[\p{L}\d](?![\p{L}\d_])|[Σ∑∫√]/u;

function textFaults(article) {
  const walker = document.createTreeWalker(article, NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) {
    const { data, parentElement: parent, previousSibling: before } = walker.currentNode;
    const quote = (match) => data.slice(Math.max(match.index - 20, 0), match.index + 30).trim();
    if (before?.localName === "code" && data.startsWith("$")) {
      faults.push(`raw TeX: ${before.textContent}`);
    }
    if (parent.closest("code, pre")) continue;
    if (RAW_TEX.test(data)) faults.push(`raw TeX: ${quote(RAW_TEX.exec(data))}`);
    // Docstrings are plain text, since help() prints them too.
    if (parent.closest("math, .doc")) continue;
    if (PLAIN_FORMULA.test(data)) faults.push(`plain formula: ${quote(PLAIN_FORMULA.exec(data))}`);
  }
  // An indented block has no language, and is where a displayed formula hides.
  for (const block of article.querySelectorAll("pre > code")) {
    if (block.closest(".doc, [class*=language-]:not(.language-text)")) continue;
    if (/[_^]\{|[Σ∑∫]|\b[A-Za-z]_[a-z0-9]\b/.test(block.textContent)) {
      faults.push(`plain formula: ${block.textContent.slice(0, 50).trim()}`);
    }
  }
}

function clippingFaults(article) {
  const edge = article.getBoundingClientRect().right + 1;
  for (const element of article.querySelectorAll("table, math")) {
    const scrolls = element.localName === "table" && element.scrollWidth > element.clientWidth + 1;
    if (scrolls || element.getBoundingClientRect().right > edge) {
      const words = element.textContent.replace(/\s+/g, " ").trim().slice(0, 50);
      faults.push(`clipped ${element.localName}: ${words}`);
    }
  }
}

addEventListener("load", async () => {
  const article = document.querySelector("article");
  const fonts = await document.fonts.load('1em "Manual Math"').catch(() => []);
  if (!fonts.length) faults.push("missing: the font of the formulas");
  await new Promise((done) => setTimeout(done, 1000)); // for requests that scripts make later
  textFaults(article);
  clippingFaults(article);
  const formulas = [...article.querySelectorAll("math")].filter((math) => math.clientWidth).length;
  parent.postMessage({ page: location.pathname.split("/").pop(), faults, formulas }, "*");
});
