// Unpacks what packing.py packed.
function raw(packed, Type) {
  const binary = atob(packed), bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return new Type(bytes.buffer);
}
const short = ({low, span, codes}) => new Float32Array(raw(codes, Uint16Array)).map(code => low + span * (code / 65535) ** 2);

const indices = (packed, count) => raw(packed, count <= 65535 ? Uint16Array : Uint32Array);
const NO_VALUE = -1e30;  // because not every graphics card keeps NaN

for (const shape of data.shapes) {
  shape.points = uploaded(raw(shape.points, Float32Array));
  shape.normals = uploaded(short(shape.normals));
  for (const where in shape.only) shape.only[where] = raw(shape.only[where], Uint32Array);
  shape.size = shape.points.array.length / 3;
  for (const members of Object.values(shape.cells)) for (const parts of members)
    for (const part of parts.keys()) parts[part] = uploaded(indices(parts[part], shape.size), gl.ELEMENT_ARRAY_BUFFER);
  shape.nodes = raw(shape.nodes, Float32Array);
  shape.tets = shape.tets.map(each => indices(each, shape.nodes.length / 3));
}

function fieldValues(packed, {size, solved, only}, {classes, onlyOn}) {
  const values = classes.length ? short(packed).map(Math.round) : short(packed);
  if (!onlyOn) return values;
  const spread = new Float32Array(size * solved).fill(NO_VALUE), vertices = only[onlyOn];
  values.forEach((value, i) => spread[Math.floor(i / vertices.length) * size + vertices[i % vertices.length]] = value);
  return spread;
}

// Each of these is unpacked when it is first shown, and kept.
const skinValues = (packed, shape, quantity) => packed.drawn ??= uploaded(fieldValues(packed.skin, shape, quantity));
const skinMoved = packed => packed.drawn ??= uploaded(short(packed.skin));
const inside = packed => packed.inside && (packed.nodal ??= short(packed.inside));
