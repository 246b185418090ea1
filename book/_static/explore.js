// The sliders of book/explore.md. Every number comes from the page's own cells; this script only chooses and draws.
(() => {
  const root = document.getElementById("explorer");
  const data = JSON.parse(document.getElementById("explorer-laws").textContent);
  const SLIDERS = {
    p: { label: "Coefficients", start: 10 },
    T: { label: "Rows", start: 400 },
    c: { label: "Average to peak", start: "∞" },
  };
  const STATISTICS = {
    ExpZ: { c: "∞", names: { sample: "Sample", andrews: "Andrews’ limit", limit: "Limit Z" } },
    ExpR: { c: "√2", names: { sample: "Sample", andrews: "Limit in T", limit: "Limit in T and p" } },
  };
  const RULES = { ExpZ: ["Andrews’ limit", "the limit Z"], ExpR: ["the limit in T", "the limit in T and p"] };
  data.c = data.ExpZ.c;
  const MARGIN = { left: 46, right: 12, top: 26, bottom: 42 };
  const percent = (share) => `${(100 * share).toFixed(1)}%`;

  const slider = ([name, { label, start }]) => `
    <label for="explorer-${name}">${label}, <i>${name}</i></label>
    <input id="explorer-${name}" type="range" max="${data[name].length - 1}" value="${data[name].indexOf(start)}">
    <span id="explorer-${name}-value" aria-hidden="true"></span>`;
  const row = (law) => `
    <tr class="${law}">
      <th scope="row"><svg width="28" height="8" aria-hidden="true"><path class="curve" d="M0 4H28"/></svg> <span></span></th>
      <td class="critical"></td><td class="rejects"></td>
    </tr>`;
  root.innerHTML = `
    <div class="sliders">${Object.entries(SLIDERS).map(slider).join("")}
      <label for="explorer-statistic">Statistic</label>
      <select id="explorer-statistic">${Object.keys(STATISTICS).map((name) => `<option>${name}</option>`).join("")}</select>
    </div>
    <svg class="chart" role="img"></svg>
    <table>
      <thead><tr><th scope="col">Law</th><th scope="col">5% value</th><th scope="col">Samples above it</th></tr></thead>
      <tbody>${Object.keys(STATISTICS.ExpZ.names).map(row).join("")}</tbody>
    </table>
    <p role="status"></p>`;
  const chart = root.querySelector(".chart");
  const input = (name) => document.getElementById(`explorer-${name}`);
  const statistic = () => input("statistic").value;

  function chosen() {
    const [p, T, c] = Object.keys(SLIDERS).map((name) => data[name][input(name).value]);
    const { sample, andrews, limit } = data[statistic()].laws[input("c").value];
    return { setting: { p, T, c }, laws: { sample: sample[`${p},${T}`], andrews: andrews[p], limit } };
  }

  // Drawn in pixels and not scaled, so that the labels keep their size on a phone.
  function draw() {
    const { width, height } = chart.getBoundingClientRect();
    const [low, high] = [data.values[0], data.values.at(-1)];
    const x = (value) => MARGIN.left + ((value - low) / (high - low)) * (width - MARGIN.left - MARGIN.right);
    const y = (share) => MARGIN.top + (1 - share) * (height - MARGIN.top - MARGIN.bottom);
    const text = (left, top, anchor, words) => `<text x="${left}" y="${top}" text-anchor="${anchor}">${words}</text>`;
    const level = (share, kind) =>
      `<path class="${kind}" d="M${x(low)} ${y(share)}H${x(high)}"/>` +
      text(x(low) - 6, y(share) + 4, "end", `${100 * share}%`);
    const curve = ([name, law]) => {
      const points = law.tail.map((share, i) => `${x(data.values[i]).toFixed(1)},${y(share).toFixed(1)}`);
      const dot = law.critical <= high ? `<circle cx="${x(law.critical)}" cy="${y(0.05)}" r="4"/>` : "";
      return `<g class="${name}"><polyline class="curve" points="${points.join(" ")}"/>${dot}</g>`;
    };
    chart.innerHTML = [
      ...[0.25, 0.5, 0.75, 1].map((share) => level(share, "grid")),
      level(0.05, "level"),
      `<path class="grid" d="M${x(low)} ${y(0)}H${x(high)}"/>`,
      ...data.values.filter((value) => value % 2 === 0)
        .map((value) => text(x(value), y(0) + 17, "middle", `${value}`.replace("-", "−"))),
      text(0, 12, "start", "Chance of exceeding the value"),
      text(x((low + high) / 2), height - 5, "middle", `Value of ${statistic()}(c)`),
      ...Object.entries(chosen().laws).filter(([, law]) => law).map(curve),
    ].join("");
  }

  function verdict({ p, T }, sample) {
    if (!sample) return `With ${T} rows the shortest regime cannot fit ${p} coefficients, so only the limits are drawn.`;
    const { andrews, limit } = sample.rejects;
    const beyond = sample.critical > data.values.at(-1) ? " The sample’s 5% value is off the chart." : "";
    return `A nominal 5% test rejects ${percent(andrews)} of stable samples by ${RULES[statistic()][0]}, ` +
      `and ${percent(limit)} by ${RULES[statistic()][1]}.${beyond}`;
  }

  function update() {
    const { setting, laws } = chosen();
    for (const [name, value] of Object.entries(setting)) {
      input(name).setAttribute("aria-valuetext", value === "∞" ? "infinity" : value);
      document.getElementById(`explorer-${name}-value`).textContent = value;
    }
    for (const [name, law] of Object.entries(laws)) {
      root.querySelector(`tr.${name} span`).textContent = STATISTICS[statistic()].names[name];
      root.querySelector(`tr.${name} .critical`).textContent = law ? law.critical.toFixed(2) : "–";
      root.querySelector(`tr.${name} .rejects`).textContent = laws.sample ? percent(laws.sample.rejects[name]) : "–";
    }
    root.querySelector("[role=status]").textContent = verdict(setting, laws.sample);
    const { p, T, c } = setting;
    chart.setAttribute("aria-label", `Tail probabilities for p = ${p}, T = ${T}, c = ${c}. The table gives their 5% values.`);
    draw();
  }

  // Each statistic has its own values of c. This runs before the event reaches the root.
  input("statistic").addEventListener("input", () => {
    data.c = data[statistic()].c;
    input("c").max = data.c.length - 1;
    input("c").value = data.c.indexOf(STATISTICS[statistic()].c);
  });
  root.addEventListener("input", update);
  // The theme turns the page on the left and right arrows, which here belong to the sliders.
  root.addEventListener("keydown", (event) => event.key.startsWith("Arrow") && event.stopPropagation());
  new ResizeObserver(draw).observe(root);
  update();
})();
