// The robots from above. A track is [xs, ys, yaws], with a value for each frame.

function poseAt(track, frame, share) {
  return track.map(row => row[frame] + share * ((row[frame + 1] ?? row[frame]) - row[frame]));
}

/** Return [least x, least y, most x, most y] of some points. */
function extent(points) {
  return points.reduce(
    ([a, b, c, d], [x, y]) => [Math.min(a, x), Math.min(b, y), Math.max(c, x), Math.max(d, y)],
    [Infinity, Infinity, -Infinity, -Infinity]);
}

/** Return the part of the floor that the chosen view must show. */
function framing(data, view, poses) {
  let [left, bottom, right, top] = data.extent;
  if (view.camera !== 'run') {
    const shown = view.camera === 'link' ? poses.slice(view.focus, view.focus + 2) : poses;
    const [a, b, c, d] = extent(shown), half = data.gap * (shown.length + 1) / 2;
    const x = (a + c) / 2, y = (b + d) / 2;
    [left, bottom, right, top] = [
      Math.min(a, x - half), Math.min(b, y - half), Math.max(c, x + half), Math.max(d, y + half)];
  }
  const margin = Math.max(0.7 * data.gap, 0.03 * (right - left), 0.03 * (top - bottom));
  return [left - margin, bottom - margin, right + margin, top + margin];
}

/** Draw what does not move: the room and the goals. */
function drawFloor(pen, data, dot) {
  for (const [ink, shapes] of data.floor.layers) {
    pen.beginPath();  // One path leaves no seams between the rectangles.
    for (const corners of shapes) {
      corners.forEach((corner, n) => pen[n ? 'lineTo' : 'moveTo'](...dot(...corner)));
    }
    pen.fillStyle = ink;
    pen.fill();
  }
  data.floor.goals.forEach((goal, n) => {
    const [x, y] = dot(...goal), ring = data.disc.map(([c, s]) => [x + 8 * c, y + 8 * s]);
    shape(pen, ring, data.inks.goal, 0);
    label(pen, n + 1, x, y + 4, 'center');
  });
}

function drawCross(pen, [x, y], ink) {
  pen.lineWidth = 3;
  for (const way of [-6, 6]) line(pen, [[x - 6, y - way], [x + 6, y + way]], ink);
  pen.lineWidth = 1;
}

function drawOverhead(canvas, data, view) {
  const {pen, width, height} = surface(canvas), {time, robots, boxes, legs, states} = data.frames;
  const frame = indexAt(time, view.time), span = time[frame + 1] - time[frame];
  const share = span > 0 ? (view.time - time[frame]) / span : 0;
  const poses = robots.map(track => poseAt(track, frame, share));
  const [left, bottom, right, top] = framing(data, view, poses);
  const scale = Math.min(width / (right - left), height / (top - bottom));
  const midX = (left + right) / 2, midY = (bottom + top) / 2;
  const dot = (x, y) => [width / 2 + (x - midX) * scale, height / 2 - (y - midY) * scale];
  const place = (outline, [x, y, yaw], size = 1) => {
    const c = size * Math.cos(yaw), s = size * Math.sin(yaw);
    return outline.map(([p, q]) => dot(x + c * p - s * q, y + s * p + c * q));
  };

  const square = roundStep(60 / scale), reach = Math.max(width, height) / scale;
  for (const x of ticks(midX - reach, midX + reach, square)) {
    line(pen, [dot(x, midY - reach), dot(x, midY + reach)], GRID);
  }
  for (const y of ticks(midY - reach, midY + reach, square)) {
    line(pen, [dot(midX - reach, y), dot(midX + reach, y)], GRID);
  }
  drawFloor(pen, data, dot);
  const few = boxes.length <= data.few;
  robots.forEach(([xs, ys], robot) => {
    if (!few && robot && robot !== view.focus + 1) return;
    const points = xs.map((x, n) => dot(x, ys[n]));
    if (!robot) line(pen, points, '#d5dbe0');
    const recent = points.slice(Math.max(frame - 1200, 0), frame + 1);
    line(pen, [...recent, dot(...poses[robot])], data.colours[robot], robot ? [] : [5, 3]);
  });
  boxes.forEach((track, link) => {
    if (few || link === view.focus) {
      shape(pen, place(data.views[link], poses[link + 1]), data.colours[link + 1], 0.08, false);
    }
    const ink = data.inks.sets[states[link][frame]];
    shape(pen, place(data.boxes[link], poseAt(track, frame, share)), ink, 0.14);
  });
  const least = Math.min(6, Math.max(2, data.gap * scale / 3)) / scale;
  poses.forEach((pose, robot) => {
    const size = Math.max(data.sizes[robot], least);
    const ink = data.colours[robot];
    if (!data.floor.layers.length) return shape(pen, place(data.arrow, pose, size), ink);
    shape(pen, place(data.disc, pose, data.sizes[robot]), ink);
    shape(pen, place(data.arrow, pose, data.badge * data.sizes[robot]), '#fff', 1, false);
  });
  for (const track of legs) {
    const at = [...poseAt(track, frame, share), 0];
    shape(pen, place(data.disc, at, data.floor.leg), data.inks.person);
  }
  for (const [since, ...at] of data.floor.contacts) {
    if (since <= view.time + 1e-3) drawCross(pen, dot(...at), data.inks.outside);
  }
  label(pen, `squares of ${Number(square.toPrecision(1))} m`, width - 8, height - 8, 'right');
}
