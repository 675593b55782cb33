// The page's scripts are joined into one module, in the order that page.py gives. This one has what all use.
const byId = id => document.getElementById(id);
const data = JSON.parse(byId("data").textContent), form = document.forms[0].elements;
const canvas = document.querySelector("canvas"), gl = canvas.getContext("webgl2");
if (!gl) throw new Error(byId("note").textContent = "This page needs a browser with WebGL 2.");

const add = (a, b, k = 1) => a.map((x, i) => x + k * b[i]);
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const unit = a => a.map(x => x / Math.hypot(...a));
const turn = (pitch, teeth) => [Math.cos, Math.sin].map(f => f(2 * Math.PI * pitch / teeth));
const turned = ([x, y, z], [c, s]) => [c * x - s * y, s * x + c * y, z];
const own = (array, index) => [array[3 * index], array[3 * index + 1], array[3 * index + 2]];
const rgb = hex => [1, 3, 5].map(i => parseInt(hex.slice(i, i + 2), 16) / 255);
const text = x => x && Math.abs(x) < 1e-4 ? x.toExponential(3) : String(Math.abs(x) >= 1e4 ? Math.round(x) : +x.toPrecision(4));

let now;  // what is chosen, and what follows from it
let camera;  // its directions `toward` and `up`, the point at its `centre`, its `scale` in pixels a mm, and its `depth`
const axes = () => { const right = unit(cross(camera.up, camera.toward)); return [right, cross(camera.toward, right), camera.toward]; };
