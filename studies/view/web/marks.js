// The markers, their labels and the axis triad. Labels find their places as in placing.py, but y runs downward.
const BESIDE = [[1, 1], [-1, 1], [1, -1], [-1, -1], [0, 1], [0, -1], [1, 0], [-1, 0]];
const RINGS = 12, CLEARANCE = 2, RING_RADIUS = 9, TRIAD_ARM = 30, TRIAD_SIZE = 96;
let reading;  // the point that was last clicked, and its words

const clamp = (x, low, high) => Math.min(Math.max(x, low), high);
const boxAbout = ([x, y], width, height) => ({left: x - width / 2, right: x + width / 2, top: y - height / 2, bottom: y + height / 2});
const meets = (a, b) => Math.min(a.right - b.left, b.right - a.left, a.bottom - b.top, b.bottom - a.top) > -CLEARANCE;
const inView = ([x, y]) => x >= 0 && x <= canvas.clientWidth && y >= 0 && y <= canvas.clientHeight;

function pixelOf(point) {
  const [x, y] = axes().map(axis => camera.scale * dot(axis, add(point, camera.centre, -1)));
  return [canvas.clientWidth / 2 + x, canvas.clientHeight / 2 - y];
}

function freeBox(at, [width, height], first, gap, taken) {
  for (let ring = 0; ring < RINGS; ring++) for (const [across, down] of [first, ...BESIDE]) {
    const away = gap + ring * height;
    const x = clamp(at[0] + across * (away + width / 2), width / 2, canvas.clientWidth - width / 2);
    const y = clamp(at[1] + down * (away + height / 2), height / 2, canvas.clientHeight - height / 2);
    const box = boxAbout([x, y], width, height);
    if (!taken.some(other => meets(box, other))) return box;
  }
}

function element(properties, [left, top] = [0, 0]) {
  const made = Object.assign(document.createElement("span"), properties);
  Object.assign(made.style, {left: `${left}px`, top: `${top}px`});
  return byId("marks").appendChild(made);
}

function line(points, colour, width) {
  const made = document.createElementNS(byId("lines").namespaceURI, "polyline");
  for (const [name, value] of Object.entries({points: points.join(" "), stroke: colour, "stroke-width": width})) made.setAttribute(name, value);
  byId("lines").append(made);
}

// Writes words near a pixel, clear of what is `taken`, and returns their box. With no room they are left out.
function write(properties, at, first, gap, taken) {
  const made = element(properties), {width, height} = made.getBoundingClientRect();
  const box = freeBox(at, [width, height], first, gap, taken);
  if (!box) return made.remove();
  Object.assign(made.style, {left: `${box.left}px`, top: `${box.top}px`});
  taken.push(box);
  return box;
}

function triad(taken) {
  const origin = [TRIAD_SIZE / 2, canvas.clientHeight - TRIAD_SIZE / 2], [right, up] = axes();
  Object.entries(data.axes).forEach(([name, colour], i) => {
    const along = [TRIAD_ARM * right[i], -TRIAD_ARM * up[i]], tip = add(origin, along);
    const barb = side => add(add(origin, along, 0.78), [-along[1], along[0]], 0.1 * side);
    line([origin, tip, barb(1), tip, barb(-1)], colour, 2);
    const beyond = add(tip, along, 9 / (Math.hypot(...along) || 1));
    write({className: "letter", textContent: name, style: `color: ${colour}`}, beyond, [0, 0], 0, taken);
  });
  taken.push(boxAbout(origin, TRIAD_SIZE, TRIAD_SIZE));
}

function drawMarks() {
  byId("marks").replaceChildren();
  byId("lines").replaceChildren();
  const taken = [], labels = [];
  triad(taken);
  for (const [id, mark, first] of [["peak", now.peak, [1, 1]], ["reading", reading, [1, -1]]]) {
    const at = mark && pixelOf(mark.moved ? spotted(mark) : mark.point);
    if (!at || !inView(at)) continue;
    element({id: `${id}-ring`, className: "mark"}, at);
    taken.push(boxAbout(at, 2 * RING_RADIUS, 2 * RING_RADIUS));
    labels.push([{id, className: "label", textContent: mark.text}, at, first, RING_RADIUS]);
  }
  for (const {text: words, point, shifts, side} of now.tags)
    labels.push([{className: "tag", textContent: words}, pixelOf(add(point, now.shift, shifts)), [side, 0], 0]);
  for (const [properties, at, first, radius] of labels) {
    const box = inView(at) && write(properties, at, first, RING_RADIUS + 4, taken);
    if (!box) continue;
    const end = [clamp(at[0], box.left, box.right), clamp(at[1], box.top, box.bottom)], toward = add(end, at, -1);
    if (Math.hypot(...toward) > radius) line([add(at, unit(toward), radius), end], data.offScale, 1.5);
  }
}
