// What scrolls sideways must be within the keyboard's reach.
for (const block of document.querySelectorAll("main table, main pre")) {
  if (block.scrollWidth > block.clientWidth) block.tabIndex = 0;
}

const pages = document.getElementById("pages");
const current = pages.querySelector("[aria-current]");
if (current) pages.scrollTop = current.offsetTop - pages.clientHeight / 3;
