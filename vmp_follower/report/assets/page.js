// Unpacks the data and connects the controls. Text from a run only ever goes into text nodes.

const byId = id => document.getElementById(id);

/** Undo the differencing of page_data.py. */
function sums(steps, unit) {
  let total = 0;
  return steps.map(step => (total += step) * unit);
}

async function unpack(text) {
  const bytes = Uint8Array.from(atob(text), character => character.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream('deflate'));
  const data = await new Response(stream).json(), frames = data.frames;
  const track = rows => rows.map((row, axis) => sums(row, frames.units[axis]));
  frames.time = sums(frames.time, 1).map(milliseconds => milliseconds / 1000);
  frames.robots = frames.robots.map(track);
  frames.boxes = frames.boxes.map(track);
  frames.legs = frames.legs.map(track);
  frames.states = frames.states.map(row => sums(row, 1));
  frames.use = frames.use.map(row => sums(row, 1));
  data.extent = data.floor.extent;
  for (const chart of data.charts) {
    chart.least = chart.least.map(row => sums(row, chart.step));
    chart.most = chart.most.map(row => sums(row, chart.step));
    chart.lowest = data.spans.map((_, n) => Math.min(...chart.least.map(row => row[n])));
    chart.highest = data.spans.map((_, n) => Math.max(...chart.most.map(row => row[n])));
  }
  return data;
}

function describe(data, {time, focus}) {
  const use = data.frames.use[focus][indexAt(data.frames.time, time + 1e-3)];
  const change = data.changes[focus].findLast(([since]) => since <= time + 1e-3);
  const who = data.changes.length > 1 ? `Link ${focus + 1} uses` : 'The leader uses';
  return `${who} ${use} % of the ${data.set}` + (change ? ` — ${change[2]}` : '');
}

function fillLegend(data, view) {
  const count = data.changes.length, entries = [];
  if (count > data.few) {
    entries.push([data.colours[1], `link ${view.focus + 1}`], [BAND, `all ${count} links`]);
  } else if (count > 1) {
    entries.push(...data.colours.slice(1).map((colour, link) => [colour, `link ${link + 1}`]));
  }
  if (data.breaches.length) entries.push([data.inks.breach + '88', 'leader beyond its limits']);
  entries.push([null, 'dashed lines are bounds']);
  byId('legend').replaceChildren(...entries.map(([colour, text]) => {
    const item = document.createElement('li');
    if (colour) item.appendChild(document.createElement('i')).style.background = colour;
    item.append(text);
    return item;
  }));
}

function fillControls(data) {
  const count = data.changes.length, rates = [1, 2, 5, 10, 20, 50, 100];
  Object.assign(byId('time'), {min: data.start, max: data.stop, value: data.start});
  byId('rate').append(...rates.map(rate => new Option(`${rate}×`, rate)));
  byId('rate').value = rates.find(rate => (data.stop - data.start) / rate <= 40) ?? 100;
  byId('link').append(
    new Option('All links', ''), ...data.changes.map((_, n) => new Option(`Link ${n + 1}`, n)));
  byId('link').hidden = count === 1;
  const [left, bottom, right, top] = data.extent;
  if (Math.max(right - left, top - bottom) > Math.max(20 * data.gap, data.floor.layers.length && 15)) {
    byId('camera').value = count > data.few ? 'link' : 'robots';
  }
  byId('modes').style.height = `${MARGIN.axis + Math.min(24 * count, 200)}px`;
  for (const chart of data.charts) {
    chart.canvas = byId('charts').appendChild(document.createElement('canvas'));
    Object.assign(chart.canvas, {role: 'img', ariaLabel: `${chart.label} over time`});
  }
}

function start(data) {
  let playing = null;  // The pending animation frame.

  function currentView() {
    const link = byId('link').value === '' ? null : Number(byId('link').value);
    const time = byId('time').valueAsNumber;
    return {time, link, focus: link ?? data.worst, camera: byId('camera').value};
  }

  function draw() {
    const view = currentView();
    byId('clock').textContent = `${view.time.toFixed(1)} s`;
    byId('status').textContent = describe(data, view);
    fillLegend(data, view);
    drawOverhead(byId('overhead'), data, view);
    for (const chart of data.charts) {
      drawChart(chart.canvas, data, chart, view, chart === data.charts.at(-1));
    }
    drawModes(byId('modes'), data, view);
  }

  function seek(time) {
    byId('time').value = time;
    draw();
  }

  function pause() {
    cancelAnimationFrame(playing);
    playing = null;
    byId('play').textContent = 'Play';
  }

  const atEnd = () => byId('time').valueAsNumber >= data.stop - 1e-6;

  function play(before = null) {
    byId('play').textContent = 'Pause';
    playing = requestAnimationFrame(now => {
      const elapsed = Math.min(now - (before ?? now), 200) / 1000;
      seek(byId('time').valueAsNumber + elapsed * byId('rate').value);
      if (atEnd()) pause(); else play(now);
    });
  }

  byId('unscripted').hidden = true;
  document.querySelector('main').hidden = false;
  fillControls(data);
  byId('play').onclick = () => {
    if (playing !== null) return pause();
    if (atEnd()) seek(data.start);
    play();
  };
  byId('peak').onclick = () => {
    pause();
    seek(data.peaks[currentView().focus]);
  };
  for (const id of ['time', 'link', 'camera']) byId(id).oninput = draw;
  for (const canvas of [byId('modes'), ...byId('charts').children]) {
    canvas.onpointerdown = canvas.onpointermove = event => {
      if (event.buttons === 1) seek(timeUnder(data, canvas, event));
    };
  }
  addEventListener('resize', draw);
  draw();
  return data;
}

const ready = unpack(byId('data').textContent).then(start);
