// Follows the form and the pointer.
let ownLimits = null;  // the ends of the colour scale, if the user chose them
let ownFactor = data.deform || null;  // likewise the factor on displacement
let offset = 0;  // of the section plane, in mm
let playing = false, timer;
// Values and limits are kept as what the colours are linear in.
const scaled = x => now.quantity.logarithmic ? Math.log10(x) : x, unscaled = x => now.quantity.logarithmic ? 10 ** x : x;

// A load history has one colour scale, factor and camera for all its steps, so that only the solution moves.
function choose() {
  const name = form.field.value, member = form.member.value, quantity = data.quantities[name];
  const step = data.steps[form.step.selectedIndex], served = form.history.checked ? data.steps : [step];
  const fieldOf = each => each.fields[name] ?? data.steps[0].fields[name], field = fieldOf(step);
  const worst = ([low, high]) => quantity.sign > 0 ? high : -low;
  const automatic = served.map(each => fieldOf(each).limits).reduce((a, b) => worst(b) > worst(a) ? b : a);
  const factor = ownFactor ?? Math.min(...served.map(each => each.deform));
  const [arrangement, root, peak] = step.views[`${name} ${member} ${form.pitches.value}`][+form.history.checked].map(i => data.pool[i]);
  now = {
    ...arrangement, root, peak, step, quantity, field, factor, limits: ownLimits ?? automatic,
    members: member === "both" ? [0, 1] : [+member], deform: form.deformed.checked * factor,
    shift: form.apart.checked ? arrangement.shift : [0, 0, 0],
    camera: arrangement.cameras[`${+form.apart.checked} ${form.section.value}`],
    tags: form.section.value === "axial" ? [] : arrangement.tags,  // seen from the end, they would pile up
    values: data.shapes.map((shape, i) => skinValues(field.values[i], shape, quantity)), moved: step.moved.map(skinMoved),
  };
}

function section() {
  const axis = now.normals[form.section.value], [factor, length] = data.length;
  form.slide.disabled = !axis;
  if (axis) {
    const [low, high] = reach([axis]).map(([end]) => end - dot(axis, spotted(now.root)));
    offset = clamp(offset, Math.min(low, 0), Math.max(high, 0));
    Object.assign(form.slide, {min: low, max: high, value: offset});
  }
  byId("offset").textContent = !axis ? "" : offset ? `${text(factor * offset)} ${length}` : "at the peak";
  now.plane = planeAt(offset);
  cutAll();
}

const noHistory = () => now.deform ? "" : now.quantity.noHistory;

function notes() {
  const {note, classes, ofRun} = now.quantity, history = form.history.checked;
  return [
    !ownLimits && note,  // it describes the automatic scale
    ofRun && "It belongs to all the steps together.",
    history && !classes.length && `One colour scale serves all ${data.steps.length} steps.`,
    history && data.framesNote,
    now.plane && data.cutNote,
  ].filter(Boolean).join(" ");
}

function legend() {
  const {label, unit, colours, classes, sign} = now.quantity, [low, high] = now.limits;
  const ticks = classes.length ? classes.map((name, i) => [(i + 0.5) / classes.length, name])
    : [0, 0.25, 0.5, 0.75, 1].map(share => [share, text(unscaled(low + share * (high - low)))]);
  const stops = classes.length ? colours.map((colour, i) => `${colour} 0 ${100 * (i + 1) / colours.length}%`) : colours;
  byId("legend").textContent = unit ? `${label}, ${unit}` : label;
  byId("note").textContent = notes();
  byId("off").style.order = sign > 0 ? 0 : 1;  // at the worse end
  byId("off").hidden = form.low.disabled = form.high.disabled = classes.length > 0;
  byId("bar").style.background = `linear-gradient(to top, ${stops})`;
  byId("bar").replaceChildren(...ticks.map(([share, words]) =>
    Object.assign(document.createElement("span"), {textContent: words, style: `bottom: ${100 * share}%`})));
}

