// Everything that is drawn against time.

const MARGIN = {left: 48, right: 14, top: 17, axis: 20};

/** Return the function from a time to its x on a canvas of this width. */
function timeScale(data, width) {
  const pixels = (width - MARGIN.left - MARGIN.right) / (data.stop - data.start || 1);
  return time => MARGIN.left + (Math.max(time, data.start) - data.start) * pixels;
}

function timeUnder(data, canvas, event) {
  const share = (event.offsetX - MARGIN.left) / (canvas.clientWidth - MARGIN.left - MARGIN.right);
  return data.start + share * (data.stop - data.start);
}

function timeTicks(data, width) {
  return ticks(data.start, data.stop, roundStep((data.stop - data.start || 1) * 70 / width));
}

function drawChart(canvas, data, chart, view, withAxis) {
  const {pen, width, height} = surface(canvas), x = timeScale(data, width);
  const [low, high] = chart.range, floor = height - (withAxis ? MARGIN.axis : 4);
  const y = value => floor - (value - low) / (high - low) * (floor - MARGIN.top);
  const across = value => [[MARGIN.left, y(value)], [width - MARGIN.right, y(value)]];
  const upright = time => [[x(time), MARGIN.top], [x(time), floor]];
  const band = (least, most, colour) => {
    const edge = values => values.map((value, n) => [x(data.spans[n]), y(value)]);
    shape(pen, [...edge(most), ...edge(least).reverse()], colour);
  };

  label(pen, chart.label, MARGIN.left, 12, 'left', INK);
  pen.fillStyle = data.inks.breach + '55';
  for (const [from, until] of data.breaches) {
    pen.fillRect(x(from), MARGIN.top, Math.max(x(until) - x(from), 1.5), floor - MARGIN.top);
  }
  for (const value of ticks(low, high, roundStep((high - low) / 5))) {
    line(pen, across(value), GRID);
    label(pen, value, MARGIN.left - 6, y(value) + 4, 'right');
  }
  for (const time of timeTicks(data, width)) {
    line(pen, upright(time), GRID);
    if (withAxis) label(pen, `${time} s`, x(time), height - 5, 'center');
  }
  const many = chart.least.length > data.few;
  const shown = many || view.link !== null ? [view.focus] : chart.least.map((_, link) => link);
  if (many) band(chart.lowest, chart.highest, BAND);
  for (const link of shown) band(chart.least[link], chart.most[link], data.colours[link + 1]);
  for (const link of chart.alike ? [0] : shown) {
    const colour = chart.alike ? data.inks.outside : data.colours[link + 1];
    for (const bound of chart.bounds[link]) line(pen, across(bound), colour, [5, 4]);
  }
  line(pen, upright(view.time), INK);
}

function drawModes(canvas, data, view) {
  const {pen, width, height} = surface(canvas), x = timeScale(data, width);
  const count = data.changes.length, floor = height - MARGIN.axis, row = floor / count;
  const bars = data.kinds.map(() => []);
  data.changes.forEach((changes, link) => changes.forEach(([time, kind], n) => {
    const length = Math.max(x(changes[n + 1]?.[0] ?? data.stop) - x(time), 1.5);
    const top = Math.floor(link * row), thickness = Math.floor((link + 1) * row) - top;
    bars[kind].push([x(time), top, length, Math.max(thickness - (row > 8 ? 2 : 0), 1)]);
  }));
  bars.forEach((rectangles, kind) => {  // The gravest go on top, so that a brief fault shows.
    pen.fillStyle = data.kinds[kind];
    for (const rectangle of rectangles) pen.fillRect(...rectangle);
  });
  const every = Math.max(roundStep(14 / row), 1);
  for (const number of new Set([1, ...ticks(every, count, every)])) {
    const middle = Math.max((number - 0.5) * row + 3, 9);
    label(pen, count > 99 ? number : `link ${number}`, MARGIN.left - 6, middle, 'right');
  }
  for (const time of timeTicks(data, width)) label(pen, `${time} s`, x(time), height - 5, 'center');
  line(pen, [[x(view.time), 0], [x(view.time), floor]], INK);
}
