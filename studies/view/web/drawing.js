// Draws one pitch's skin of each shape, once for each pitch in view, and finds what is under a pixel.
const VERTEX = `#version 300 es
layout(location = 0) in vec3 point; layout(location = 1) in vec3 normal;
layout(location = 2) in vec3 moved; layout(location = 3) in float value;
uniform vec2 turn, zoom; uniform vec3 shift; uniform mat3 axes; uniform float deform, depth, lift; uniform vec4 plane;
out vec3 facing; out float shown, beyond; out vec4 votes;
vec3 turned(vec3 p) { return vec3(turn.x * p.x - turn.y * p.y, turn.y * p.x + turn.x * p.y, p.z); }
void main() {
  vec3 placed = turned(point + deform * moved) + shift, p = placed * axes;
  beyond = dot(placed, plane.xyz) - plane.w;
  facing = turned(normal) * axes; shown = value; votes = vec4(equal(vec4(value), vec4(0, 1, 2, 3)));
  gl_Position = vec4(p.xy * zoom, -(p.z + lift) / depth, 1);
}`;
const FRAGMENT = `#version 300 es
precision highp float;
in vec3 facing; in float shown, beyond; in vec4 votes; out vec4 colour;
uniform vec3 ramp[33], offScale, noValue; uniform vec2 limits; uniform float classes, worse, lines;
void main() {
  if (beyond > 0.) discard;
  float share = (shown - limits.x) / (limits.y - limits.x), at = clamp(share, 0., .99999) * 32.;
  vec3 base = mix(ramp[int(at)], ramp[int(at) + 1], fract(at)), n = normalize(facing);
  if (worse > 0. ? share > 1.001 : share < -.001) base = offScale;
  if (classes > 0.) { int best = 0; for (int i = 1; i < 4; i++) if (votes[i] > votes[best]) best = i;
    base = ramp[shown > 3.5 ? int(shown + .5) : best]; }  // the later classes never share a triangle
  if (shown < -1e20) base = noValue;
  float key = max(dot(n, normalize(vec3(-.5, .8, 1))), 0.), fill = max(dot(n, normalize(vec3(.9, .1, .5))), 0.);
  colour = vec4(lines > 0. ? vec3(.11, .14, .19) : base * (.45 + .5 * key + .27 * fill) + .13 * pow(key, 10.), 1);
}`;
const program = gl.createProgram();
for (const [type, source] of [[gl.VERTEX_SHADER, VERTEX], [gl.FRAGMENT_SHADER, FRAGMENT]]) {
  const shader = gl.createShader(type);
  gl.shaderSource(shader, source);
  gl.compileShader(shader);
  gl.attachShader(program, shader);
}
gl.linkProgram(program);
if (!gl.getProgramParameter(program, gl.LINK_STATUS)) throw new Error(byId("note").textContent = "This browser's WebGL cannot draw the page.");
gl.useProgram(program);
canvas.addEventListener("webglcontextlost", () => byId("note").textContent = "The browser stopped drawing. Reload the page.");
const uniform = name => gl.getUniformLocation(program, name);
const set = (name, ...values) => gl[`uniform${values.length}f`](uniform(name), ...values);

function uploaded(array, target = gl.ARRAY_BUFFER) {
  const buffer = gl.createBuffer();
  gl.bindBuffer(target, buffer);
  gl.bufferData(target, array, gl.STATIC_DRAW);
  return {array, buffer};
}

// Each piece is a member's outside in one pitch, or a face between pitches that no neighbour hides.
function* pieces(kind) {
  for (const [i, pitches] of now.pitches.entries()) {
    const shape = data.shapes[i], last = pitches.length - 1, open = last + 1 < shape.teeth;
    if (!isShown(shape)) continue;
    for (const [index, pitch] of pitches.entries()) for (const member of now.members)
      for (const [part, wanted] of [true, open && index === 0, open && index === last].entries())
        if (wanted) yield {
          shape, member, place: shape.place + member, first: pitch % shape.solved * shape.size, turn: turn(pitch, shape.teeth),
          points: shape.points, normals: shape.normals, moved: now.moved[i], values: now.values[i], ...shape.cells[kind][member][part],
        };
  }
}
const faces = () => [...pieces("triangles"), ...cuts];
const isShown = shape => !shape.bolt || !form.apart.checked && now.members.length > 1;
const placed = (piece, vertex) => add(turned(
  add(own(piece.points.array, vertex), own(piece.moved.array, piece.first + vertex), now.deform), piece.turn), now.shift, piece.place);
const spotted = ({point, moved, place}) => add(add(point, moved, now.deform), now.shift, place);

// The least and the greatest coordinates of the metal along some directions.
function reach(directions) {
  const low = directions.map(() => Infinity), high = low.map(x => -x);
  for (const piece of pieces("creases")) for (const vertex of piece.array) {
    const point = placed(piece, vertex);
    directions.forEach((axis, i) => { const x = dot(axis, point); low[i] = Math.min(low[i], x); high[i] = Math.max(high[i], x); });
  }
  return [low, high];
}