// A camera that the user has moved is left where it is, if it can be.
function needsAim(changed, before) {
  const inView = ({pitches}) => String([...pitches[0]].sort());
  if (["member", "pitches", "apart", "refit"].includes(changed) || inView(before) !== inView(now)) return true;
  const newCut = now.plane && !(before.plane && dot(before.plane.normal, now.plane.normal) > 0.5);
  if (newCut && dot(now.plane.normal, camera.toward) < 0) return true;
  return !camera.moved && changed !== "step" && String(before.camera) !== String(now.camera);
}

function takeTyped(changed) {
  if (["field", "refit"].includes(changed)) ownLimits = null;
  if (["section", "refit"].includes(changed)) offset = 0;
  if (changed === "refit") ownFactor = data.deform || null;
  if (changed === "factor") ownFactor = isFinite(form.factor.valueAsNumber) ? form.factor.valueAsNumber : null;
  // Near the peak it snaps there, or no drag could find the peak again.
  if (changed === "slide") offset = Math.abs(form.slide.value) < (form.slide.max - form.slide.min) / 150 ? 0 : +form.slide.value;
  if (["low", "high"].includes(changed)) {
    // A scale that is empty or upside down cannot be drawn. It may be half typed, so the boxes are left alone.
    const low = scaled(form.low.valueAsNumber), high = scaled(form.high.valueAsNumber);
    if (low < high && isFinite(low)) ownLimits = [low, high];
  }
}

function update(changed) {
  const before = now;
  takeTyped(changed);
  choose();
  section();
  if (needsAim(changed, before)) aim();
  if (now.quantity.classes.length) form.low.value = form.high.value = "";
  else if (!["low", "high"].includes(changed))
    [form.low.value, form.high.value] = now.limits.map(unscaled).map(ownLimits ? x => +x.toPrecision(12) : text);
  form.factor.value = now.factor;
  playing &&= form.history.checked && !noHistory();
  Object.assign(form.play, {textContent: playing ? "Pause" : "Play", disabled: !!noHistory(), title: noHistory()});
  clearTimeout(timer);
  if (playing) timer = setTimeout(advance, 1000 * data.frameSeconds);
  reading = undefined;
  legend();
  redraw();
}

function advance() {
  form.step.selectedIndex = (form.step.selectedIndex + 1) % data.steps.length;
  update("step");
}

let travel = 0;
canvas.onpointerdown = event => { travel = 0; canvas.setPointerCapture(event.pointerId); };
canvas.onpointermove = ({buttons, shiftKey, movementX: x, movementY: y}) => {
  if (!buttons) return;
  const [right, up] = axes();
  travel += Math.hypot(x, y);
  camera.moved = true;
  if (shiftKey || buttons > 1) camera.centre = add(add(camera.centre, right, -x / camera.scale), up, y / camera.scale);
  else {
    camera.toward = unit(add(add(camera.toward, right, -x / 200), up, y / 200));
    if (Math.abs(dot(camera.toward, camera.up)) > 0.97) camera.up = up;
  }
  redraw();
};
canvas.onclick = event => { if (travel < 4) { reading = read(event.offsetX, event.offsetY); draw(); } };
canvas.oncontextmenu = event => event.preventDefault();
canvas.onwheel = event => {
  event.preventDefault();
  const growth = Math.exp(-Math.sign(event.deltaY) * Math.min(0.2, Math.abs(event.deltaY) / 200)), [right, up] = axes();
  const step = (1 - 1 / growth) / camera.scale;  // keeps the point under the cursor still
  camera.centre = add(add(camera.centre, right, step * (event.offsetX - canvas.clientWidth / 2)), up, step * (canvas.clientHeight / 2 - event.offsetY));
  camera.scale *= growth;
  camera.moved = true;
  redraw();
};
document.forms[0].onchange = event => update(event.target.name);
form.refit.onclick = () => update("refit");
form.slide.oninput = () => update("slide");
form.play.onclick = () => {
  playing = !playing;
  form.history.checked ||= playing;
  update("play");
};

update("refit");
if (data.limits) { ownLimits = data.limits; update("limits"); }
aim();  // again, now that the form and the notes have their sizes
draw();
new ResizeObserver(() => { if (!camera.moved) aim(); redraw(); }).observe(canvas);
