// What the animation and the charts share.

const GRID = '#e9edf0', LABEL = '#55616b', INK = '#263238', BAND = '#b5cfec';

/** Clear a canvas, and return its context and size in CSS pixels. */
function surface(canvas) {
  const width = canvas.clientWidth, height = canvas.clientHeight, ratio = devicePixelRatio;
  canvas.width = width * ratio;
  canvas.height = height * ratio;
  const pen = canvas.getContext('2d');
  pen.scale(ratio, ratio);
  pen.font = '11px system-ui, sans-serif';
  pen.lineJoin = 'round';
  return {pen, width, height};
}

function trace(pen, points) {
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
}

function line(pen, points, colour, dashes = []) {
  trace(pen, points);
  pen.strokeStyle = colour;
  pen.setLineDash(dashes);
  pen.stroke();
  pen.setLineDash([]);
}

function shape(pen, points, colour, opacity = 1, outlined = true) {
  trace(pen, points);
  pen.closePath();
  pen.fillStyle = pen.strokeStyle = colour;
  pen.globalAlpha = opacity;
  pen.fill();
  pen.globalAlpha = 1;
  if (outlined) pen.stroke();
}

function label(pen, text, x, y, align = 'left', colour = LABEL) {
  pen.fillStyle = colour;
  pen.textAlign = align;
  pen.fillText(text, x, y);
}

/** Return the least of 1, 2, 5, 10, 20, ... times a power of ten that is at least `size`. */
function roundStep(size) {
  const power = 10 ** Math.floor(Math.log10(size));
  return power * [1, 2, 5, 10].find(factor => factor * power >= size * 0.999);
}

function ticks(low, high, step) {
  const first = Math.ceil(low / step), count = Math.floor(high / step) - first + 1;
  return Array.from({length: count}, (_, n) => Number(((first + n) * step).toPrecision(10)));
}

/** Return the last index whose value is at most `time`, or 0. */
function indexAt(times, time) {
  let low = 0, high = times.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (times[middle] <= time) low = middle; else high = middle - 1;
  }
  return low;
}
