// Paper cannot scroll. A table that is too wide wraps its headings, then its labels, and then shrinks a little.
// If that is not enough, it is printed in parts, each with the row labels and some of the columns.
() => {
  const SMALLEST = 0.9; // of a table's usual type
  const share = (node) => node.parentElement.clientWidth / node.getBoundingClientRect().width;
  const shrink = (node) => {
    if (share(node) < 1) node.style.zoom = 0.99 * share(node);
  };

  // Each cell with the column in which it starts.
  function placed(table) {
    const busyUntil = [];
    return [...table.rows].flatMap((row, at) => {
      let column = 0;
      return [...row.cells].map((cell) => {
        while (busyUntil[column] > at) column++;
        const start = column;
        while (column < start + cell.colSpan) busyUntil[column++] = at + cell.rowSpan;
        return [cell, start];
      });
    });
  }

  // A copy, put just before the table, with its first `labels` columns and those from `first` up to `end`.
  function part(table, labels, first, end) {
    const copy = table.cloneNode(true);
    copy.querySelector("colgroup")?.remove();
    for (const [cell, start] of placed(copy)) {
      const covered = Array.from({ length: cell.colSpan }, (_, step) => start + step);
      const kept = covered.filter((column) => column < labels || (first <= column && column < end)).length;
      if (kept) cell.colSpan = kept;
      else cell.remove();
    }
    table.before(copy);
    return copy;
  }

  function split(table) {
    const columns = Math.max(...placed(table).map(([cell, start]) => start + cell.colSpan));
    const labels = table.tBodies[0].rows[0].querySelectorAll("th").length || 1;
    for (let count = 2; count <= columns - labels; count++) {
      const edge = (number) => labels + Math.round((number * (columns - labels)) / count);
      const parts = Array.from({ length: count }, (_, number) => part(table, labels, edge(number), edge(number + 1)));
      if (parts.every((each) => share(each) >= SMALLEST)) {
        for (const later of parts.slice(1)) {
          later.caption?.remove();
          later.removeAttribute("id");
          later.insertAdjacentHTML("beforebegin", '<p class="continued">The table continues with more columns.</p>');
        }
        table.remove();
        return parts;
      }
      parts.forEach((each) => each.remove());
    }
    console.error(`a table is too wide to print: ${table.textContent.trim().slice(0, 60)}`);
    return [table];
  }

  document.querySelectorAll("mjx-assistive-mml").forEach((node) => node.remove());
  document.querySelectorAll("div.math > mjx-container > mjx-math").forEach(shrink);
  for (const table of document.querySelectorAll("table")) {
    for (const step of ["wrap-headings", "wrap-labels"]) {
      if (share(table) < 0.995) table.classList.add(step);
    }
    (share(table) < SMALLEST ? split(table) : [table]).forEach(shrink);
  }
}