function aim() {
  camera = {toward: now.camera[0], up: now.camera[1], moved: false};
  const directions = axes(), [low, high] = reach(directions), span = add(high, low, -1);
  camera.centre = directions.reduce((sum, axis, i) => add(sum, axis, (low[i] + high[i]) / 2), [0, 0, 0]);
  camera.depth = 2 * Math.hypot(...span);
  const room = canvas.clientWidth * (now.tags.some(tag => tag.side) ? 0.85 : 1);
  camera.scale = 0.92 * Math.min(room / span[0], canvas.clientHeight / span[1]);
}

function attribute(index, {buffer}, width, first = 0) {
  gl.bindBuffer(gl.ARRAY_BUFFER, buffer);
  gl.enableVertexAttribArray(index);
  gl.vertexAttribPointer(index, width, gl.FLOAT, false, 0, 4 * width * first);
}

function draw() {
  const {clientWidth: width, clientHeight: height} = canvas, {quantity, plane} = now;
  gl.viewport(0, 0, canvas.width = width * devicePixelRatio, canvas.height = height * devicePixelRatio);
  gl.clearColor(1, 1, 1, 1);
  gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
  gl.enable(gl.DEPTH_TEST);
  gl.uniformMatrix3fv(uniform("axes"), false, axes().flat());
  gl.uniform3fv(uniform("ramp"), quantity.colours.flatMap(rgb));
  const settings = {
    zoom: [2 * camera.scale / width, 2 * camera.scale / height], depth: camera.depth, deform: now.deform,
    limits: now.limits, classes: quantity.classes.length, worse: quantity.sign,
    offScale: rgb(data.offScale), noValue: rgb(data.noValue),
  };
  for (const [name, value] of Object.entries(settings)) set(name, ...[value].flat());
  for (const [kind, mode] of [["triangles", gl.TRIANGLES], [form.edges.checked ? "edges" : "creases", gl.LINES]]) {
    set("lines", +(mode === gl.LINES));
    set("lift", (mode === gl.LINES) * 1.2 / camera.scale);  // about a pixel, which keeps the lines in front
    for (const piece of mode === gl.LINES ? pieces(kind) : faces()) {
      attribute(0, piece.points, 3);
      attribute(1, piece.normals, 3);
      attribute(2, piece.moved, 3, piece.first);
      attribute(3, piece.values, 1, piece.first);
      set("plane", ...plane && !piece.isCut ? [...plane.normal, dot(plane.normal, add(plane.origin, camera.centre, -1))] : [0, 0, 0, 1]);
      set("turn", ...piece.turn);
      set("shift", ...add(now.shift.map(x => x * piece.place), camera.centre, -1));
      gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, piece.buffer);
      gl.drawElements(mode, piece.array.length, piece.array instanceof Uint16Array ? gl.UNSIGNED_SHORT : gl.UNSIGNED_INT, 0);
    }
  }
  drawMarks();
}

let frame;
function redraw() {
  cancelAnimationFrame(frame);
  frame = requestAnimationFrame(draw);
}

// The nearest triangle under a pixel, and the value there.
function read(x, y) {
  const directions = axes(), target = [x - canvas.clientWidth / 2, canvas.clientHeight / 2 - y, 0];
  const origin = directions.reduce((sum, axis, i) => add(sum, axis, target[i] / camera.scale), camera.centre);
  let best;
  for (const piece of faces()) {
    const seen = [], project = vertex => { const p = add(placed(piece, vertex), origin, -1); return directions.map(axis => dot(axis, p)); };
    for (let i = 0; i < piece.array.length; i += 3) {
      const corners = [piece.array[i], piece.array[i + 1], piece.array[i + 2]];
      const [a, b, c] = corners.map(vertex => seen[vertex] ??= project(vertex));
      const areas = [b[0] * c[1] - b[1] * c[0], c[0] * a[1] - c[1] * a[0], a[0] * b[1] - a[1] * b[0]];
      if (!(Math.min(...areas) >= 0 && Math.max(...areas) > 0)) continue;
      const weights = areas.map(area => area / (areas[0] + areas[1] + areas[2])), z = dot(weights, [a[2], b[2], c[2]]);
      const cutAway = now.plane && !piece.isCut && dot(now.plane.normal, add(add(origin, camera.toward, z), now.plane.origin, -1)) > 0;
      if (!cutAway && (!best || z > best.z)) best = {z, piece, corners, weights};
    }
  }
  if (!best) return undefined;
  const {piece, corners, weights} = best, {classes, unit} = now.quantity, [factor, length] = data.length;
  const values = corners.map(vertex => piece.values.array[piece.first + vertex]), value = dot(weights, values);
  const place = turned(corners.reduce((sum, vertex, i) => add(sum, own(piece.points.array, vertex), weights[i]), [0, 0, 0]), piece.turn);
  const votes = values.map(one => dot(weights, values.map(other => +(other === one))));  // as the picture counts them
  const words = value < -1e20 ? "no value here"
    : classes.length ? classes[values[votes.indexOf(Math.max(...votes))]] : `${text(unscaled(value))} ${unit}`;
  return {
    point: add(origin, camera.toward, best.z),
    text: `${words} (${piece.shape.owners[piece.member]}; ${place.map(each => text(factor * each)).join(", ")} ${length})`,
  };
}
